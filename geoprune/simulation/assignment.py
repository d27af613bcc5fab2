"""Give several requests a vehicle each: as many as can have one, at the least total cost.

Requests join one at a time, each by the cheapest chain of swaps that ends at a free vehicle: a
shortest augmenting path, as in Jonker and Volgenant's method. SciPy's sparse solver reads every
pair of every request that a search meets, which takes minutes when thousands compete. Here a
request keeps its few *near* pairs apart, and the rest are read only if the search gets that far.

Saved runs hold the choices that this makes among equal assignments, so its order of ties is fixed.
"""

from collections.abc import Callable
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from geoprune.compiled import Floats, Ints, Record, Rows, inlined, kernel, long_kernel, rows_of

UNPLACED = -1

_ROWS_A_REPORT = 64
_FEW_PAIRS = 32
_NEAR_MARGIN = 2.0**-8
"""By how much a near pair may be dearer than the one held. Weights span at most 2."""
_UNREACHED, _SETTLED = -1, -2

_PAIR = np.dtype([("weight", np.float64), ("column", np.uint32)])
_Pairs = Annotated[Rows, _PAIR]
_ROW = rows_of(
    first=np.int64,  # its pairs, in order of weight
    end=np.int64,
    column=np.int64,  # that it holds, or UNPLACED
    weight=np.float64,  # of that pair
    near_count=np.int64,
    rest_from=np.float64,  # no pair but the near ones is cheaper than this, in weight less price
    turn=np.int64,  # when a search last met it. Of two equal ways, the earlier row's counts
)
_COLUMN = rows_of(
    row=np.int32,  # that holds it, or UNPLACED
    via_row=np.int32,
    via_weight=np.float64,
)


class Solver(Record):
    """Rows are requests. Columns are vehicles, and then for each row a dear way out.

    The first columns stand for no vehicle. There is one for each row, and a search that comes to
    it must read the rest of that row's pairs.
    """

    pairs: _Pairs
    near: _Pairs
    """Each row's begin where its pairs do."""
    way_out: float
    rows: Annotated[Rows, _ROW]
    columns: Annotated[Rows, _COLUMN]
    prices: Floats
    """They start at 0 and only fall. A row's own column is its least in weight less price."""
    distances: Floats
    to_beat: Floats
    """The distances, but minus infinity once settled: most pairs lead to such a column."""
    nearest_free: float
    """The distance of the nearest free column yet seen. Nothing further can matter."""
    turn: int
    heap: Ints
    heap_size: int
    places: Ints
    """By column: its place in the heap, or _UNREACHED or _SETTLED."""
    reached: Ints
    reached_count: int
    level: Ints
    """A stack of the settled columns whose rows are yet to be read. All are equally far."""
    level_size: int


def assign(
    counts: Ints,
    vehicles: NDArray[np.integer],
    costs: Floats,
    report: Callable[[float], object] = float,
) -> Ints:
    """For each request, the position of the pair that it gets, or UNPLACED.

    The same pairs in the same order always give the same answer, ties included. Memory follows
    the number of pairs.

    Args:
        counts: How many pairs each request has. Its pairs are together, the best first.
        vehicles: Each pair's vehicle.
        costs: Each pair's cost, of any sign.
        report: Told the share of the requests that have joined.
    """
    chosen = np.full(len(counts), UNPLACED)
    asking = np.flatnonzero(counts)
    firsts = (np.cumsum(counts) - counts)[asking]
    if len(set(vehicles[firsts].tolist())) == len(firsts):
        chosen[asking] = firsts
        return chosen
    solver = solve(counts, vehicles, costs, report)
    held = np.repeat(solver.rows["column"].astype(np.uint32), counts[asking])
    pairs = np.flatnonzero(solver.pairs["column"] == held)
    chosen[asking[firsts.searchsorted(pairs, side="right") - 1]] = pairs
    return chosen


def solve(
    counts: Ints,
    vehicles: NDArray[np.integer],
    costs: Floats,
    report: Callable[[float], object] = float,
) -> Solver:
    """The solver as it ends, with a row for each request that has a pair."""
    solver = _new_solver(np.append(0, np.cumsum(counts[counts > 0])), vehicles, costs)
    row_count = len(solver.rows)
    for first in range(0, row_count, _ROWS_A_REPORT):
        report(first / row_count)
        _join_rows(solver, first, min(first + _ROWS_A_REPORT, row_count))
    return solver


def _new_solver(bounds: Ints, vehicles: NDArray[np.integer], costs: Floats) -> Solver:
    is_offered = np.zeros(vehicles.max() + 1, bool)
    is_offered[vehicles] = True
    row_count = len(bounds) - 1
    column_count = int(is_offered.sum()) + 2 * row_count
    solver, pairs, rows = Solver(), np.empty(len(vehicles), _PAIR), np.zeros(row_count, _ROW)
    pairs["column"] = (np.cumsum(is_offered, dtype=np.uint32) + (row_count - 1))[vehicles]
    # A power of two changes no digit, and keeps sums finite.
    np.ldexp(costs, -int(np.frexp(max(costs.max(), -costs.min()))[1]), out=pairs["weight"])
    pairs["weight"] += 2
    solver.way_out = 4.0 * row_count  # dearer than any way to place one more: weights are 1 to 3
    rows["first"], rows["end"], rows["column"] = bounds[:-1], bounds[1:], UNPLACED
    rows["rest_from"] = -np.inf
    solver.pairs, solver.rows, solver.near = pairs, rows, np.empty_like(pairs)
    solver.columns = np.full(column_count, UNPLACED, _COLUMN)
    solver.prices = np.zeros(column_count)
    solver.distances, solver.to_beat = np.full((2, column_count), np.inf)
    solver.places = np.full(column_count, _UNREACHED, np.int64)
    solver.heap, solver.reached, solver.level = np.empty((3, column_count), np.int64)
    return solver


@long_kernel
def _join_rows(solver: Solver, first: int, end: int) -> None:
    for row in range(first, end):
        column = _begin_search(solver, row)
        while column == UNPLACED:
            column = _read_level(solver) if solver.level_size else _settle_next_level(solver)
        _end_search(solver, solver.distances[column])
        while column != UNPLACED:
            taken = solver.columns[column]
            taker, taken.row = solver.rows[taken.via_row], taken.via_row
            taker.weight, taker.column, column = taken.via_weight, column, taker.column


@inlined
def _begin_search(solver: Solver, row: int) -> int:
    """Dijkstra's search goes a level of equally distant columns at a time. This is the first.

    It is met in the order of the row's pairs, and later ones in that of columns. This and the next
    two return a free column once one is settled, or else UNPLACED.
    """
    solver.nearest_free, solver.heap_size, solver.level_size = np.inf, 0, 0
    state = solver.rows[row]
    state.turn = solver.turn
    _read_pairs(solver, row, solver.pairs[state.first : state.end], 0.0, -np.inf)
    distance = solver.distances[solver.heap[0]]
    for column in solver.reached[: solver.reached_count]:
        if solver.distances[column] == distance and _settle(solver, column):
            return column
    return UNPLACED


@inlined
def _read_level(solver: Solver) -> int:
    solver.level_size -= 1
    solver.turn += 1
    column = solver.level[solver.level_size]
    row = solver.columns[column].row
    solver.rows[row].turn = solver.turn
    return _read_row(solver, row, solver.distances[column])


@inlined
def _settle_next_level(solver: Solver) -> int:
    """Any row that might add to the level comes first in the heap, and is read on before it."""
    column = solver.heap[0]
    distance = solver.distances[column]
    if column < len(solver.rows):
        _take_from_heap(solver, column)
        return _read_row(solver, column, distance)
    while solver.heap_size and solver.distances[solver.heap[0]] == distance:
        column = solver.heap[0]
        if _settle(solver, column):
            return column
    return UNPLACED


@kernel
def _read_row(solver: Solver, row: int, searched: float) -> int:
    """Reach on from a row's own column, at least as far as the distance that is searched."""
    state = solver.rows[row]
    level, pairs = solver.distances[state.column], solver.pairs[state.first : state.end]
    offset = state.weight - solver.prices[state.column] - level
    if len(pairs) > _FEW_PAIRS and state.rest_from - offset <= searched:
        _choose_near(solver, row)
    if state.rest_from - offset > searched:
        pairs = solver.near[state.first : state.first + state.near_count]
        if state.rest_from - offset <= solver.nearest_free:
            _queue(solver, row, state.rest_from - offset)
    return _read_pairs(solver, row, pairs, offset, level)


@kernel
def _choose_near(solver: Solver, row: int) -> None:
    """Prices only fall, so the pairs that are left out can never become cheaper."""
    state, prices = solver.rows[row], solver.prices
    near, count = solver.near[state.first : state.end], 0
    below = state.weight - prices[state.column] + _NEAR_MARGIN
    for pair in solver.pairs[state.first : state.end]:
        # Write first and count later: a branch here would often be mispredicted.
        near[np.uint64(count)] = pair
        count += pair.weight - prices[pair.column] < below
    state.near_count, state.rest_from = count, below


@kernel
def _read_pairs(solver: Solver, row: int, pairs: _Pairs, offset: float, level: float) -> int:
    """Reach through these pairs and the row's way out, and settle what is on this very level."""
    prices, to_beat = solver.prices, solver.to_beat
    for pair in pairs:
        distance = pair.weight - prices[pair.column] - offset
        if distance <= to_beat[pair.column]:
            is_nearer = _reach(solver, pair.column, row, pair.weight, distance)
            if is_nearer and distance == level and _settle(solver, pair.column):
                return pair.column
    own = len(prices) - len(solver.rows) + row
    distance = solver.way_out - prices[own] - offset
    is_nearer = distance < to_beat[own] and _reach(solver, own, row, solver.way_out, distance)
    return own if is_nearer and distance == level and _settle(solver, own) else UNPLACED


@inlined
def _reach(solver: Solver, column: int, row: int, weight: float, distance: float) -> bool:
    """Note a way to a column that is no longer than the best yet. Returns whether it is shorter."""
    if distance > solver.nearest_free:
        return False
    state, is_nearer = solver.columns[column], distance < solver.distances[column]
    if is_nearer or solver.rows[row].turn < solver.rows[state.via_row].turn:
        state.via_row, state.via_weight = row, weight
    if is_nearer:
        _queue(solver, column, distance)
        solver.nearest_free = distance if state.row == UNPLACED else solver.nearest_free
    return is_nearer


@kernel
def _settle(solver: Solver, column: int) -> bool:
    """Move a column from the heap to the level. Returns whether it is free."""
    _take_from_heap(solver, column)
    solver.level[solver.level_size] = column
    solver.level_size += 1
    return solver.columns[column].row == UNPLACED


@inlined
def _end_search(solver: Solver, distance: float) -> None:
    """Lower the prices of the columns that were nearer than the free one, and forget the rest."""
    for column in solver.reached[: solver.reached_count]:
        solver.prices[column] += min(solver.distances[column] - distance, 0.0)
        solver.distances[column] = solver.to_beat[column] = np.inf
        solver.places[column] = _UNREACHED
    solver.reached_count = 0


@kernel
def _queue(solver: Solver, column: int, distance: float) -> None:
    solver.distances[column] = solver.to_beat[column] = distance
    place = solver.places[column]
    if place == _UNREACHED:
        solver.reached[solver.reached_count] = column
        solver.reached_count += 1
    if place < 0:
        place = solver.heap_size
        solver.heap_size += 1
    _rise(solver, column, place)


@kernel
def _take_from_heap(solver: Solver, column: int) -> None:
    heap, places, hole = solver.heap, solver.places, solver.places[column]
    solver.heap_size -= 1
    while 2 * hole + 1 < solver.heap_size:
        child = 2 * hole + 1
        child += _is_before(solver, heap[child + 1], heap[child])
        heap[hole], places[heap[child]] = heap[child], hole
        hole = child
    if hole < solver.heap_size:
        _rise(solver, heap[solver.heap_size], hole)
    places[column], solver.to_beat[column] = _SETTLED, -np.inf


@inlined
def _rise(solver: Solver, column: int, hole: int) -> None:
    heap, places = solver.heap, solver.places
    while hole > 0 and _is_before(solver, column, heap[(hole - 1) >> 1]):
        parent = (hole - 1) >> 1
        heap[hole], places[heap[parent]] = heap[parent], hole
        hole = parent
    heap[hole], places[column] = column, hole


@inlined
def _is_before(solver: Solver, a: int, b: int) -> bool:
    first, second = solver.distances[np.uint64(a)], solver.distances[np.uint64(b)]
    return (first < second) | ((first == second) & (a < b))
