"""Give several requests a vehicle each: as many as can have one, at the least total cost."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from geoprune.compiled import Floats, Ints

UNPLACED = -1


def assign(counts: Ints, vehicles: Ints, costs: Floats) -> Ints:
    """For each request, the position of the pair that it gets, or UNPLACED.

    The same pairs in the same order always give the same answer, ties included. Memory follows
    the number of pairs.

    Args:
        counts: How many pairs each request has. Its pairs are together, the best first.
        vehicles: Each pair's vehicle.
        costs: Each pair's cost, of any sign.
    """
    chosen = np.full(len(counts), UNPLACED)
    asking = np.flatnonzero(counts)
    firsts = (np.cumsum(counts) - counts)[asking]
    if len(set(vehicles[firsts].tolist())) == len(firsts):
        chosen[asking] = firsts
        return chosen
    rows = np.repeat(np.arange(len(asking)), counts[asking])
    is_offered = np.zeros(vehicles.max() + 1, bool)
    is_offered[vehicles] = True
    column_of = np.cumsum(is_offered) - 1
    columns = column_of[vehicles]
    is_chosen = columns == _solve(columns, np.append(firsts, len(rows)), costs)[rows]
    chosen[asking[rows[is_chosen]]] = np.flatnonzero(is_chosen)
    return chosen


def _solve(columns: Ints, bounds: Ints, costs: Floats) -> Ints:
    """Each row's column. The solver needs a full matching, so each row has a way out of its own."""
    row_count, column_count = len(bounds) - 1, int(columns.max()) + 1
    # A power of two changes no digit, and keeps sums finite. The solver would drop a weight of 0.
    weights = np.ldexp(costs, -int(np.frexp(abs(costs).max())[1]))
    weights += 2
    way_out = 4.0 * row_count  # dearer than any way to place one more, as weights are from 1 to 3
    ends = bounds[1:]
    matrix = csr_array(
        (
            np.insert(weights, ends, way_out),
            np.insert(columns, ends, column_count + np.arange(row_count)).astype(np.int32),
            (bounds + np.arange(row_count + 1)).astype(np.int32),
        ),
        shape=(row_count, column_count + row_count),
    )
    return min_weight_full_bipartite_matching(matrix)[1]
