"""The cities that come with the package."""

from geoprune.city import City
from geoprune.data.city_file import open_city
from geoprune.errors import InputError
from geoprune.paths import SAMPLE_DATA

BUNDLED_CITIES = {"manhattan": "Manhattan", "coquimbo": "Coquimbo and La Serena"}


def load_city(name: str = "manhattan") -> City:
    """Open a bundled city. Raises InputError if there is none of that name."""
    if name.lower() not in BUNDLED_CITIES:
        raise InputError(
            f'No bundled city is called "{name}". Choose {" or ".join(BUNDLED_CITIES)}.'
        )
    return open_city(SAMPLE_DATA / name.lower() / "city.zip")
