"""The Explore page."""

from geoprune.ui.explore.page import explore_page

__all__ = ["explore_page"]
