"""The Learn page."""

from geoprune.ui.frame import within_app
from geoprune.ui.learn import learn_page

within_app()
within_app()
learn_page()
