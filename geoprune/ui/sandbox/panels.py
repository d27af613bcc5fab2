"""The words and controls beside the Sandbox's map, as HTML for a frame's slots."""

from html import escape
from typing import Any
from urllib.parse import urlencode

from geoprune import wording
from geoprune.explanation.summary import logged_sentence
from geoprune.lessons.gallery import examples
from geoprune.picture.markup import paragraph
from geoprune.picture.vehicle_layers import roles_at
from geoprune.pruning.registry import pruner_name, pruner_title
from geoprune.ui.map.controls import button, row
from geoprune.ui.request_text import outcome_html, verdict_html
from geoprune.ui.sandbox import commands, edits
from geoprune.ui.sandbox.fields import edit_button, menu, number_box, text_box, tick_box
from geoprune.ui.sandbox.handles import listed_vehicles, stop_name
from geoprune.ui.sandbox.stops_table import stops_html
from geoprune.ui.sandbox.verdict_tag import role_dot, verdict_tag
from geoprune.ui.sandbox.view import CLOSE, View
from geoprune.ui.state import sources
from geoprune.ui.state.snapshots import is_shareable

PRIVATE_LINK = (
    "This is too large for a link, or in a private city, so its address works only in this browser."
)

_USUAL_HINT = "Drag any vehicle or stop. Click a vehicle to change it, or an empty spot to add one."
_OBJECTIVE_TITLES = {"driving": "Added driving", "wait": "The wait", "rider-time": "Riders' time"}
_CLOSE_BUTTON = button("✕", gesture=dict(CLOSE), description="Close")


def title_html(view: View) -> str:
    return text_box("Title", view.snapshot.title, "title")


def hint_html(view: View) -> str:
    """An example's hint stays for as long as its title does."""
    hints = {example.snapshot.title: example.hint for example in examples().values()}
    hint = hints.get(view.snapshot.title, _USUAL_HINT)
    if view.left:
        hint = f"{wording.count(view.left, 'other vehicle')} left behind. {hint}"
    return paragraph(hint, "quiet")


def story_html(view: View) -> str:
    """The outcome, and whatever else must be said of the whole situation."""
    explanation = view.explanation
    logged = logged_sentence(explanation)
    html = (logged and paragraph(logged, "info")) + outcome_html(explanation)
    if (best := explanation.brute_force) != explanation.match:
        choice = "nobody" if best is None else f"vehicle {explanation.vehicle_id(best.vehicle)}"
        html += paragraph(f"Pruning changed this: trying every vehicle gives {choice}.", "error")
    if view.text and not is_shareable(view.text):
        html += (
            f'<p class="gp-quiet" data-testid="private-link">{PRIVATE_LINK} To pass it on, '
            f"{download_link(view, 'download its file')}.</p>"
        )
    return html


def download_link(view: View, words: str) -> str:
    return f'<a href="api/sandbox/file?{escape(urlencode(view.source))}" download>{words}</a>'


def problem_html(view: View) -> str:
    if not view.problem:
        return ""
    return paragraph(f"Not changed. {view.problem}", "error") + _CLOSE_BUTTON


def vehicles_html(view: View) -> str:
    """Each vehicle's short verdict, on the button that chooses it."""
    explanation, listed, lines = view.explanation, listed_vehicles(view), []
    roles = roles_at(explanation)
    for vehicle in listed:
        is_chosen, name = vehicle == view.chosen, escape(str(explanation.vehicle_id(vehicle)))
        choice = "&quot;chosen&quot;: null" if is_chosen else f"&quot;choose&quot;: {vehicle}"
        lines.append(
            f'<li><button type="button" data-gesture="{{{choice}}}" '
            f'aria-pressed="{str(is_chosen).lower()}">'
            f"{role_dot(roles, vehicle)}<b>{name}</b> "
            f"<span>{verdict_tag(explanation, vehicle)}</span></button></li>"
        )
    html = f'<ul class="gp-fleet" aria-label="Vehicles">{"".join(lines)}</ul>'
    if len(listed) < (count := len(view.snapshot.vehicles)):
        html += paragraph(f"These are {len(listed)} of {count:,} vehicles.", "quiet")
        html += edit_button("Keep only those that matter", "cut")
    return html


def vehicle_html(view: View, shown: int) -> str:
    """The stops of the vehicle that the map shows. If it is chosen, they can be changed."""
    if view.chosen is None:
        return stops_html(view, shown)
    vehicle = view.snapshot.vehicles[view.chosen]
    name, seats = str(vehicle.vehicle_id), int(view.explanation.capacities[view.chosen])
    controls = row(
        number_box(commands.SEATS, seats, "seats", of=name),
        edit_button("Add a rider", "add-rider", of=name),
        edit_button("Remove vehicle", "remove-vehicle", of=name),
    )
    is_winner = view.chosen == view.explanation.winner
    verdict = "" if is_winner else verdict_html(view.explanation, view.chosen)
    return f"{stops_html(view, view.chosen)}{controls}<div>{verdict}</div>"


def rules_html(view: View) -> str:
    snapshot = view.snapshot
    settings, request = snapshot.settings, edits.whole_request(snapshot)
    values = vars(settings) | {"max_wait_s": request.max_wait_s}
    if snapshot.request.latest_dropoff_ms is not None:
        values["detour"] = request.detour
    fields = [number_box(commands.PARTY, request.passengers, "party")]
    fields += [number_box(rule, values[name], name) for name, rule in commands.RULES.items()]
    objectives = {name: _OBJECTIVE_TITLES.get(name, name) for name in sources.objectives()}
    fields.append(menu("Cheapest by", objectives, settings.objective_name, "objective"))
    if sources.offered_pruner() is None:  # One from the command line outranks any snapshot's.
        pruners = {name: pruner_title(pruner) for name, pruner in sources.pruners().items()}
        fields.append(menu("Pruner", pruners, pruner_name(snapshot.pruner), "pruner"))
    has_speeds = snapshot.city.network.speed_kph is not None
    fields += [
        tick_box(label, getattr(settings, name), name)
        for name, label in commands.SWITCHES.items()
        if has_speeds or name != "road_speeds"
    ]
    html = f'<div class="gp-rules">{"".join(fields)}</div>'
    if settings.batch_ms:
        others = wording.count(len(snapshot.trips) - 1, "other request")
        html += row(f"In a batch with {others}.", edit_button("Decide it alone", "alone"))
    return html


def banner_html(view: View) -> str:
    """On the map: what can be done at the spot, the stop or the vehicle that was clicked."""
    vehicle = None if view.chosen is None else view.snapshot.vehicles[view.chosen]
    name = "" if vehicle is None else str(vehicle.vehicle_id)
    if view.at_node is not None:
        html = edit_button("Add a vehicle here", "add-vehicle", node=view.at_node)
        rider_of = name or str(_nearest_vehicle_id(view, view.at_node))
        label = f"Add a rider for {rider_of} here"
        return (
            html + edit_button(label, "add-rider", of=rider_of, node=view.at_node) + _CLOSE_BUTTON
        )
    if vehicle is None or view.at_stop is None:
        return ""
    stop = vehicle.stops[view.at_stop]
    about: dict[str, Any] = {"of": name, "stop": view.at_stop}
    is_waiting = any(one[:2] == (stop.request_id, "pickup") for one in vehicle.stops)
    return (
        f"<b>The {escape(stop_name(stop))}</b>"
        + number_box(commands.RIDERS, stop.passengers, "riders", **about)
        + edit_button("Put on board", "on-board", **about) * is_waiting
        + edit_button("Remove rider", "remove-rider", **about)
        + _CLOSE_BUTTON
    )


def _nearest_vehicle_id(view: View, node: int) -> object:
    network, nodes = view.snapshot.city.network, view.explanation.nodes
    squares = (network.x[nodes] - network.x[node]) ** 2 + (network.y[nodes] - network.y[node]) ** 2
    return view.explanation.vehicle_id(int(squares.argmin()))
