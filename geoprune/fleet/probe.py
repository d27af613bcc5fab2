"""Fast travel times to and from the two ends of the request being decided."""

from typing import Annotated

import numpy as np

from geoprune.compiled import Record, Rows, inlined, kernel, rows_of
from geoprune.network.adjacency import Adjacency
from geoprune.network.travel_times import TravelTimes

_NO_HUB_MS = 2**31  # above any real time, yet adding one to it cannot overflow 32 bits
_KNOWN = rows_of(stamp=np.int32, ms=np.int32)


class Reach(Record):
    """Times between one node and all others, in one direction.

    The node's label is spread out by hub, which makes a time one short loop over the other
    node's label. Each time is remembered until the node changes.
    """

    own_labels: Adjacency
    other_labels: Adjacency
    node: int
    hub_ms: Annotated[Rows, np.dtype(np.uint32)]
    known: Annotated[Rows, _KNOWN]
    lookups: int

    def __init__(self, own_labels: Adjacency, other_labels: Adjacency) -> None:
        self.own_labels, self.other_labels = own_labels, other_labels
        node_count = len(own_labels.first) - 1
        self.node = -1
        self.hub_ms = np.full(node_count, _NO_HUB_MS, np.uint32)
        self.known = np.full(node_count, -1, _KNOWN)


class Probe(Record):
    """One request as kernels see it. `Fleet.focus` fills it in."""

    number: int
    time_ms: int
    origin: int
    destination: int
    passengers: int
    direct_ms: int
    latest_pickup_ms: int
    latest_dropoff_ms: int
    to_origin: Reach
    from_origin: Reach
    to_destination: Reach
    from_destination: Reach

    def __init__(self, times: TravelTimes) -> None:
        self.to_origin = Reach(times.from_hubs, times.to_hubs)
        self.from_origin = Reach(times.to_hubs, times.from_hubs)
        self.to_destination = Reach(times.from_hubs, times.to_hubs)
        self.from_destination = Reach(times.to_hubs, times.from_hubs)

    @property
    def lookups(self) -> int:
        """How many travel times have been asked for, remembered ones included."""
        reaches = self.to_origin, self.from_origin, self.to_destination, self.from_destination
        return sum(reach.lookups for reach in reaches)


@kernel
def aim(
    probe: Probe,
    number: int,
    time_ms: int,
    origin: int,
    destination: int,
    passengers: int,
    direct_ms: int,
    latest_pickup_ms: int,
    latest_dropoff_ms: int,
) -> None:
    """Point the probe at a Request. Raises IndexError if its nodes are not in the network."""
    node_count = len(probe.to_origin.known)
    if not (0 <= origin < node_count and 0 <= destination < node_count):
        raise IndexError("The request's nodes are not in the network.")
    probe.number, probe.time_ms, probe.passengers = number, time_ms, passengers
    probe.origin, probe.destination, probe.direct_ms = origin, destination, direct_ms
    probe.latest_pickup_ms, probe.latest_dropoff_ms = latest_pickup_ms, latest_dropoff_ms
    centre_on(probe.to_origin, probe.origin)
    centre_on(probe.from_origin, probe.origin)
    centre_on(probe.to_destination, probe.destination)
    centre_on(probe.from_destination, probe.destination)


@kernel
def centre_on(reach: Reach, node: int) -> None:
    labels, hub_ms = reach.own_labels, reach.hub_ms
    if reach.node >= 0:
        for arc in labels.arcs[labels.first[reach.node] : labels.first[reach.node + 1]]:
            hub_ms[arc.node] = _NO_HUB_MS
    for arc in labels.arcs[labels.first[node] : labels.first[node + 1]]:
        hub_ms[arc.node] = arc.ms
    reach.node = node


@inlined
def reach_ms(reach: Reach, node: int) -> int:
    """The road time between the reach's own node and this one."""
    reach.lookups += 1
    known = reach.known[node]
    if known.stamp != reach.node:
        known.stamp, known.ms = reach.node, _scan(reach, node)
    return known.ms


@kernel
def _scan(reach: Reach, node: int) -> int:
    labels, hub_ms = reach.other_labels, reach.hub_ms
    least = np.uint32(_NO_HUB_MS)
    for arc in labels.arcs[labels.first[node] : labels.first[node + 1]]:
        least = min(least, np.uint32(hub_ms[arc.node] + arc.ms))
    return int(least)
