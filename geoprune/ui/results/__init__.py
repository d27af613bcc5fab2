"""The Results page: how the run went, where and when it failed, and how many vehicles it needs."""

from geoprune.ui.results.page import results_page

__all__ = ["results_page"]
