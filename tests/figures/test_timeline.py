"""A timeline's lengths, measured with a ruler, are the engine's times."""

import pytest

from geoprune.explanation.evidence import offer_of
from geoprune.explanation.reasons import Reason
from geoprune.picture.marks import stop_key
from geoprune.picture.picture import Show
from geoprune.picture.scene import picture_of
from geoprune.picture.timeline import timeline_markup, timeline_of, timeline_svg
from geoprune.snapshots import from_dict
from tests.explanation.test_explanations import explanations
from tests.explanation.test_reasons import CASES, eastbound
from tests.figures.reading import having, number, parse, words
from tests.towns import random_options


def drawn(explanation, *vehicles, width=340):
    offers = [offer_of(explanation, vehicle) for vehicle in vehicles]
    return parse(timeline_markup(timeline_of(explanation, offers), width))


def parts(root, row, part):
    """By stop."""
    stops = having(having(root, "data-row", row)[0], "data-stop")
    return {s.get("data-stop"): bar for s in stops for bar in having(s, "data-part", part)}


def test_the_new_stops_use_up_slack_by_the_time_that_they_add():
    # Going back from corner 3 to 2 and on again takes 20 s, all that rider 0 can spare.
    root = drawn(eastbound().explain(3, 2, detour=1), 0)
    (was,), (left,) = (
        [
            number(bar, "width")
            for stop, bar in parts(root, row, "slack").items()
            if stop == "dropoff:0"
        ]
        for row in ("before", "after")
    )
    used = parts(root, "after", "used")["dropoff:0"]
    assert was > 0 == left and number(used, "x2") - number(used, "x1") == pytest.approx(
        was, abs=0.1
    )
    assert "drop-off 1: 20 s to spare" in words(root) and "drop-off 1: 0 s to spare" in words(root)


@pytest.mark.parametrize("seed", range(6))
def test_bars_are_to_one_scale_and_red_is_just_what_the_engine_finds_late(seed):
    checked = 0
    for explanation in explanations(seed, every=15, **random_options(seed)):
        for vehicle in range(len(explanation.fleet)):
            offer = offer_of(explanation, vehicle)
            timeline = timeline_of(explanation, [offer])
            root = parse(timeline_markup(timeline, 280))
            late = {
                stop_key(explanation.request_id(one.request), is_pickup=one.limit == "pickup")
                for one in offer.insertion.breaches
                if one.limit != "seats"
            }
            red = set(parts(root, "after", "overrun"))
            assert red == late or (red < late and len(offer.schedule) > 11)
            assert not parts(root, "before", "overrun")
            bars, now_ms = parts(root, "after", "slack"), timeline.now_ms
            stops = [stop for stop in timeline.plans[1].stops if stop.key in bars]
            if stops and (last_px := number(bars[stops[-1].key], "x") - 9) > 40:
                px_a_ms = last_px / (stops[-1].arrival_ms - now_ms)
                for stop in stops:
                    end = number(bars[stop.key], "x") + number(bars[stop.key], "width")
                    due = min(9 + (stop.due_ms - now_ms) * px_a_ms, 271)
                    assert end == pytest.approx(due, abs=0.3)
                    checked += 1
    assert checked


def test_the_row_is_as_thick_as_its_riders_and_says_when_they_are_too_many():
    root = drawn(CASES[Reason.PARTY_TOO_LARGE][0](), 0)
    heights = {g.get("data-onboard"): number(g[-1], "height") for g in having(root, "data-onboard")}
    assert heights["6"] > 5 * heights["0"] and "6 riders, 4 seats" in words(root)


def test_compared_vehicles_have_two_bars_on_one_scale(report):
    explanation = report.explanation
    root = parse(timeline_svg(picture_of(explanation, Show(explanation.winner))))
    costs = {g.get("data-cost-of"): g for g in having(root, "data-cost-of")}
    vehicles = [explanation.scenario.vehicle_number(id_) for id_ in costs]
    first, second = (number(having(g, "data-part", "cost")[0], "width") for g in costs.values())
    assert vehicles[0] == explanation.winner and root.get("data-testid") == "timeline"
    assert first / second == pytest.approx(
        explanation.cost[vehicles[0]] / explanation.cost[vehicles[1]], abs=0.01
    )


def with_stops(*stops):
    """A vehicle at the made-up town's first corner, from which a block takes 30 s."""
    data = {"format": "geoprune-snapshot", "format_version": 1, "city": "town"}
    data |= {"settings": {"speed_kph": 30}, "request": {"origin": 1, "destination": 3}}
    keys = "request_id", "kind", "node", "deadline_s"
    vehicle = {
        "vehicle_id": "A",
        "node": 0,
        "stops": [dict(zip(keys, it, strict=True)) for it in stops],
    }
    return from_dict(data | {"vehicles": [vehicle]}).explanation()


def test_a_stop_that_is_late_already_is_drawn_late_against_its_given_deadline():
    root = drawn(with_stops((7, "dropoff", 4, 100)), 0)
    assert list(parts(root, "before", "overrun")) == ["dropoff:7"] and "20 s late" in words(root)


def test_a_long_plan_stays_small_and_keeps_its_tightest_bars():
    stops = [(at // 2, ("pickup", "dropoff")[at % 2], at + 1, 2000) for at in range(50)]
    root = drawn(with_stops(*stops), 0, width=280)
    tightest = {f"{kind}:{rider}" for rider, kind, *_ in stops[-10:]}
    assert number(root, "height") < 330 and set(parts(root, "before", "slack")) == tightest
    assert len({stop.get("data-stop") for stop in having(root, "data-stop")}) == 52
