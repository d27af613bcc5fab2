"""The Explore page."""

from geoprune.ui.explore import explore_page

explore_page()
