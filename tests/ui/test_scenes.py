"""The opening scene, Walk through, and the first visit's story, and an audit."""

import re

import numpy as np
import pytest

from geoprune.explanation.sources import explain_at
from geoprune.explanation.verdicts import reason_of
from geoprune.ui.state import url
from geoprune.ui.state.visit import Visit
from tests.auditing.logs import avenue_audit
from tests.ui.frames import unpack
from tests.ui.test_routes import ME, frame, get, run_of

EVERYTHING = {"batch": 5, "stop_time": 30, "rebalance": 10, "strict_detour": 1, "objective": "wait"}


def layers_of(pane):
    return {layer["id"]: layer for layer in pane["layers"]}


def answer(route, params):
    response = get(route, params)
    assert response.status_code == 200, response.body
    return unpack(response.body)


@pytest.fixture(scope="module")
def opening():
    return frame(url.to_params(Visit.opening()) | {"requests": 3600})


def test_a_bare_address_opens_on_a_shared_ride_beside_near_misses_of_two_kinds(opening):
    assert url.is_bare({}) and url.is_bare({"utm_source": "x"}) and not url.is_bare({"seed": "0"})
    assert (opening["params"]["vehicles"], opening["params"]["speed"]) == ("1500", "18")
    assert "sharing the ride" in opening["slots"]["story"]
    misses = layers_of(opening["panes"][0])["near-misses"]["data"]
    assert len({row["label"] for row in misses}) == 2


def test_no_near_miss_hides_a_candidate(opening):
    layers = layers_of(opening["panes"][0])
    misses = np.array([row["p"] for row in layers["near-misses"]["data"]])
    kept = layers["vehicles-kept"]["data"]["p"]
    assert np.linalg.norm(misses[:, None] - kept, axis=2).min() > 0.0008  # some 80 m


def test_a_released_link_still_means_the_released_settings():
    assert frame({"request": 4006, "vehicle": 49})["panes"][0]["winner"] == "212"


def test_a_walk_fades_those_that_each_check_rules_out(opening):
    run = run_of(opening["params"])
    explanation = explain_at(run, run.scenario.request_number(opening["params"]["request"]))
    outside = {"pickup_outside", "dropoff_outside"}
    reasons = [outside, outside, {"no_free_seat"}, {"late_in_straight_line"}, {"late_by_road"}]
    bars = []
    for step in range(7):
        shown = frame(opening["params"], walk=step)
        layers = layers_of(shown["panes"][0])
        bars.append(int(re.findall(r"<b>([\d,]+)</b>", shown["slots"]["funnel"])[-1]))
        if step:
            assert layers["vehicles-leaving"]["fadeMs"]
            out = layers["vehicles-leaving"]["data"]["vehicle"].tolist()
            assert len(out) == bars[-2] - bars[-1]
        if 1 <= step <= 5:
            assert {reason_of(explanation, vehicle) for vehicle in out} <= reasons[step - 1]
            assert all(row["vehicle"] in out for row in layers["chosen-dot"]["data"])
    _, *funnel, _, winners = explanation.funnel().values()
    assert bars == [*funnel, winners]


def test_the_story_tells_the_numbers_of_the_decision_and_keeps_the_winner_for_last(opening):
    run = run_of(opening["params"])
    explanation = explain_at(run, run.scenario.request_number(opening["params"]["request"]))
    beats = [frame(opening["params"], story=beat) for beat in range(5)]
    words = [re.sub("<.*?>", "", beat["panes"][0]["banner"]) for beat in beats]
    layers, tried = [layers_of(beat["panes"][0]) for beat in beats], len(explanation.candidates)
    assert ["waiting-circle" in each for each in layers] == [False, True, True, True, True]
    assert f"{1500 - tried:,} vehicles can be ruled out" in words[2]
    assert f"{tried} are left" in words[3]
    assert layers[3]["vehicles-left"]["data"]["vehicle"].tolist() == explanation.candidates.tolist()
    assert f"Vehicle {explanation.brute_force.vehicle} wins" in words[4]
    assert ["takes it" in beat["slots"]["story"] for beat in beats] == [False] * 4 + [True]
    assert all(beat["focus"] == opening["focus"] for beat in beats)


def test_the_headline_owns_up_when_pruning_changed_the_choice():
    params = {"vehicles": 60, "requests": 200, "bound_speed": 15}
    run, seen = run_of(params), set()
    for number in range(100, 140):
        explanation = explain_at(run, number)
        headline = frame(params, request=run.scenario.request_ids[number])["slots"]["headline"]
        seen.add(is_same := explanation.match == explanation.brute_force)
        assert ("the same" in headline, "otherwise" in headline) == (is_same, not is_same)
    assert seen == {True, False}


def test_a_drag_at_a_later_clock_stands_in_for_the_request_and_a_click_makes_a_new_one(opening):
    later = frame(opening["params"], by_ms=300)
    pickup, _ = (row["p"] for row in layers_of(later["panes"][0])["request-ends"]["data"])
    here, away = (f"{pickup[0]},{pickup[1] + north}" for north in (0, 0.004))
    back = frame(frame(later["params"], pickup=away)["params"], pickup=here)
    outcome = re.compile("Vehicle .* added driving")
    assert (
        outcome.findall(back["slots"]["story"]) == outcome.findall(opening["slots"]["story"]) != []
    )
    assert "time" not in back["params"]
    clicked = frame(later["params"], click=away)
    assert frame(clicked["params"], pickup=here)["params"]["time"] == later["params"]["time"]


def test_a_city_has_its_ground():
    manhattan, coquimbo = (answer("map/ground", {"city": c}) for c in ("manhattan", "coquimbo"))
    assert manhattan["parks"] and manhattan["water"] and len(manhattan["districts"]) >= 12
    assert manhattan["signs"] == [] and len(set(manhattan["rank"])) > 1
    assert {sign[0] for sign in coquimbo["signs"]} <= set(coquimbo["names"])
    assert coquimbo["signs"][0][3] == coquimbo["rank"].max()


def test_debug_draws_an_insertion_under_every_rule():
    params = {"vehicles": 60, "requests": 200} | EVERYTHING
    run = run_of(params)
    for number in range(150, 170, 2):
        at = params | {"request": run.scenario.request_ids[number], "vehicle": number % 60}
        drawn = answer("debug/frame", at | {"pickup_slot": 0, "dropoff_slot": 0})
        assert layers_of(drawn["panes"][0])["route"]["data"]


def test_an_audit_is_stepped_through_and_played_with_their_choice_named():
    rides = [(0, 2, 6, "b", 20, 60), (100, 20, 24, "a", 110, 150), (300, 7, 9, "b", 310, 330)]
    audit = avenue_audit([], [*rides, (400, 10, 12, "a", 540, 560)])
    visit = Visit(browser=ME)
    visit.use_own_city(audit.scenario.city, audit)

    def ask(route, **moves):
        response = get(f"explore/{route}", url.route_params(visit) | moves, ME)
        assert response.status_code == 200, response.body
        return unpack(response.body)

    for request, finding in zip(audit.findings.request_id, audit.findings.finding, strict=True):
        shown = ask("frame", request=request)
        assert f'data-finding="{finding}"' in shown["slots"]["story"]
    layers = layers_of(shown["panes"][0])
    assert layers["chosen-label"]["data"][0]["label"].startswith("Vehicle b: our choice")
    assert layers["rival-label"]["data"][0]["label"].startswith("Vehicle a: their choice\n✗")
    tracked = ask("frame", to_ms=30_000, playing=5)["facts"]["tracked"]
    assert audit.scenario.vehicle_ids[tracked].tolist() == ["b"]
    assert len(ask("tracks", from_ms=0, span_ms=60_000)["vehicles"]) == 2
