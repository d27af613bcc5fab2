"""The Debug page."""

from geoprune.ui.debug import debug_page
from geoprune.ui.frame import within_app

within_app()
debug_page()
