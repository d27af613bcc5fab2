"""The Debug page."""

from geoprune.ui.debug import debug_page

debug_page()
