"""How Explore's map is looked at. js/look.js keeps these in the address."""

from collections.abc import Callable
from typing import Any

from geoprune.explanation.reasons import Stage
from geoprune.picture.scene import Picture, Show, later_picture, picture_of
from geoprune.ui.state.parameters import Parameter, choice, switch, text
from geoprune.ui.state.shown_request import ShownRequest

STAGES = {stage.name.lower(): stage for stage in Stage}
SPEEDS = {0.25: "¼×", 1: "1×", 2: "2×", 5: "5×", 20: "20×", 60: "1 min/s", 180: "3 min/s"}
USUAL_SPEED = 5

STAGE = choice("stage", STAGES, "candidate")
BOXES, KEPT_ELLIPSES, BASEMAP = map(switch, ("boxes", "kept_ellipses", "basemap"))
OPTIONS: tuple[Parameter[Any], ...] = STAGE, BOXES, KEPT_ELLIPSES, BASEMAP
CAMERA, FOLLOW = (text(name, tied_to=("city", "request", "time")) for name in ("camera", "follow"))
"""Only the browser reads these two. They are declared to be dropped when the view moves on."""


def show_of(shown_request: ShownRequest, value_of: Callable[[Parameter[Any]], Any]) -> Show:
    """A stage that the run's pruner does not have is taken for the usual one."""
    stage = STAGES[value_of(STAGE)]
    return Show(
        shown_request.run_at.vehicle,
        stage=stage if stage in shown_request.explanation.funnel() else Stage.CANDIDATE,
        boxes=value_of(BOXES),
        kept_ellipses=value_of(KEPT_ELLIPSES),
    )


def picture_at_clock(shown_request: ShownRequest, show: Show) -> Picture:
    if shown_request.fleet is shown_request.explanation.fleet:
        return picture_of(shown_request.explanation, show)
    return later_picture(shown_request.explanation, shown_request.fleet, show)
