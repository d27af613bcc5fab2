import socket

import osmnx
import pytest

from geoprune.data import Area, read_city
from geoprune.data.networks import download_worker
from geoprune.errors import InputError
from tests.data.stand_in import BOX, ELEMENTS, stand_in
from tests.data.town import roads


@pytest.fixture(autouse=True)
def server(monkeypatch):
    with stand_in() as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        yield server


def test_a_place_is_downloaded_with_its_one_way_rules():
    city = read_city(Area(place="Smalltown"), requests=5)
    found = roads(city.network)
    assert found[11, 12] == pytest.approx(274.6, abs=0.1)
    assert (12, 11) not in found
    assert (city.name, city.generated) == ("Smalltown", True)
    assert "OpenStreetMap" in city.credit


@pytest.fixture
def attempt(server, monkeypatch):
    """Run the worker in this process, which is quicker, and undo what OSMnx changes."""
    for name, value in vars(osmnx.settings).copy().items():
        monkeypatch.setattr(osmnx.settings, name, value)
    monkeypatch.setattr(socket, "getaddrinfo", socket.getaddrinfo)
    url = server.environment["GEOPRUNE_OVERPASS_URL"]

    def attempt(place=None, box=BOX, overpass_url=url):
        servers = {"nominatim_url": url, "overpass_url": overpass_url}
        job = {"place": place, "box": box, "largest_km2": 5000, "servers": servers}
        return download_worker.attempt(job)

    return attempt


@pytest.mark.parametrize(
    ("asked", "overpass", "cause"),
    [
        ({"place": "Nowhere"}, None, "no place matches"),
        ({"place": "Busytown"}, None, "rate limit"),
        ({}, (504, None), "busy or failed (HTTP 504)"),
        ({}, (200, {"elements": []}), "the reply was empty"),
        ({}, (200, None), "the reply was empty"),
        ({}, (200, {"elements": ELEMENTS, "remark": "timed out"}), "part of the way"),
        ({"box": (3, 50, 7, 54)}, None, "the limit is 5,000"),
    ],
)
def test_each_failure_is_named_without_retrying(server, attempt, asked, overpass, cause):
    server.overpass = overpass
    assert cause in attempt(**asked)


def test_no_connection(attempt):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        assert "no connection" in attempt(overpass_url=f"http://127.0.0.1:{deaf.getsockname()[1]}")


@pytest.mark.parametrize(
    ("status", "timeout_s", "message"),
    [(429, 60, "rate limit was reached"), (None, 0.5, "no full answer came within 0.5 seconds")],
)
def test_a_failure_or_the_deadline_reaches_the_user(server, status, timeout_s, message):
    server.overpass = status, None
    with pytest.raises(InputError, match=f'Could not download "Box 4.34, 52, .*{message}'):
        read_city(Area(box=BOX, timeout_s=timeout_s))


def test_a_silent_server_can_be_left_from_the_progress_report(server):
    def stop_once_asked(task, share):
        if server.asked.is_set():
            raise InterruptedError(task)

    server.overpass = None, None
    with pytest.raises(InterruptedError, match="Downloading"):
        read_city(Area(box=BOX), progress=stop_once_asked)


@pytest.mark.parametrize("text", ["1,2,3", "a,b,c,d", "5,52,4,53", "4,95,5,96", "nan,1,2,3"])
def test_a_bad_box_says_how_to_write_one(text):
    with pytest.raises(InputError, match=r"west, ?south, ?east, ?north"):
        Area.from_box(text)
