"""Cities from files: the bundled samples, users' own networks and trips, and saved cities."""

from geoprune.data.city_file import BUNDLED_CITIES, load_city, open_city, save_city
from geoprune.data.networks import Area
from geoprune.data.options import ReadOptions
from geoprune.data.reader import read_city

__all__ = [
    "BUNDLED_CITIES",
    "Area",
    "ReadOptions",
    "load_city",
    "open_city",
    "read_city",
    "save_city",
]
