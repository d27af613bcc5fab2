"""One small case for each reason code. A corner is 100 m and 10 s from the next."""

from dataclasses import replace

import numpy as np
import pytest

from geoprune import Drop, Pruner, Settings, explain, run
from geoprune.explanation.evidence import evidence
from geoprune.explanation.reasons import Reason
from geoprune.explanation.remedies import remedy
from geoprune.explanation.summary import brute_force_sentence, outcome_sentence
from geoprune.explanation.verdicts import short_verdict, verdict, verdict_sentence
from tests.towns import Avenue, avenue_city

RIVER = Avenue.ACROSS_THE_RIVER


class Nobody(Pruner):
    def candidates(self, request):
        return []


def eastbound(vehicles=1, **options):
    """Vehicles on their way from corner 0 to corner 10, with 20 s of slack."""
    town = Avenue([0] * vehicles, **options)
    for vehicle in range(vehicles):
        town.carry(vehicle, 0, 10, wait_s=20)
    return town


# The explanation, and the last vehicle's rule, margin and unit.
CASES = {
    Reason.WINNER: (lambda: eastbound().explain(2, 8), "least added time", None, None),
    Reason.COSTS_MORE: (
        lambda: Avenue([0, 1]).carry(0, 0, 10).explain(2, 8),
        *("least added time", 70, "s"),
    ),
    Reason.LOST_TIE: (lambda: eastbound(2).explain(2, 8), "least added time", 0, "s"),
    Reason.TAKEN_BY_BATCH: (
        lambda: Avenue([0, 5], batch_s=10).explain(3, 8, others=[(6, 9)]),
        *("best for the batch", 40, "s"),
    ),
    Reason.KEPT_IN_VAIN: (lambda: eastbound().explain(6, 4), "insertion", 20, "s"),
    Reason.PICKUP_OUTSIDE: (lambda: eastbound().explain(20, 8), "box", 400, "m"),
    Reason.DROPOFF_OUTSIDE: (
        lambda: Avenue([5]).carry(0, 5, 15, wait_s=20).explain(5, 2, wait_s=10),
        *("box", 400, "m"),
    ),
    Reason.NO_FREE_SEAT: (lambda: eastbound(seats=2).explain(2, 8, party=2), "seats", 1, "seats"),
    Reason.PARTY_TOO_LARGE: (lambda: Avenue([0]).explain(2, 8, party=6), "seats", 2, "seats"),
    Reason.LATE_IN_STRAIGHT_LINE: (
        lambda: eastbound().explain(8, 9),
        *("straight-line time", 20, "s"),
    ),
    Reason.LATE_BY_ROAD: (lambda: eastbound().explain(RIVER, 8), "road time", 190, "s"),
    Reason.IDLE_OUTSIDE_CIRCLE: (lambda: Avenue([9]).explain(2, 8), "waiting circle", 100, "m"),
    Reason.IDLE_TOO_FAR_BY_ROAD: (lambda: Avenue([RIVER]).explain(5, 8), "road time", 140, "s"),
    Reason.IDLE_NOT_NEAREST: (
        lambda: Avenue([3, 5]).explain(2, 8),
        "nearest idle vehicle",
        20,
        "s",
    ),
    Reason.IDLE_PASSED_OVER: (
        lambda: Avenue([RIVER, 20], bound_speed_kph=18).explain(5, 8, wait_s=400),
        *("nearest idle vehicle", -50, "s"),
    ),
    Reason.PRUNED_BY_OTHER_PRUNER: (
        lambda: eastbound().explain(2, 8, pruner=Nobody),
        *(f"{__name__}:Nobody", None, None),
    ),
    Reason.CANNOT_WIN: (
        lambda: (
            Avenue([5, 0], objective="wait").carry(1, 0, 10, wait_s=20).explain(5, 8, "best-first")
        ),
        *("best offer so far", 50, "s"),
    ),
}


@pytest.mark.parametrize("reason", Reason)
def test_each_reason(reason):
    make, rule, margin, unit = CASES[reason]
    explanation = make()
    found = verdict(explanation, len(explanation.fleet) - 1)
    assert found[:4] == (reason, rule, pytest.approx(margin, abs=0.01), unit)


def test_a_message_gives_the_rule_and_the_numbers():
    assert verdict(CASES[Reason.DROPOFF_OUTSIDE][0](), 0).message == (
        "Pruned: the drop-off is outside its detour ellipse, and its last stop is outside the "
        "request ellipse. Nearest miss: leg 1 would need 1.60 km and allows 1.20 km. "
        "It could serve with 3 min 10 s more waiting."
    )


def test_a_wrongly_pruned_vehicle_is_told_the_speed_that_keeps_it():
    explanation = eastbound(bound_speed_kph=20).explain(2, 8)
    assert explanation.lost.tolist() == [True]
    assert verdict(explanation, 0).keeping_speed_kph == 30  # 1,000 m in the leg's 120 s
    assert "disagrees: it picks vehicle 0" in brute_force_sentence(explanation)


@pytest.mark.parametrize(
    ("explanation", "cause"),
    [
        (lambda: Avenue([0, 9]).explain(2, 8, party=5), "party of 5 is too large for any vehicle"),
        (lambda: Avenue([20]).explain(2, 8), "is 3 min away, and the limit is 1 min"),
        (lambda: eastbound().explain(6, 4), "1 vehicle could reach the pickup within 1 min"),
        (lambda: eastbound(bound_speed_kph=20).explain(2, 8), "pruning lost every one"),
    ],
)
def test_an_unserved_request_gets_its_cause(explanation, cause):
    assert cause in outcome_sentence(explanation())


def test_a_vehicle_that_its_batch_gave_away_names_the_request_and_the_saving():
    assert verdict(CASES[Reason.TAKEN_BY_BATCH][0](), 1).message == (
        "Was cheapest for this request (it adds 70 s of driving), and went to request 1, "
        "which saved 40 s overall."
    )


def test_a_refusal_by_the_ride_limit_names_the_rider_and_the_seconds():
    def explain(strict):
        town = Avenue([0], strict_detour=strict).carry(0, 0, 10, wait_s=240, detour=0.2)
        town.fleet.advance_to(50_000)
        return town.explain(3, 10)

    assert explain(strict=False).winner == 0
    found = verdict(explain(strict=True), 0)
    assert (found.margin, found.unit) == (20, "s")
    assert "the ride of request 0 would be 20 s too long" in found.message
    assert evidence(explain(strict=True), 0).late.is_ride_limit
    assert remedy(explain(strict=True), 0).max_wait_s == 120  # once request 0 is home


def dropping_the_last(drop):
    class Picky(Pruner):
        def candidates(self, request):
            return range(len(self.fleet) - 1)

        def why_dropped(self, request, vehicle):
            return drop

    return Picky


@pytest.mark.parametrize(
    ("town", "reason"),
    [
        (lambda: eastbound(2), "pruned_by_other_pruner"),
        (lambda: Avenue([3, 4]), "idle_not_nearest"),
    ],
)
def test_a_declared_rule_is_shown_and_the_reason_stays(town, reason):
    explanation = town().explain(2, 8, dropping_the_last(Drop("far cell", 3, "cells")))
    found = verdict(explanation, 1)
    assert found[:4] == (reason, "far cell", 3, "cells")
    assert "Picky: far cell (3 cells)." in found.message
    assert short_verdict(explanation, 1) == "Far cell: 3 cells"


@pytest.mark.parametrize(("second_from", "is_wrong"), [(0, False), (2, True)])
def test_wrongly_is_said_of_cannot_win_only_if_the_decision_changed(second_from, is_wrong):
    town = Avenue([1, second_from], objective="wait").carry(0, 1, 10).carry(1, second_from, 10)
    explanation = town.explain(2, 8, dropping_the_last(Drop("dearer", cannot_win=True)))
    found = verdict(explanation, 1)
    assert (found.reason, explanation.lost[1]) == ("cannot_win", True)
    assert ("Wrongly" in found.message) == is_wrong == explanation.wrongly_lost[1]
    assert ("lost no vehicle that could win" in brute_force_sentence(explanation)) != is_wrong


def test_a_verdict_in_a_few_words():
    short = {reason: CASES[reason][0]() for reason in Reason}
    short = {reason: short_verdict(one, len(one.fleet) - 1) for reason, one in short.items()}
    assert short["winner"] == "Winner: adds 0 s of driving"
    assert short["costs_more"] == "Costs more: 70 s"
    assert short["lost_tie"] == "Lost a tie"
    assert short["late_by_road"] == "Late by road: 3 min 10 s"
    assert short["pickup_outside"] == "Pickup too far off its way: 400 m"
    assert verdict_sentence(CASES[Reason.DROPOFF_OUTSIDE][0](), 0).endswith("allows 1.20 km.")


def test_verdicts_and_schedules_name_the_corner():
    city = avenue_city([0, 30], [(0, 0, 10), (1, 20, 8)])
    names = np.array(
        [f"Row {min(ends)}" for ends in zip(city.network.source, city.network.target, strict=True)],
        object,
    )
    named = replace(city, network=replace(city.network, names=names))
    report = explain(run(named, Settings(speed_kph=36, max_wait_s=20)), 1)
    assert "the last stop (at Row 10 & Row 9) would need" in report.vehicle(0)["message"]
    assert report.vehicle(0)["stops"][0]["corner"] == "Row 10 & Row 9"
    assert report.vehicle(1)["message"].startswith("Idle at Row 29 & Row 30, ")
