"""The Sandbox page."""

from geoprune.ui.sandbox.page import sandbox_page

sandbox_page()
