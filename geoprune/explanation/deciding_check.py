"""Of the checks that a pruned vehicle failed, the one that its verdict and picture are about."""

from functools import cache
from typing import NamedTuple

import numpy as np

from geoprune.compiled import Ints, OneRow, Rows
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.questions import cases_after
from geoprune.fleet.schedule import Breach, limit_behind
from geoprune.pruning.rules import BOX, CHECKS, PASSED, Q1, Q2, Q3, Q4, SEATS, SHAPE, STRAIGHT_TIME


class FailedCheck(NamedTuple):
    check: int
    answer: OneRow
    """The ANSWER row that failed it by least."""

    @property
    def is_pickup(self) -> bool:
        return self.answer["question"] in (Q1, Q3)

    @property
    def is_in_leg(self) -> bool:
        """Whether the new stop would go into a leg, and not after the last stop."""
        return bool(self.answer["question"] <= Q2)

    @property
    def is_rebalancing_unseen(self) -> bool:
        """Whether it is inside the circle, and a low bound speed has shrunk its drive's box."""
        is_inside = self.answer["need_m"] <= self.answer["allowed_m"]
        return bool(self.check == BOX and self.answer["leg"] == 0 and is_inside)

    @property
    def lateness(self) -> tuple[int, bool]:
        """For a check of time: its excess, and whether that is the leg's and not the new stop's."""
        late_ms, overrun_ms = map(int, _lateness_ms(self.answer, self.check))
        return max(late_ms, overrun_ms), overrun_ms > late_ms


def closing_check(explanation: Explanation, vehicle: int) -> int:
    """The check that closed a busy vehicle's last insertion case, or PASSED if none did."""
    return _closing_check(*explanation.furthest[:, vehicle].tolist())


@cache
def _closing_check(*furthest: int) -> int:
    return next((check for check in CHECKS if not cases_after(np.array(furthest), check)), PASSED)


def deciding_check(explanation: Explanation, vehicle: int) -> FailedCheck:
    """For a busy vehicle that GeoPrune pruned, its `closing_check` and the nearest miss at that."""
    if (known := explanation.failed_checks.get(vehicle)) is None:
        known = explanation.failed_checks[vehicle] = _deciding_check(explanation, vehicle)
    return known


def _deciding_check(explanation: Explanation, vehicle: int) -> FailedCheck:
    furthest, answers = explanation.furthest[:, vehicle].tolist(), explanation.answers_of(vehicle)
    check = _closing_check(*furthest)
    mattered = _questions_that_mattered(check, *furthest)
    if check <= SHAPE:
        excess = answers["need_m"] - answers["allowed_m"]
    else:
        excess = (
            answers["excess_riders"]
            if check == SEATS
            else np.maximum(*_lateness_ms(answers, check))
        )
    rows = zip(
        excess.tolist(), answers["question"].tolist(), answers["outcome"].tolist(), strict=True
    )
    _, nearest = min(
        (miss, at)
        for at, (miss, question, outcome) in enumerate(rows)
        if question in mattered and (outcome == check or check <= SHAPE)
    )
    return FailedCheck(check, answers[nearest])


@cache
def _questions_that_mattered(check: int, *furthest: int) -> tuple[int, ...]:
    """Only those of a case that was still open."""
    if check <= SHAPE:
        return (Q1, Q3) if furthest[Q1] <= check else (Q2, Q4)
    dropoff = max(furthest[Q2], furthest[Q4])
    needs_dropoff = furthest[Q1] > check or (furthest[Q1] == check and dropoff <= check)
    is_open = {Q1: dropoff >= check, Q2: needs_dropoff, Q3: True, Q4: needs_dropoff}
    return tuple(
        question for question in is_open if is_open[question] and furthest[question] == check
    )


def first_to_suffer(schedule: Rows, failed: FailedCheck) -> tuple[int, Breach]:
    """For a leg that would overrun: the row whose deadline sets its slack, and what breaks."""
    leg = int(failed.answer["leg"])
    row = leg + int((schedule["deadline_ms"] - schedule["arrival_ms"])[leg:].argmin())
    stop, overrun_ms = schedule[row], failed.lateness[0]
    return row, Breach(limit_behind(stop), int(stop["request"]), overrun_ms)


def _lateness_ms(answers: Rows | OneRow, check: int) -> tuple[Ints, Ints]:
    way = "straight" if check == STRAIGHT_TIME else "road"
    return answers[f"{way}_late_ms"], answers[f"{way}_overrun_ms"]
