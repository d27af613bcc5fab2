"""The Data page: bring your own streets, trips and fleet."""

from geoprune.ui.data import data_page

data_page()
