"""The Results page."""

from geoprune.ui.results import results_page

results_page()
