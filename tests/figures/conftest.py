import pytest

import geoprune


@pytest.fixture(scope="session")
def run():
    return geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=300, requests=400))


@pytest.fixture
def report(run):
    return geoprune.explain(run, run.scenario.request_ids[-1])
