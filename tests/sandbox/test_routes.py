"""The Sandbox's routes, asked as the live map asks them."""

import json
import re
from dataclasses import replace
from html import unescape
from urllib.parse import parse_qsl

import pytest

import geoprune
from geoprune.lessons.gallery import examples
from geoprune.snapshots import Vehicle, from_json, named_city, pack, unpack
from geoprune.town import node_at
from geoprune.ui.sandbox.entry import moment_link
from geoprune.ui.state.run_at_clock import run_at_clock
from geoprune.ui.state.shown_request import shown_request_of
from geoprune.ui.state.snapshots import snapshot_text
from geoprune.ui.state.uploads import UPLOADS
from geoprune.ui.state.url import read_strictly
from tests.towns import random_scenario
from tests.ui import frames
from tests.ui.test_routes import get

PAPER = examples()["paper"].snapshot
ME, OTHER = "c" * 32, "d" * 32


def frame(params, browser=ME, **moves):
    asked = {name: value for name, value in (params | moves).items() if value is not None}
    response = get("sandbox/frame", asked, browser)
    assert response.status_code == 200, response.body
    return frames.unpack(response.body)


def place(corner):
    network = named_city("town").network
    return f"{network.lon[node_at(corner)]},{network.lat[node_at(corner)]}"


def words(html):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", html)).split())


def snapshot_in(shown):
    return unpack(shown["params"]["snapshot"])


def offered(shown, attribute):
    """What each of the frame's buttons, or boxes, would send."""
    html = "".join(shown["slots"].values()) + shown["panes"][0]["banner"]
    return [json.loads(unescape(text)) for text in re.findall(f'{attribute}="([^"]*)"', html)]


def test_it_opens_on_the_papers_table_with_every_verdict_and_handle():
    shown = frame({})
    assert "Rider 1 09:18:00 09:23:00 5 min 4 min" in words(shown["slots"]["vehicle"])
    assert shown["slots"]["vehicles"].count("<li>") == 3
    assert 'data-testid="timeline"' in shown["slots"]["timeline"]
    handles = [(h["kind"], h["data"].get("vehicle")) for h in shown["panes"][0]["handles"]]
    assert [who for kind, who in handles if kind == "vehicle"] == ["A", "B", "C"]
    assert [who for kind, who in handles if kind == "stop"] == ["A"] * 4 + ["C"]


@pytest.mark.parametrize("name", [*examples(), "manhattan"])
def test_every_vehicle_of_every_example_can_be_shown(name):
    for vehicle in range(frame({"example": name})["slots"]["vehicles"].count("<li>")):
        shown = frame({"example": name}, choose=vehicle, hover=0)
        assert shown["params"] == {"example": name, "chosen": "ABCDE"[vehicle]}


def test_every_handle_moves_its_own_thing_and_leaves_the_camera():
    first, corner = frame({}), (20, 8)
    moved = [frame({}, **h["gesture"], to=place(corner)) for h in first["panes"][0]["handles"]]
    assert {shown["topic"] for shown in moved} == {first["topic"]}
    rim, *others = map(snapshot_in, moved)
    assert rim.settings.max_wait_s == 361  # 3.01 km at 30 km/h
    for at, one in enumerate(others):
        stops = [stop.node for vehicle in one.vehicles for stop in vehicle.stops]
        nodes = [*stops, *(v.node for v in one.vehicles), one.request[1], one.request[0]]
        assert [k for k, node in enumerate(nodes) if node == node_at(corner)] == [at]


def test_every_button_and_box_changes_the_situation():
    for shown in frame({"chosen": "A"}, at_stop=0), frame({}, click=place((20, 8))):
        moves = [gesture for gesture in offered(shown, "data-gesture") if "edit" in gesture]
        typed = {"deadline": "9:40", "objective": "wait", "pruner": "tshare", "strict_detour": 1}
        moves += [
            box | {"value": typed.get(box["edit"], 3)} for box in offered(shown, "data-field")
        ]
        assert len(moves) > 10
        for gesture in moves:
            after = frame(shown["params"], **gesture)
            assert after["slots"]["problem"] == "" and snapshot_in(after) != PAPER, gesture
            assert after["panes"][0]["banner"] == ""


def test_rules_and_deadlines_come_back_from_the_link():
    shown = frame({}, edit="objective", value="wait")
    shown = frame(shown["params"], edit="deadline", of="A", stop=0, value="9:02")
    assert 'value="wait" selected' in shown["slots"]["rules"]
    assert "1 min late" in words(frame(shown["params"])["slots"]["vehicle"])


@pytest.mark.parametrize(
    ("gesture", "said"),
    [
        ({"edit": "seats", "of": "A", "value": 1}, "1 seat"),
        ({"edit": "seats", "of": "Z", "value": 2}, 'no vehicle "Z"'),
        ({"edit": "party", "value": ""}, "Party size must be a whole number from 1 to 200."),
        (
            {"edit": "detour", "value": "nan"},
            'Detour ratio must be a number from 0 to 100, not "nan"',
        ),
        ({"edit": "deadline", "of": "A", "stop": 0, "value": "soon"}, '"soon" is not a time'),
        ({"edit": "stop", "of": "B", "stop": 0, "to": "0,0"}, "Vehicle B has no stop 1"),
        ({"edit": "road_speeds", "value": 1}, "speeds"),
        ({"edit": "pruner", "value": "mine:Own"}, "must be one of"),
    ],
)
def test_an_edit_that_cannot_stand_is_explained_and_changes_nothing(gesture, said):
    before = frame({"example": "paper"})
    after = frame(before["params"], **gesture)
    assert said in words(after["slots"].pop("problem"))
    assert after["params"] == before["params"]
    assert after["slots"] | {"problem": ""} == before["slots"]


def test_a_title_and_ids_stay_text():
    odd = '<img src=x>"&'
    stops = tuple(stop._replace(request_id=f"{odd}{stop[0]}") for stop in PAPER.vehicle("A").stops)
    vehicle = PAPER.vehicle("A")._replace(vehicle_id=odd, stops=stops)
    params = {"snapshot": pack(PAPER.with_vehicle(vehicle).replace(title=odd)), "chosen": odd}
    for moves in {}, {"at_stop": 1}, {"at_node": 5}, {"edit": "swap", "of": odd, "stop": 9}:
        shown = frame(params, **moves)
        html = "".join(shown["slots"].values()) + shown["panes"][0]["banner"]
        assert "<img" not in html and odd in words(html)


def test_a_large_fleet_stays_with_its_browser_and_can_be_cut():
    idle = tuple(Vehicle(f"idle {number}", number % 1900) for number in range(2500))
    shown = frame({"snapshot": snapshot_text(PAPER.replace(vehicles=PAPER.vehicles + idle), ME)})
    assert "download its file" in shown["slots"]["story"]
    assert "40 of 2,503 vehicles" in shown["slots"]["vehicles"]
    assert get("sandbox/frame", shown["params"], OTHER).status_code == 400
    assert len(from_json(get("sandbox/file", shown["params"], ME).body).vehicles) == 2503
    cut = frame(shown["params"], edit="cut")
    assert frame(cut["params"], OTHER)["panes"][0]["winner"] == shown["panes"][0]["winner"]


def test_an_upload_is_edited_in_private_and_its_file_opens_alone():
    assert get("sandbox/frame", {"example": "own"}, OTHER).status_code == 400
    UPLOADS.keep(replace(random_scenario(1).city, name="Mine"), ME)
    shown = frame({"example": "own"}, edit="add-vehicle")
    assert "download its file" in shown["slots"]["story"]
    response = get("sandbox/file", {"snapshot": shown["params"]["snapshot"]}, ME)
    assert 'filename="a-ride-in-mine.json"' in response.headers["Content-Disposition"]
    assert str(geoprune.explain(from_json(response.body)).winner) == shown["panes"][0]["winner"]


@pytest.mark.parametrize("extra", [{}, {"batch": "10", "stop_time": "30"}, {"if_wait": "30"}])
def test_a_moment_comes_over_with_its_outcome_and_its_chosen_vehicle(extra):
    visit = read_strictly({"vehicles": "60", "requests": "200", "vehicle": "59"} | extra)
    shown_request = shown_request_of(run_at_clock(visit, visit.live_run()), visit.what_if)
    params = dict(parse_qsl(moment_link(shown_request, visit).partition("?")[2]))
    snapshot, explanation = unpack(params["snapshot"]), shown_request.explanation
    assert 2 <= len(snapshot.vehicles) == 60 - int(params["left"]) < 12
    winner = None if explanation.winner is None else explanation.vehicle_id(explanation.winner)
    assert geoprune.explain(snapshot).winner == winner
    shown = frame({name: params[name] for name in ("snapshot", "left", "chosen")})
    assert shown["params"]["chosen"] == "59"
    assert f"{params['left']} other vehicles left behind" in shown["slots"]["hint"]
