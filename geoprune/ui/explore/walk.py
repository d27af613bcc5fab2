"""Walk through: one decision, a check at a time. js/walk.js asks for each step in turn."""

from typing import NamedTuple

import numpy as np

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.near_misses import left_after, near_misses
from geoprune.explanation.reasons import Stage
from geoprune.explanation.summary import outcome_sentence
from geoprune.picture.drawing import Drawing
from geoprune.picture.markup import paragraph
from geoprune.picture.request_layers import request_focus
from geoprune.picture.scene import Picture, Show, stacked
from geoprune.picture.schedule_layers import draw_ellipses
from geoprune.picture.thinning import thinning_crowd
from geoprune.picture.verdict_layers import draw_verdict
from geoprune.pruning import rules
from geoprune.pruning.registry import pruner_name
from geoprune.ui.map.controls import button

_CHECKS = {
    rules.BOX: ("Boxes", Stage.BOX_HIT, "the index finds no box of theirs that fits the request"),
    rules.SHAPE: ("Shapes", Stage.INSIDE_SHAPE, "in the box, but outside the shape itself"),
    rules.SEATS: ("Seats", Stage.FREE_SEAT, "full where they pass near enough"),
    rules.STRAIGHT_TIME: ("Straight line", Stage.SEATS_AND_TIME, "late even in a straight line"),
    rules.ROAD_TIME: ("Road", Stage.CANDIDATE, "late by road"),
}
MAX_STEP = len(_CHECKS) + 1


class WalkStep(NamedTuple):
    title: str
    sentence: str
    stage: Stage
    """The funnel's bar that shrinks."""
    left: np.ndarray
    check: int | None = None


def walk_steps(explanation: Explanation) -> list[WalkStep]:
    """From every busy vehicle to the winner. Another pruner has one step for all its checks."""
    busy = wording.count(int(explanation.busy.sum()), "busy vehicle")
    steps = [WalkStep("Start", f"{busy} might take it.", Stage.BUSY, explanation.busy)]

    def add(title: str, stage: Stage, why: str, left: np.ndarray, check: int | None) -> None:
        out = int((steps[-1].left & ~left).sum())
        sentence = f"{out:,} out: {why}." if out else "None is ruled out."
        steps.append(WalkStep(title, f"{sentence} {int(left.sum()):,} left.", stage, left, check))

    if explanation.uses_geoprune:
        for check, words in _CHECKS.items():
            add(*words, left_after(explanation, check), check)
    else:
        why = f"not found by {pruner_name(explanation.pruner_choice)}"
        add("Pruner", Stage.CANDIDATE, why, explanation.in_stage(Stage.CANDIDATE), None)
    won = explanation.in_stage(Stage.WINNER)
    return [*steps, WalkStep("Winner", outcome_sentence(explanation), Stage.WINNER, won)]


def walk_picture(
    explanation: Explanation, steps: list[WalkStep], number: int, pointed: int | None
) -> Picture:
    """Those that a step rules out fade, and one of them, or the winner, shows why."""
    step, drawing = steps[number], Drawing(explanation)
    example = explanation.winner if number + 1 == len(steps) else None
    if step.check is not None:
        example = near_misses(explanation).get(step.check)
    show = Show(pointed=example if pointed is None else pointed, boxes=step.check == rules.BOX)
    if show.asked is not None:
        draw_verdict(drawing, show.asked)
        draw_ellipses(drawing, show.asked, boxes=show.boxes)
    crowd, keys = thinning_crowd(drawing, steps[max(number - 1, 0)].left, step.left)
    picture = stacked(drawing, show, crowd, keys)
    picture.focus = request_focus(explanation)
    return picture


def walk_banner(steps: list[WalkStep], number: int) -> str:
    step = steps[number]
    return (
        f'<div class="gp-walk" role="status"><b>{number + 1}/{len(steps)} {step.title}</b>'
        f"{paragraph(step.sentence)}</div>"
        + button("◂", action="walkBack", description="The stage before")
        + button("▸", action="walkOn", description="The next stage")
        + button("Done", action="walkEnd")
    )
