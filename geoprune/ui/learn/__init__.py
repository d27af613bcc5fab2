"""The Learn page."""

from geoprune.ui.learn.page import learn_page

__all__ = ["learn_page"]
