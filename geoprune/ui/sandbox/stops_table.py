"""A vehicle's stops as the paper tabulates them: arrival, deadline, the gap between, and slack."""

from html import escape

from geoprune import wording
from geoprune.picture.request_layers import DROPOFF_SIGN, PICKUP_SIGN
from geoprune.snapshots import Stop
from geoprune.ui.map.controls import button
from geoprune.ui.sandbox.fields import edit_button, text_box
from geoprune.ui.sandbox.handles import stop_name
from geoprune.ui.sandbox.view import CLOSE, View

_SLACK = '<abbr title="The delay that this stop and all later ones can bear">Slack</abbr>'


def stops_html(view: View, position: int) -> str:
    """The stops without the request. Those of the chosen vehicle have their controls."""
    vehicle, explanation = view.snapshot.vehicles[position], view.explanation
    if not vehicle.stops:
        return ""
    name, is_chosen, clock = (
        str(vehicle.vehicle_id),
        position == view.chosen,
        view.snapshot.scenario.clock,
    )
    schedule = explanation.fleet.schedule(position)
    times = schedule["arrival_ms"], explanation.deadlines_ms(schedule), schedule["slack_ms"]
    rows = []
    for at, stop in enumerate(vehicle.stops):
        arrival_ms, deadline_ms, slack_ms = (int(column[at + 1]) for column in times)
        spare, slack = _spare(deadline_ms - arrival_ms), wording.duration(slack_ms)
        cells = [escape(_label(at + 1, stop)), clock(arrival_ms), clock(deadline_ms), spare, slack]
        if is_chosen:
            about = f"the {stop_name(stop)}"
            cells[0] = button(_label(at + 1, stop), gesture=CLOSE | {"at_stop": at})
            cells[2] = text_box(f"Deadline of {about}", cells[2], "deadline", of=name, stop=at)
            cells[3:] = [
                spare if deadline_ms < arrival_ms else slack,
                _swap_button("↑", f"Make {about} earlier", name, at - 1) * (at > 0)
                + _swap_button("↓", f"Make {about} later", name, at) * (at + 1 < len(vehicle.stops))
                + edit_button(
                    "✕",
                    "remove-rider",
                    description=f"Remove rider {stop.request_id}",
                    of=name,
                    stop=at,
                ),
            ]
        rest = "".join(f"<td>{cell}</td>" for cell in cells[1:])
        rows.append(f'<tr><th scope="row">{cells[0]}</th>{rest}</tr>')
    last = (_SLACK, "Change") if is_chosen else ("To spare", _SLACK)
    titles = f"{escape(name)}'s stops", "Arrives", "Deadline", *last
    head = "".join(f'<th scope="col">{title}</th>' for title in titles)
    return f'<table class="gp-stops" data-testid="stops"><tr>{head}</tr>{"".join(rows)}</table>'


def _label(number: int, stop: Stop) -> str:
    sign = PICKUP_SIGN if stop.kind == "pickup" else DROPOFF_SIGN
    return f"{sign}{number} Rider {stop.request_id}" + f" ×{stop.passengers}" * (
        stop.passengers > 1
    )


def _spare(spare_ms: int) -> str:
    if spare_ms >= 0:
        return wording.duration(spare_ms)
    return f'<b class="gp-late">{wording.duration(-spare_ms)} late</b>'


def _swap_button(label: str, description: str, vehicle_id: str, stop: int) -> str:
    return edit_button(label, "swap", description=description, of=vehicle_id, stop=stop)
