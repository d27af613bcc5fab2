"""The Compare page."""

from geoprune.ui.compare import compare_page
from geoprune.ui.frame import within_app

within_app()
compare_page()
