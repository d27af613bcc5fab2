import os
from pathlib import Path

import pytest

REAL_DATA = Path(os.environ.get("GEOPRUNE_REAL_DATA", Path(__file__).parents[2] / "shared/data"))


def skip_or_fail_in_ci(reason):
    if os.environ.get("CI") == "true":
        pytest.fail(f"{reason} CI must run this test.")
    pytest.skip(reason)


def pytest_collection_modifyitems(items):
    for item in items:
        if "real_data" in item.fixturenames:
            item.add_marker(pytest.mark.real_data)
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def real_data():
    """The folder of large real networks and trips, which is not part of the project."""
    if not REAL_DATA.is_dir():
        skip_or_fail_in_ci("The real data is absent; set GEOPRUNE_REAL_DATA to its folder.")
    return REAL_DATA
