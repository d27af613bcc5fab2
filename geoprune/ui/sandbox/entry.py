"""Ways into the Sandbox: a moment of a run, an example, or a first situation in any city."""

from urllib.parse import urlencode

import numpy as np

from geoprune.city import City
from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.tables import by_interest
from geoprune.lessons.gallery import examples
from geoprune.picture.scene import MAX_VERDICTS
from geoprune.settings import Settings
from geoprune.snapshots import Snapshot, Trip, Vehicle, smallest, snapshot_of
from geoprune.snapshots.limits import MAX_TITLE_CHARS
from geoprune.snapshots.scenario import times_for
from geoprune.ui.map.controls import button
from geoprune.ui.sandbox import edits
from geoprune.ui.sandbox.parameters import CHOSEN, LEFT, SNAPSHOT
from geoprune.ui.state import sources, url
from geoprune.ui.state.shown_request import ShownRequest
from geoprune.ui.state.snapshots import snapshot_text
from geoprune.ui.state.uploads import UPLOADS
from geoprune.ui.state.visit import Visit

_MOST_TELLING = 3
_MOST_NODES_TRIED = 5000
_RIDE_MS, _BUSY_MS, _IDLE_MS, _FAR_MS = 300_000, 80_000, 150_000, 420_000


def edit_link(visit: Visit) -> str:
    """The Sandbox, with the decision that a visit shows."""
    return url.link("sandbox", visit, edit="1")


def snapshot_link(
    snapshot: Snapshot, visit: Visit, *, vehicle_id: str | None = None, left: int = 0
) -> str:
    """The run's parameters stay in it, so that the other pages are found as they were."""
    own = SNAPSHOT.params(snapshot_text(snapshot, visit.browser))
    own |= CHOSEN.params(vehicle_id) | LEFT.params(left)
    return url.link(
        "sandbox", visit.at(request=None if visit.snapshot else visit.bookmark.request_id), **own
    )


def moment_link(shown_request: ShownRequest, visit: Visit) -> str:
    """The Sandbox with the vehicles that matter. A snapshot of only a few comes over whole."""
    explanation, run_at = shown_request.explanation, shown_request.run_at
    if run_at.snapshot is not None and len(explanation.fleet) <= MAX_VERDICTS:
        snapshot = snapshot_of(explanation)
    else:
        snapshot = moment_to_edit(explanation, run_at.vehicle)
    left = len(explanation.fleet) - len(snapshot.vehicles)
    return snapshot_link(snapshot, visit, vehicle_id=run_at.vehicle_id, left=left)


def edit_button(visit: Visit) -> str:
    return button("Edit this moment", go=edit_link(visit))


def debug_link(text: str, vehicle_id: str | None) -> str:
    """The Debug page, on a snapshot as `snapshot=` has it."""
    chosen = {} if vehicle_id is None else {"vehicle": vehicle_id}
    return f"debug?{urlencode({'snapshot': text} | chosen)}"


def moment_to_edit(explanation: Explanation, chosen: int | None = None) -> Snapshot:
    """The decision with the vehicles that matter and the chosen one, and all their riders."""
    request_id = explanation.request_id(explanation.request.number)
    whole = snapshot_of(explanation)
    title = whole.title or f"Request {request_id} in {whole.city.name}"
    telling = [*by_interest(explanation)[:_MOST_TELLING].tolist(), chosen]
    ids = [explanation.vehicle_id(vehicle) for vehicle in telling if vehicle is not None]
    return smallest(whole, ids, riders=False).replace(title=title[:MAX_TITLE_CHARS])


def example_snapshot(name: str, browser: str | None) -> Snapshot:
    """One of the gallery, by default its first, or a start in a city. Raises InputError."""
    if (example := examples().get(name or next(iter(examples())))) is not None:
        snapshot = example.snapshot
    elif name in sources.titles():
        snapshot = first_situation(sources.public_city(name))
    elif name == sources.OWN_CITY and (uploads := UPLOADS.of_browser(browser)):
        snapshot = first_situation(uploads[-1].city)
    elif name == sources.OWN_CITY:
        raise InputError("This browser has uploaded no city, or it is no longer kept.")
    else:
        raise InputError(f'There is no example "{name:.40}".')
    pruner = sources.offered_pruner()
    return snapshot if pruner is None else snapshot.replace(pruner=pruner)


def first_situation(city: City) -> Snapshot:
    """A ride from the middle of a city, with one busy vehicle and two idle ones round it."""
    network, settings = city.network, Settings()
    times = times_for(network, settings)
    origin = int(
        np.hypot(network.x - np.median(network.x), network.y - np.median(network.y)).argmin()
    )
    nodes = np.arange(0, len(network), len(network) // _MOST_NODES_TRIED + 1)
    nodes = nodes[nodes != origin]
    from_pickup_ms = times.between_each(np.full(len(nodes), origin), nodes)
    to_pickup_ms = times.between_each(nodes, np.full(len(nodes), origin))
    destination = int(nodes[np.abs(from_pickup_ms - _RIDE_MS).argmin()])
    to_dropoff_ms = times.between_each(nodes, np.full(len(nodes), destination))

    def nearest(off_ms: np.ndarray) -> int:
        return int(nodes[np.abs(off_ms).argmin()])

    direct_ms = times.between(origin, destination)
    astray_ms = to_pickup_ms + direct_ms - to_dropoff_ms
    vehicles = (
        Vehicle("A", nearest(np.abs(to_pickup_ms - _BUSY_MS) + astray_ms)),
        Vehicle("B", nearest(to_pickup_ms - _IDLE_MS)),
        Vehicle("C", nearest(to_pickup_ms - _FAR_MS)),
    )
    title = f"A ride in {city.name}"[:MAX_TITLE_CHARS]
    snapshot = Snapshot(city, Trip(origin, destination), vehicles, settings, title)
    on_the_way_ms = from_pickup_ms + to_dropoff_ms - direct_ms
    dropoff = nearest(np.abs(to_dropoff_ms - _BUSY_MS) + on_the_way_ms)
    snapshot = edits.add_rider(snapshot, "A", vehicles[0].node, dropoff)
    return edits.put_on_board(snapshot, "A", 0)
