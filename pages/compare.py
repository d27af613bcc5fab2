"""The Compare page."""

from geoprune.ui.compare import compare_page

compare_page()
