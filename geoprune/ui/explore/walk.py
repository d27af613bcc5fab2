"""Walk through: one decision, a check at a time. js/walk.js asks for each step in turn."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geoprune import wording
from geoprune.explanation.checkpoints import left_after, near_misses
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import Stage
from geoprune.explanation.summary import outcome_sentence
from geoprune.picture.drawing import Drawing
from geoprune.picture.layers import dots
from geoprune.picture.legend import REQUEST_KEYS, dot_key
from geoprune.picture.markup import paragraph
from geoprune.picture.palette import ORANGE, Role
from geoprune.picture.request_layers import request_focus, request_shape_layers
from geoprune.picture.scene import FADED, Scene, stack
from geoprune.picture.schedule_layers import draw_ellipses
from geoprune.picture.streets import streets_of
from geoprune.picture.vehicle_layers import ROLES, drawn_vehicles, roles_at, undrawn_note
from geoprune.picture.verdict_layers import draw_verdict
from geoprune.pruning import rules
from geoprune.pruning.registry import pruner_name
from geoprune.ui.map.controls import button

_CHECKS = {
    rules.BOX: ("Boxes", Stage.BOX_HIT, "the index finds no box of theirs that fits the request"),
    rules.SHAPE: ("Shapes", Stage.INSIDE_SHAPE, "in the box, but outside the shape itself"),
    rules.SEATS: ("Seats", Stage.SEATS_AND_TIME, "full where they pass near enough"),
    rules.STRAIGHT_TIME: ("Straight line", Stage.SEATS_AND_TIME, "late even in a straight line"),
    rules.ROAD_TIME: ("Road", Stage.CANDIDATE, "late by road"),
}
MAX_STEP = len(_CHECKS) + 1
_FADE_MS = 1400
_STILL_IN = Role.KEPT.value._replace(radius_px=4.5, title="Still in")
_OUT = _STILL_IN._replace(colour=ORANGE, title="Out", meaning="Ruled out by now.")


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


def walk_scene(
    explanation: Explanation, steps: list[WalkStep], number: int, hovered: int | None
) -> Scene:
    """Those that a step rules out fade, and one of them, or the winner, shows why."""
    step, drawing = steps[number], Drawing(explanation)
    positions = streets_of(explanation.scenario.city.network).positions(explanation.fleet)
    roles, drawn = roles_at(explanation), drawn_vehicles(explanation, [hovered])
    # Each step's losers keep a layer throughout, so that deck.gl can fade it.
    groups = [("idle", drawn & ~explanation.busy, Role.IDLE.value, True)]
    for at, (before, after) in enumerate(pairwise(steps), 1):
        is_out = at <= number
        groups.append((f"out-{at}", before.left & ~after.left, (_STILL_IN, _OUT)[is_out], is_out))
    groups.append(("last", steps[-1].left & explanation.busy, _STILL_IN, False))
    crowd = []
    for name, mask, mark, is_faded in groups:
        vehicles = np.flatnonzero(mask)
        crowd.append(dots(f"walk-{name}", {"p": positions[vehicles], "vehicle": vehicles}, mark))
        crowd[-1].opacity, crowd[-1].radius_scale = (FADED, 0.75) if is_faded else (1, 1)
        crowd[-1].transitions = {"opacity": _FADE_MS, "radiusScale": _FADE_MS}
    is_last, has_boxes = number + 1 == len(steps), step.check == rules.BOX
    example = explanation.winner if is_last else None
    if step.check is not None:
        example = near_misses(explanation).get(step.check)
    if (shown := example if hovered is None else hovered) is not None:
        colour = ROLES[roles[shown]].value.colour
        draw_verdict(drawing, shown, positions, colour)
        if has_boxes:
            draw_ellipses(drawing, explanation.fleet, shown, colour, boxes=True)
    scene = Scene(
        request_shape_layers(explanation, boxes=has_boxes),
        [dot_key(_STILL_IN), dot_key(_OUT), dot_key(Role.IDLE.value), *REQUEST_KEYS],
        [undrawn_note(explanation, drawn)],
        request_focus(explanation),
    )
    stack(scene, drawing, crowd, positions, roles, hovered=hovered)
    return scene


def walk_banner(steps: list[WalkStep], number: int) -> str:
    step = steps[number]
    return (
        f'<div class="gp-walk" role="status"><b>{number + 1}/{len(steps)} {step.title}</b>'
        f"{paragraph(step.sentence)}</div>"
        + button("◂", action="walkBack", description="The stage before")
        + button("▸", action="walkOn", description="The next stage")
        + button("Done", action="walkEnd")
    )
