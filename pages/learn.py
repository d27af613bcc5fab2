"""The Learn page."""

from geoprune.ui.learn import learn_page

learn_page()
