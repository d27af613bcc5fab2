import json
import re
import socket
import threading
from datetime import UTC, datetime, timedelta

import osmnx
import pytest
import shapely

from geoprune.data import Area, read_city
from geoprune.data.networks import osmnx_calls
from geoprune.errors import InputError
from tests.data.stand_in import BOX, ELEMENTS, stand_in
from tests.data.town import note, roads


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


def test_the_match_is_named_and_each_server_is_asked_once_in_our_own_name(server):
    assert note(read_city(Area(place="Twin"), requests=5), "matched_place").message == (
        '"Twin" matched "Smalltown, Lowland". The best match, "Twin Square", has no outline. '
        'Others were "Twin, Upland".'
    )
    assert [agent.partition("/")[0] for agent in server.agents] == ["GeoPrune-Explorer"] * 2


def test_the_query_covers_the_box_and_the_streets_end_at_it(server):
    box = (4.349, 52.009, 4.355, 52.014)
    assert read_city(Area(box=box), requests=5).network.node_ids.tolist() == [10, 11, 14, 15]
    numbers = [float(word) for word in re.search("poly:'(.*?)'", server.query)[1].split()]
    asked = shapely.Polygon(zip(numbers[1::2], numbers[::2], strict=True))
    assert asked.contains(shapely.box(*box))
    assert shapely.box(*box).buffer(0.01).contains(asked)


def failure(place=None, box=BOX):
    with pytest.raises(InputError) as raised:
        read_city(Area(place=place) if place else Area(box=box))
    return str(raised.value)


WHOLE = json.dumps({"elements": ELEMENTS}).encode()


@pytest.mark.parametrize(
    ("asked", "overpass", "cause"),
    [
        ({"place": "Nowhere"}, None, "no place matches"),
        ({"place": "Busytown"}, None, "rate limit"),
        ({"place": "Square"}, None, "a point with no outline"),
        ({"place": "Smalltown"}, (500, None), 'which matched "Smalltown, Lowland"'),
        ({}, (406, None), "refuses this program or address (HTTP 406)"),
        ({}, (400, None), "refused the request (HTTP 400)"),
        ({}, (200, WHOLE[:-40]), "cut off"),
        ({}, (200, {"elements": [{"type": "way"}]}), "not map data"),
        ({"box": (-180, -80, 180, 80)}, None, "the limit is 5,000"),
        ({}, (504, None), "busy or failed (HTTP 504)"),
        ({}, (200, {"elements": []}), "the reply was empty"),
        ({}, (200, None), "the reply was empty"),
        ({}, (200, {"elements": ELEMENTS, "remark": "timed out"}), "part of the way"),
        ({"box": (3, 50, 7, 54)}, None, "the limit is 5,000"),
    ],
)
def test_each_failure_is_named_without_retrying(server, asked, overpass, cause):
    server.overpass = overpass
    assert cause in failure(**asked)
    assert len(server.agents) <= 1 + ("place" in asked)


def test_a_connection_that_drops_part_of_the_way(server):
    server.overpass, server.promised_bytes = (200, WHOLE[:100]), len(WHOLE)
    assert "the answer was cut off" in failure()


def test_no_connection(monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("GEOPRUNE_OVERPASS_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        assert "no connection" in failure()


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


def slot_in(seconds):
    moment = datetime.now(UTC) + timedelta(seconds=seconds)
    return f"Slot available after: {moment:%Y-%m-%dT%H:%M:%SZ}, in {seconds} seconds."


def test_the_rate_limit_is_kept(server):
    server.slots = slot_in(1)
    assert len(read_city(Area(box=BOX), requests=5).network) == 12
    server.slots = slot_in(400)
    assert "rate limit was reached" in failure()
    assert server.events == ["status", "query", "status"]


def test_a_private_server_needs_no_page_of_status(server):
    server.slots = ""
    assert len(read_city(Area(box=BOX, timeout_s=30), requests=5).network) == 12


def test_a_download_that_was_left_sends_nothing_more_and_blocks_no_other(server):
    def stop_once_told_to_wait(task, share):
        if server.events:
            raise InterruptedError

    server.slots = slot_in(1)
    with pytest.raises(InterruptedError):
        read_city(Area(box=BOX), progress=stop_once_told_to_wait)
    server.slots = "1 slots available now."
    read_city(Area(box=BOX), requests=5)
    finish_calls()
    assert server.events == ["status", "status", "query"]


def finish_calls():
    for thread in threading.enumerate():
        if type(thread).__module__ == osmnx_calls.__name__:
            thread.join()


def test_a_programs_own_use_of_osmnx_is_followed_and_left_as_it_was(server, monkeypatch, tmp_path):
    finish_calls()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(osmnx.settings, "overpass_url", server.environment["GEOPRUNE_OVERPASS_URL"])
    monkeypatch.delenv("GEOPRUNE_OVERPASS_URL")
    before = dict(vars(osmnx.settings))
    read_city(Area(box=BOX), requests=5)
    assert (vars(osmnx.settings), list(tmp_path.iterdir())) == (before, [])


def test_an_area_that_comes_in_parts_has_each_road_once(server, monkeypatch):
    finish_calls()
    monkeypatch.setattr(osmnx.settings, "max_query_area_size", 5e6)
    network = read_city(Area(box=BOX), requests=5).network
    assert (server.events.count("query") > 1, len(network.source)) == (True, 33)


@pytest.mark.parametrize("text", ["1,2,3", "a,b,c,d", "5,52,4,53", "4,95,5,96", "nan,1,2,3"])
def test_a_bad_box_says_how_to_write_one(text):
    with pytest.raises(InputError, match=r"west, ?south, ?east, ?north"):
        Area.from_box(text)
