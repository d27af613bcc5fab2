"""The Explore page: a map to step through, with the request's story beside it."""

from functools import partial

from geoprune.ui.explore.funnel import stage_choice
from geoprune.ui.explore.look import (
    BASEMAP,
    BOXES,
    KEPT_ELLIPSES,
    OPTIONS,
    SPEEDS,
    USUAL_SPEED,
    picture_at_clock,
    show_of,
)
from geoprune.ui.map.controls import PANES, button, row, slot, switch
from geoprune.ui.map.view import current_request, follow_visit
from geoprune.ui.settings_bar import settings_bar
from geoprune.ui.share import share_request
from geoprune.ui.state.address import chosen
from geoprune.ui.state.session import is_first_sight

_SPEED_OPTIONS = "".join(
    f'<option value="{speed}"{" selected" * (speed == USUAL_SPEED)}>{name}</option>'
    for speed, name in SPEEDS.items()
)
_VEHICLE_CONTROLS = row(
    '<label class="gp-switch">Vehicle id <input type="text" data-vehicle size="6"></label>',
    button("↑", gesture={"pick": -1}, description="The vehicle before, among the verdicts"),
    button("↓", gesture={"pick": 1}, description="The vehicle after, among the verdicts"),
    '<label class="gp-switch" title="Keep the camera on this vehicle">'
    '<input type="checkbox" data-follow>Follow</label>',
)


def explore_page() -> None:
    settings_bar()
    shown_request = current_request()
    values = {option: chosen(option) for option in OPTIONS}  # Files are made on another thread.
    show = partial(show_of, value_of=values.__getitem__)
    share_request(shown_request, show=show, picture=lambda own: picture_at_clock(own, show(own)))
    follow_visit(
        "explore/frame",
        shown_request,
        key="explore_map",
        layout=_layout(has_basemap=not shown_request.run_at.scenario.city.is_local),
        tracksRoute="explore/tracks",
        takesClicks=True,
        lookNames=[option.name for option in OPTIONS],
        tellsStory=is_first_sight() and shown_request.run_at.audit is None,
    )


def _layout(*, has_basemap: bool) -> str:
    transport = row(
        button("←", action="previous", description="Previous request", keys="ArrowLeft"),
        button("Play", action="play", keys="Space"),
        button("→", action="next", description="Next request", keys="ArrowRight"),
        '<input type="range" data-clock aria-label="Clock" step="1">',
        '<input type="text" data-time aria-label="Time" title="Type a time, such as 08:14">',
        f'<select data-speed aria-label="Speed of the clock">{_SPEED_OPTIONS}</select>',
        _more(has_basemap=has_basemap),
    )
    beside = "".join(map(slot, ("story", "verdict", "timeline", "notes", "funnel")))
    return (
        f'<div class="gp-explore"><header>{slot("headline")}</header>'
        f'<div class="gp-stage">{PANES}<div class="gp-transport">{transport}</div>{slot("caption")}'
        f'</div><aside aria-label="This request">{beside}</aside></div>'
    )


def _more(*, has_basemap: bool) -> str:
    """All that a newcomer does not need at first sight."""
    parts = (
        _VEHICLE_CONTROLS,
        row(stage_choice()),
        row(
            switch("Boxes", BOXES.name),
            switch("All kept ellipses", KEPT_ELLIPSES.name),
            switch("Online basemap", BASEMAP.name) * has_basemap,
        ),
        row(button("−5 s", gesture={"by_ms": -5000}), button("+5 s", gesture={"by_ms": 5000})),
        slot("totals"),
        slot("links"),
    )
    return f'<details class="gp-more"><summary>More</summary><div>{"".join(parts)}</div></details>'
