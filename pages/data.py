"""The Data page: bring your own streets, trips and fleet."""

from geoprune.ui.data import data_page
from geoprune.ui.frame import within_app

within_app()
data_page()
