"""The opening scene, Walk through, and the frames of Debug and Compare."""

import re

import numpy as np
import pytest

from geoprune.explanation.report import explain_at
from geoprune.explanation.verdicts import reason_of
from geoprune.ui.compare.panes import METHODS
from geoprune.ui.state import url
from geoprune.ui.state.visit import Visit
from tests.ui.frames import unpack
from tests.ui.test_routes import frame, get, run_of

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


def test_a_bare_address_opens_on_a_shared_ride_beside_near_misses_of_several_kinds(opening):
    assert url.is_bare({}) and url.is_bare({"utm_source": "x"}) and not url.is_bare({"seed": "0"})
    assert (opening["params"]["vehicles"], opening["params"]["speed"]) == ("1500", "18")
    assert "sharing the ride" in opening["slots"]["story"]
    misses = layers_of(opening["panes"][0])["near-misses"]["data"]
    assert len({row["label"] for row in misses}) >= 3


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
        faded = [layers[f"walk-out-{at}"]["opacity"] < 1 for at in range(1, 7)]
        assert faded == [at <= step for at in range(1, 7)]
        bars.append(int(re.findall(r"<b>([\d,]+)</b>", shown["slots"]["funnel"])[-1]))
        if step:
            out = layers[f"walk-out-{step}"]["data"]["vehicle"].tolist()
            assert len(out) == bars[-2] - bars[-1]
        if 1 <= step <= 5:
            assert {reason_of(explanation, vehicle) for vehicle in out} <= reasons[step - 1]
            assert all(row["vehicle"] in out for row in layers["chosen-ring"]["data"])
    _, *funnel, _, winners = explanation.funnel().values()
    assert bars[:3] + bars[4:] == [*funnel, winners]


def test_compare_counts_the_wrongly_pruned_that_it_draws():
    panes = answer("compare/frame", {"requests": 1700, "request": 2050})["panes"]
    counts = [int(re.search(r"(\d+)</b><span>wrongly", pane["header"])[1]) for pane in panes]
    assert counts == [len(layers_of(pane)["vehicles-lost"]["data"]["vehicle"]) for pane in panes]
    assert dict(zip(METHODS, counts, strict=True))["tshare"] > 0


def test_compare_and_debug_follow_the_run_under_every_rule():
    params = {"vehicles": 60, "requests": 200} | EVERYTHING
    run = run_of(params)
    for number in range(150, 170, 2):
        at = params | {"request": run.scenario.request_ids[number]}
        panes = dict(zip(METHODS, answer("compare/frame", at)["panes"], strict=True))
        exact = [panes[name]["winner"] for name in ("geoprune", "road-reach", "brute-force")]
        assert set(exact) == {str(run.decisions["vehicle"][number]).replace("-1", "")}
        assert not exact[0] or "keeps the rider waiting" in panes["geoprune"]["footer"]
        drawn = answer(
            "debug/frame", at | {"vehicle": number % 60, "pickup_slot": 0, "dropoff_slot": 0}
        )
        assert layers_of(drawn["panes"][0])["route"]["data"]
