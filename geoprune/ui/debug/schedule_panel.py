"""A vehicle's schedule before and after the insertion, as a timeline and as a table."""

from collections.abc import Callable
from html import escape
from typing import Any

from geoprune import wording
from geoprune.explanation.evidence import Offer, offer_of
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.tables import stop_records
from geoprune.picture.request_layers import DROPOFF_SIGN, PICKUP_SIGN
from geoprune.picture.scene import Show, picture_of
from geoprune.picture.timeline import timeline_svg
from geoprune.ui.debug.choices import panel_html
from geoprune.ui.debug.picture import Overlay
from geoprune.ui.state.shown_request import ShownRequest

_TIMELINE_PX = 600


def schedule_panel(shown_request: ShownRequest) -> Overlay | None:
    explanation, vehicle = shown_request.explanation, shown_request.vehicle
    if vehicle is None:
        return None
    offer = offer_of(explanation, vehicle)
    timeline = timeline_svg(picture_of(explanation, Show(vehicle)), _TIMELINE_PX)
    panel_html("schedule", timeline + stops_html(explanation, offer))
    return Overlay(None, int(offer.insertion.pickup_slot), int(offer.insertion.dropoff_slot))


def stops_html(explanation: Explanation, offer: Offer) -> str:
    """A row for each stop with the request. What it changes reads "before → after"."""
    schedules = explanation.fleet.schedule(offer.vehicle), offer.schedule
    before, after = (
        {(stop["kind"], stop["request_id"]): stop for stop in stop_records(explanation, schedule)}
        for schedule in schedules
    )

    def clock(seconds: float | None) -> str:
        return "" if seconds is None else explanation.scenario.clock(seconds * 1000)

    columns: dict[str, tuple[str, Callable[[Any], str]]] = {
        "Arrival": ("arrival_s", clock),
        "Departure": ("departure_s", clock),
        "Deadline": ("deadline_s", clock),
        "Ride limit": ("ride_deadline_s", clock),
        "Slack": ("slack_s", lambda seconds: wording.duration(seconds * 1000)),
        "On board": ("onboard_after", str),
    }
    if not explanation.scenario.settings.stop_ms:
        del columns["Departure"]
    if all(stop["ride_deadline_s"] is None for stop in after.values()):
        del columns["Ride limit"]
    rows, numbers = [], {key: number for number, key in enumerate(before, 1)}
    for (kind, request_id), stop in after.items():
        old = before.get((kind, request_id))
        sign = PICKUP_SIGN if kind == "pickup" else DROPOFF_SIGN
        name = (
            f"{sign}{numbers[kind, request_id]} Rider {request_id}" if old else f"{sign} New rider"
        )
        cells = (
            _change(show((old or stop)[key]), show(stop[key])) for key, show in columns.values()
        )
        rows.append(f'<tr><th scope="row">{escape(name)}</th>{"".join(cells)}</tr>')
    head = "".join(f'<th scope="col">{title}</th>' for title in ("Stop", *columns))
    return f'<table class="gp-rows"><tr>{head}</tr>{"".join(rows)}</table>'


def _change(before: str, after: str) -> str:
    earlier = "" if before == after else f"<nobr>{before} →</nobr> "
    return f"<td>{earlier}<nobr>{after}</nobr></td>"
