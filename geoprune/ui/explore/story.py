"""A first visit's story: one request in five beats. js/story.js asks for each in turn."""

from dataclasses import replace
from typing import NamedTuple

from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import Stage
from geoprune.picture.drawing import Drawing
from geoprune.picture.marks import Labels
from geoprune.picture.markup import coloured
from geoprune.picture.palette import KEPT, LOST, PRUNED, REQUEST, SLACK, WINNER
from geoprune.picture.request_layers import end_layers
from geoprune.picture.scene import Picture, Show, picture_of, stacked
from geoprune.picture.schedule_layers import draw_ellipses
from geoprune.picture.thinning import thinning_crowd
from geoprune.picture.verdict_layers import draw_tried
from geoprune.wording import count

BEATS = ASKS, OPENS, FADES, TRIES, WINS = range(5)
INVITATION = "over"
"""What follows the last beat, until the visitor does something."""
OPENING_MS = 900

_MAX_TRIED_DRAWN = 12


class Beat(NamedTuple):
    html: str
    hold_ms: int
    stage: Stage
    """The funnel's bar that it has come to."""


def beat_of(explanation: Explanation, number: int) -> Beat:
    fleet, tried = len(explanation.fleet), len(explanation.candidates)
    everyone, rest = count(fleet, "vehicle"), count(fleet - tried, "vehicle")
    shapes = f"{coloured('A circle', REQUEST)} and {coloured('ellipses', SLACK)}"
    few = coloured(f"{tried:,} {'is' if tried == 1 else 'are'} left", KEPT)
    return [
        Beat(f"{coloured('A rider', REQUEST)} asks. Which of {everyone} goes?", 1900, Stage.BUSY),
        Beat(f"{shapes} show how far anyone can go and still be on time.", 2500, Stage.BUSY),
        Beat(
            f"{coloured(rest, PRUNED)} can be ruled out, with no route tried.",
            2100,
            Stage.CANDIDATE,
        ),
        Beat(f"{few}, and only their routes are tried.", 1800, Stage.FEASIBLE),
        Beat(_ending(explanation), 2700, Stage.WINNER),
    ][number]


def beat_banner(beat: Beat) -> str:
    way_out = "<small>Any key or click skips</small>"
    return f'<div class="gp-story" role="status">{beat.html}{way_out}</div>'


def beat_picture(explanation: Explanation, number: int) -> Picture:
    """The scene stays put, and each beat adds to it."""
    last = picture_of(explanation)
    if number == WINS:
        return last
    drawing, busy = Drawing(explanation), explanation.busy
    before = busy if number <= FADES else explanation.is_candidate
    crowd, keys = thinning_crowd(
        drawing, before, busy if number < FADES else explanation.is_candidate
    )
    if number >= OPENS and explanation.winner is not None:
        draw_ellipses(drawing, explanation.winner)
    if number == TRIES:
        draw_tried(drawing, explanation.candidates[:_MAX_TRIED_DRAWN].tolist())
    picture = stacked(drawing, Show(), crowd, keys)
    if number == ASKS:
        picture.layers = [*crowd, *end_layers(explanation)]
    picture.focus = last.focus
    return picture


def invite_drag(picture: Picture) -> None:
    for at, layer in enumerate(picture.layers):
        if isinstance(layer, Labels) and layer.id == "pickup-label":
            rows = [row | {"label": f"{row['label']}: drag me"} for row in layer.data]
            picture.layers[at] = replace(layer, data=rows, size_px=15)


def _ending(explanation: Explanation) -> str:
    everyone = f"all {len(explanation.fleet):,}"
    if explanation.brute_force != explanation.match:
        return f"Trying {everyone} would {coloured('choose otherwise', LOST)}."
    if explanation.winner is None:
        return f"None gets the ride, and trying {everyone} would end the same way."
    wins = coloured(f"Vehicle {explanation.vehicle_id(explanation.winner)} wins", WINNER)
    return f"{wins}: the one that trying {everyone} would choose."
