"""The Compare page: GeoPrune beside the paper's rivals."""

from geoprune.ui.compare.page import compare_page

__all__ = ["compare_page"]
