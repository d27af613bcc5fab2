import pytest

from geoprune.data import load_city
from geoprune.lessons import scenes
from geoprune.simulation import dispatch


@pytest.fixture(scope="session")
def run():
    return dispatch.run(load_city(scenes.CITY), scenes.SETTINGS)
