import pytest

from geoprune.ui.learn.city_map import lesson_run


@pytest.fixture(scope="session")
def run():
    return lesson_run()
