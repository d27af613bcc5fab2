"""The Data page and its parts."""

from geoprune.ui.data.page import data_page

__all__ = ["data_page"]
