"""The Explore page: a map to step through, with the request's story beside it."""

from geoprune.ui.map.controls import PANES, STEP_BUTTONS, button, row, slot, switch
from geoprune.ui.map.view import current_subject, follow_visit
from geoprune.ui.settings_bar import settings_bar

SPEEDS = {0.25: "¼×", 1: "1×", 2: "2×", 5: "5×", 20: "20×", 60: "1 min/s", 180: "3 min/s"}
USUAL_SPEED = 5

_INTRODUCTION = (
    '<p class="gp-introduction">GeoPrune uses geometry to rule out vehicles for a shared '
    "ride. <b>Point at a vehicle</b> to see why, or <b>drag the pickup</b>.</p>"
)
_SPEED_OPTIONS = "".join(
    f'<option value="{speed}"{" selected" * (speed == USUAL_SPEED)}>{name}</option>'
    for speed, name in SPEEDS.items()
)
_TIME_CONTROLS = row(
    STEP_BUTTONS,
    button("−5 s", move={"by_ms": -5000}),
    button("+5 s", move={"by_ms": 5000}),
    button("Play", action="play"),
    f'<select data-speed aria-label="Speed of the clock">{_SPEED_OPTIONS}</select>',
    '<input type="range" data-clock aria-label="Clock" step="1"><output data-time></output>',
)
_VEHICLE_CONTROLS = row(
    '<input type="text" data-vehicle aria-label="Vehicle id" placeholder="Vehicle id" size="8">',
    button("↑", move={"pick": -1}, description="The vehicle before, among the verdicts"),
    button("↓", move={"pick": 1}, description="The vehicle after, among the verdicts"),
    '<label class="gp-switch" title="Keep the camera on this vehicle">'
    '<input type="checkbox" data-follow>Follow</label>',
)
_SWITCHES = row(
    switch("Boxes", "boxes"),
    switch("All kept ellipses", "kept_ellipses"),
    slot("basemap"),
)
_LAYOUT = (
    f'<div class="gp-explore"><div>{_INTRODUCTION}{_TIME_CONTROLS}{PANES}{slot("caption")}</div>'
    f"<aside>{slot('story')}{slot('funnel')}{_VEHICLE_CONTROLS}{slot('verdict')}{slot('totals')}"
    f"{_SWITCHES}</aside></div>"
)


def explore_page() -> None:
    settings_bar()
    follow_visit(
        "explore/frame",
        current_subject(),
        key="explore_map",
        layout=_LAYOUT,
        tracksRoute="explore/tracks",
        takesClicks=True,
    )
