"""The live map's routes, asked as a browser asks them."""

import json
import sys
from dataclasses import replace
from urllib.parse import urlencode

import numpy as np
import pytest
from starlette.requests import Request

import geoprune
from geoprune.city import NOT_REAL
from geoprune.explanation.sources import explain_at
from geoprune.picture.geojson import picture_geojson
from geoprune.picture.scene import picture_of
from geoprune.ui import routing
from geoprune.ui.cookie import COOKIE
from geoprune.ui.map.ground import ground_params
from geoprune.ui.state import sources, uploads, url
from geoprune.ui.state.visit import Visit
from tests.towns import random_scenario
from tests.ui.frames import unpack

RUN = {"vehicles": 60, "requests": 200}
ME, OTHER = "a" * 32, "b" * 32


def get(route, params, browser=None):
    package, name = route.split("/")
    scope = {
        "type": "http",
        "query_string": (params if isinstance(params, str) else urlencode(params)).encode(),
        "path_params": {"package": package, "name": name},
        "headers": [(b"cookie", f"{COOKIE}={browser}".encode())],
    }
    return routing.answer(Request(scope))


def frame(params, **moves):
    response = get("explore/frame", params | moves)
    assert response.status_code == 200, response.body
    return unpack(response.body)


def run_of(params):
    return (
        url.read_strictly({name: str(value) for name, value in params.items()}).live_run().whole()
    )


def place_of(run, node):
    network = run.scenario.city.network
    return f"{network.lon[node]},{network.lat[node]}"


@pytest.mark.parametrize(
    "rules",
    [
        {},
        {"batch": 5},
        {"batch": 5, "stop_time": 30, "rebalance": 10, "strict_detour": 1, "objective": "wait"},
    ],
    ids=["paper", "batches", "everything"],
)
def test_steps_show_each_decision_of_the_run_in_turn(rules):
    run = run_of(RUN | rules)
    ids, winners = run.scenario.request_ids, run.decisions["vehicle"]
    shown = frame(RUN | rules, request=ids[149])
    for number in range(150, 175):
        shown = frame(shown["params"], by=1)
        assert shown["facts"]["request"] == str(ids[number])
        assert shown["facts"]["clockMs"] == run.scenario.decided_ms[number]
        assert shown["panes"][0]["winner"] == str(winners[number]).replace("-1", "")
    later = frame(shown["params"], by_ms=5000, prefer=ids[174])
    assert frame(later["params"], by_ms=-5000)["facts"]["clockMs"] == shown["facts"]["clockMs"]
    assert frame(shown["params"], by=10**6)["facts"]["nextMs"] is None
    assert frame(shown["params"], by=-(10**6))["facts"]["isFirst"]


@pytest.mark.parametrize("rules", [{}, {"batch": 5}], ids=["paper", "batches"])
def test_a_drag_is_decided_by_the_engine_and_can_be_undone(rules):
    run, number = run_of(RUN | rules), 153
    request = run.scenario.request(number)
    real = frame(RUN | rules, request=run.scenario.request_ids[number])
    winners = set()
    for other in range(10):
        origin = run.scenario.request(other).origin
        moved = frame(real["params"], pickup=place_of(run, origin))
        direct_ms = run.scenario.times.between(origin, request.destination)
        imagined = request._replace(number=200, origin=origin, direct_ms=direct_ms)
        expected = explain_at(run, number, imagined.changed(max_wait_s=240, detour=0.2)).winner
        assert moved["panes"][0]["winner"] == ("" if expected is None else str(expected))
        assert "What if" in moved["slots"]["story"] and moved["panes"][0]["banner"]
        assert frame(moved["params"])["slots"] == moved["slots"]
        assert frame(moved["params"], real=1)["slots"] == real["slots"]
        winners.add(expected)
    assert len(winners) > 2


def test_the_rim_sets_the_wait_whose_circle_reaches_it():
    run = run_of(RUN)
    network, origin = run.scenario.city.network, run.scenario.request(0).origin
    lon, lat = network.to_degrees(network.x[origin] + 800, network.y[origin])
    shown = frame(RUN, request=run.scenario.request_ids[0], rim=f"{lon},{lat}")
    assert shown["params"]["if_wait"] == "60"  # 800 m at 48 km/h


@pytest.mark.parametrize(
    ("route", "query", "status", "words"),
    [
        ("explore/frame", "by=x", 400, "by must be a whole number"),
        ("explore/frame", "by=1&by=2", 400, "given 2 times"),
        ("explore/frame", "colour=red", 400, 'no argument "colour"'),
        ("explore/frame", "hover=60", 400, "from 0 to 59"),
        ("explore/frame", "pickup=nan,1", 400, "a longitude and a latitude"),
        ("explore/frame", "capacity=0", 400, 'capacity "0"'),
        ("explore/frame", "objective=this:s", 400, 'objective "this:s"'),
        ("explore/frame", "request=nope", 404, 'no request "nope"'),
        ("explore/frame", "vehicle=nope", 404, 'no vehicle "nope"'),
        ("explore/frame", "if_from=1&if_to=2", 404, 'no node "1"'),
        ("explore/frame", "city=own", 403, "private"),
        ("explore/frame", "city=own&token=guess", 410, "Upload it again"),
        ("explore/tracks", "from_ms=0", 400, "span_ms is missing"),
        ("explore/tracks", "from_ms=0&span_ms=1e9", 400, "span_ms must be"),
        ("map/ground", "ticket=guess", 410, "Upload it again"),
        ("map/nothing", "", 404, "no route"),
    ],
)
def test_bad_arguments_are_refused_by_name(route, query, status, words):
    response = get(route, f"{urlencode(RUN)}&{query}")
    assert response.status_code == status and words in json.loads(response.body)["error"]
    assert "this" not in sys.modules


def upload_of(city, browser=ME):
    visit = Visit(browser=browser)
    visit.use_own_city(city)
    return url.route_params(visit)


def test_an_upload_answers_only_its_own_browser_and_for_a_day(monkeypatch):
    city = random_scenario(1).city
    asked = {"explore/frame": upload_of(city), "map/ground": ground_params(city, ME)}
    for route, params in asked.items():
        assert [get(route, params, who).status_code for who in (ME, OTHER, None)] == [200, 403, 403]
    now = uploads.time.time()
    for hours, status in ((23, 200), (46, 200), (71, 410)):
        monkeypatch.setattr(uploads.time, "time", lambda hours=hours: now + 3600 * hours)
        assert get("explore/frame", asked["explore/frame"], ME).status_code == status


def test_uploads_are_bounded_in_number_and_in_bytes(monkeypatch):
    store, city = uploads.UploadStore(), random_scenario(1).city
    mine = [store.keep(replace(city), ME) for _ in range(5)]
    assert store.tidy() == mine[-uploads.MAX_FOR_A_BROWSER :]
    monkeypatch.setattr(uploads, "MAX_BYTES", 2 * mine[0].size_bytes)
    theirs = store.keep(city, OTHER)
    assert store.tidy() == [mine[-1], theirs]


def test_a_city_in_plain_metres_has_no_basemap_and_its_exports_say_so(tmp_path):
    (tmp_path / "nodes.csv").write_text("node_id,x,y\n1,0,0\n2,900,0\n3,900,700\n")
    (tmp_path / "edges.csv").write_text("source,target\n1,2\n2,3\n3,1\n")
    city = geoprune.read_city(tmp_path, options=geoprune.ReadOptions(crs="local"), requests=5)
    local = unpack(get("explore/frame", upload_of(city) | {"basemap": 1}, ME).body)
    assert "Basemap" not in local["slots"]["caption"] and "http" not in str(local["panes"])
    assert "http" not in str(frame(RUN)["panes"]) and "http" in str(frame(RUN, basemap=1)["panes"])
    run = geoprune.run(city, geoprune.Settings(vehicles=2))
    report = geoprune.explain(run, run.scenario.request_ids[0])
    exported = picture_geojson(picture_of(report.explanation))
    assert json.loads(exported)["note"] == report.to_dict()["note"] == NOT_REAL


def test_the_operators_objective_is_offered_by_name_and_its_failure_is_told(monkeypatch):
    def fussy(before, after, request):
        return 1 / (request.number < 150)

    monkeypatch.setattr(sources, "_objective", [fussy])
    params = url.to_params(Visit.opening()) | RUN
    assert params["objective"].endswith("fussy")
    assert frame(params, to_ms=0)["facts"]["isFirst"]
    for _ in range(2):
        refused = get("explore/frame", params | {"to_ms": 10**9})
        assert refused.status_code == 400 and "fussy" in json.loads(refused.body)["error"]


def test_tracks_go_on_to_the_end_of_the_day_when_nothing_moves():
    last_ms = frame(RUN)["facts"]["lastMs"]
    sent = unpack(get("explore/tracks", RUN | {"from_ms": last_ms, "span_ms": 10_000}).body)
    assert np.array_equal(sent["first"], np.arange(61)) and not sent["look"].any()
