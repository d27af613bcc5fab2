"""The Debug page."""

from geoprune.ui.debug.page import debug_page

__all__ = ["debug_page"]
