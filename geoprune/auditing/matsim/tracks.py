"""From the moves of MATSim's vehicles to their places."""

import numpy as np
import pandas as pd

from geoprune.auditing.log import NOWHERE, in_order, place_rows
from geoprune.auditing.matsim.events import (
    ARRIVES,
    COMES_ON,
    GOES_OFF,
    PASSES,
    RELOCATES,
    Tracks,
)
from geoprune.auditing.matsim.link_ends import START_S, stop_id
from geoprune.compiled import Ints, Rows
from geoprune.network.graph import Network


def resting_links(tracks: Tracks) -> list[str]:
    """The links on which some vehicle stands or sets out."""
    numbers = np.unique(np.asarray(tracks.links)[np.asarray(tracks.moves) != PASSES])
    return np.array(list(tracks.link_numbers), object)[numbers].tolist()


def moves_on(network: Network, tracks: Tracks, wanted: list[int]) -> pd.DataFrame:
    """The `vehicle`, `move`, `node` and `time_ms` of these vehicles' moves on known links."""
    links, ids = pd.Series(list(tracks.link_numbers), dtype="str"), pd.Index(network.node_ids)
    # A link's own edge comes before the two that lead through its stop.
    ends = pd.Series(network.target, network.edge_ids).groupby(level=0).first()
    passed, stopped = (
        ends.reindex(links, fill_value=NOWHERE).to_numpy(),
        ids.get_indexer(stop_id(links)),
    )
    moves, at = np.asarray(tracks.moves), np.asarray(tracks.links)
    table = pd.DataFrame(
        {
            "vehicle": np.asarray(tracks.vehicles),
            "move": moves,
            "node": np.where(moves == PASSES, passed[at], stopped[at]),
            # Our drives start a second sooner than MATSim's, and end at the same time.
            "time_ms": (1000 * (np.asarray(tracks.times_s) - START_S * (moves == PASSES)))
            .round()
            .astype(np.int64),
        }
    )
    table = table[table["vehicle"].isin(wanted) & (table["node"] != NOWHERE)]
    return table.sort_values("vehicle", kind="stable")


def places_of(moves: pd.DataFrame, positions: Ints) -> Rows:
    """PLACE rows, given each move's vehicle as a position in the fleet.

    A vehicle on a link can next turn at that link's end.
    """
    move, by_vehicle = moves["move"], moves.groupby("vehicle")
    is_drive = move.isin([PASSES, ARRIVES])
    since_ms = moves["time_ms"].mask(is_drive, by_vehicle["time_ms"].shift(fill_value=0) + 1)
    goals = moves["node"].where(move == ARRIVES).groupby(moves["vehicle"]).bfill()
    began = (move == RELOCATES).astype(float).where(move.isin([RELOCATES, ARRIVES]))
    is_relocating = began.groupby(moves["vehicle"]).shift().groupby(moves["vehicle"]).ffill() == 1
    rows = place_rows(
        vehicle=positions,
        node=moves["node"],
        since_ms=since_ms.groupby(moves["vehicle"]).cummax(),
        ready_ms=moves["time_ms"],
        heading_to=goals.where(is_relocating & is_drive).fillna(NOWHERE),
        is_on_duty=move != GOES_OFF,
    )
    is_first = np.diff(positions, prepend=-1) != 0
    starts = place_rows(
        vehicle=positions[is_first],
        node=moves["node"][is_first],
        is_on_duty=move[is_first] != COMES_ON,
    )
    return in_order(starts, rows[(is_drive | move.isin([GOES_OFF, COMES_ON])).to_numpy()])
