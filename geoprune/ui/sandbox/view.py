"""What the Sandbox is showing, and the view that the visitor's latest gesture leads to."""

from dataclasses import dataclass, replace
from functools import cached_property

from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.picture.scene import MAX_VERDICTS, Show
from geoprune.snapshots import Snapshot
from geoprune.snapshots.limits import MAX_STOPS_A_VEHICLE
from geoprune.ui.map.gestures import nearest_node
from geoprune.ui.routing import Query
from geoprune.ui.sandbox import commands, edits
from geoprune.ui.sandbox.entry import example_snapshot
from geoprune.ui.sandbox.parameters import CHOSEN, EXAMPLE, LEFT, SNAPSHOT
from geoprune.ui.state.snapshots import read_snapshot_text, snapshot_text

MAX_LISTED = MAX_VERDICTS

GESTURES = {
    "choose": "choose the vehicle at this position in the fleet",
    "hover": "draw the vehicle at this position, without choosing it",
    "click": "offer what can be added at this place",
    "at_node": "go on offering that, at this node",
    "at_stop": "offer what can be done with the rider of this stop of the chosen vehicle",
}
CLOSE = {"at_node": None, "at_stop": None}
"""The gesture that takes such an offer away."""


@dataclass(frozen=True)
class View:
    snapshot: Snapshot
    text: str = ""
    """The snapshot as `snapshot=` has it, unless it is still an example."""
    example: str = ""
    chosen_id: str = ""
    left: int = 0
    at_node: int | None = None
    at_stop: int | None = None
    problem: str = ""
    """Why the latest edit was not made."""

    @cached_property
    def explanation(self) -> Explanation:
        return self.snapshot.explanation()

    @cached_property
    def chosen(self) -> int | None:
        """The chosen vehicle's position, if it is still there."""
        ids = [str(vehicle.vehicle_id) for vehicle in self.snapshot.vehicles]
        return ids.index(self.chosen_id) if self.chosen_id in ids else None

    def show(self, pointed: int | None = None) -> Show:
        is_few = len(self.snapshot.vehicles) <= MAX_LISTED
        return Show(self.chosen, pointed, verdicts="all" if is_few else "chosen")

    @property
    def source(self) -> dict[str, str]:
        """The parameter that names the snapshot."""
        return SNAPSHOT.params(self.text) or EXAMPLE.params(self.example)

    @property
    def params(self) -> dict[str, str]:
        """Those that ask for this view again."""
        chosen = {} if self.chosen is None else CHOSEN.params(self.chosen_id)
        offers = {name: str(at) for name in CLOSE if (at := getattr(self, name)) is not None}
        return self.source | chosen | LEFT.params(self.left) | offers


def snapshot_named(text: str, example: str, browser: str | None) -> Snapshot:
    """Raises InputError if the link is faulty, or to something that has gone."""
    return read_snapshot_text(text, browser) if text else example_snapshot(example, browser)


def view_for(query: Query) -> View:
    """The view after the GESTURES or an edit."""
    text, example = query.get(SNAPSHOT), query.get(EXAMPLE)
    snapshot = snapshot_named(text, example, query.browser)
    view = View(snapshot, text, example, query.get(CHOSEN), query.get(LEFT))
    if "edit" in query.params:
        return _after_edit(view, query)
    if (choice := query.whole("choose", 0, len(snapshot.vehicles) - 1, default=None)) is not None:
        return replace(view, chosen_id=str(snapshot.vehicles[choice].vehicle_id))
    if (click := query.place("click", default=None)) is not None:
        return replace(view, at_node=nearest_node(snapshot.city.network, click))
    at_stop = query.whole("at_stop", 0, MAX_STOPS_A_VEHICLE, default=None)
    stops = () if view.chosen is None else snapshot.vehicles[view.chosen].stops
    if at_stop is not None and at_stop < len(stops):
        return replace(view, at_stop=at_stop)
    last_node = len(snapshot.city.network) - 1
    return replace(view, at_node=query.whole("at_node", 0, last_node, default=None))


def _after_edit(view: View, query: Query) -> View:
    """The vehicle that it touched is chosen. An edit that cannot stand changes nothing."""
    before, chosen_id = view.snapshot, query.text("of", default=view.chosen_id)
    if query.text("edit") == "add-vehicle":
        chosen_id = str(edits.next_vehicle_id(before))
    try:
        after = commands.edited(before, query)
        if after is before:
            return replace(view, chosen_id=chosen_id)
        edited = View(after, snapshot_text(after, query.browser), "", chosen_id, view.left)
        edited.explanation  # noqa: B018  The engine may refuse too: a speed, or a user's own code.
    except InputError as error:
        return replace(view, problem=error.problem)
    return edited
