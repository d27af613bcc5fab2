"""What the best assignment would lose if one request had to take a given vehicle.

That vehicle's holder must take another, whose holder must too, and so on until the chain comes to
the vehicle that the request gave up. A chain may also end at a free vehicle, and begin again at one
that is then left free. One search backwards from the request finds the cheapest for every vehicle.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from geoprune.compiled import Floats, Ints
from geoprune.simulation.assignment import UNPLACED, solve


class Loss(NamedTuple):
    """By how much another assignment is worse than the best."""

    fewer_placed: int
    more_cost: float


class Losses:
    """Arguments as for `assign`. A request's pairs may stop once they include a free vehicle."""

    def __init__(self, counts: Ints, vehicles: NDArray[np.integer], costs: Floats) -> None:
        self._solver = solver = solve(counts, vehicles, costs)
        self._vehicles, self._costs = vehicles, costs
        self._row_of = {at: row for row, at in enumerate(np.flatnonzero(counts).tolist())}
        self._pool = len(solver.prices)
        """One more column, through which a chain ends at a free one and begins again."""
        self._onward: dict[int, Ints] = {}

    def of(self, position: int, vehicle: int, cost: float) -> Loss:
        solver, row = self._solver, self._row_of.get(position)
        goal = self._pool if row is None else int(solver.rows["column"][row])
        if goal not in self._onward:
            self._onward[goal] = self._next_towards(goal)
        pairs = solver.pairs["column"][self._vehicles == vehicle]
        column = int(pairs[0]) if len(pairs) else self._pool
        given_up, taken = [] if row is None else self._costs_of(row, goal), [cost]
        while column != goal:
            onward = int(self._onward[goal][column])
            if column != self._pool and (holder := solver.columns["row"][column]) != UNPLACED:
                given_up += self._costs_of(holder, column)
                taken += self._costs_of(holder, onward)
            column = onward
        return Loss(len(given_up) - len(taken), math.fsum([*taken, *(-one for one in given_up)]))

    def _costs_of(self, row: int, column: int) -> list[float]:
        """The one pair's cost, or none for the row's way out."""
        own = slice(*self._solver.rows[["first", "end"]][row].tolist())
        return self._costs[own][self._solver.pairs["column"][own] == column].tolist()

    def _next_towards(self, goal: int) -> Ints:
        """For each column, the next on its cheapest chain. The prices leave no step below 0."""
        solver, pool = self._solver, self._pool
        rows, prices, held = solver.rows, solver.prices, solver.rows["column"]
        ways_out = np.arange(pool - len(rows), pool)
        free = np.flatnonzero(solver.columns["row"] == UNPLACED)
        own = rows["weight"] - prices[held]
        counts, columns = rows["end"] - rows["first"], solver.pairs["column"]
        swaps = solver.pairs["weight"] - prices[columns] - np.repeat(own, counts)
        steps = (
            (np.repeat(held, counts), columns, swaps),
            (held, ways_out, solver.way_out - prices[ways_out] - own),
            (free, np.full(len(free), pool), np.zeros(len(free))),
            (np.full(len(held), pool), held, -prices[held]),
        )
        starts, ends, weights = map(np.concatenate, zip(*steps, strict=True))
        ends_first = ends.astype(np.int32), starts.astype(np.int32)
        backwards = scipy.sparse.csr_array((weights.clip(0), ends_first), shape=(pool + 1,) * 2)
        return scipy.sparse.csgraph.dijkstra(backwards, indices=goal, return_predecessors=True)[1]
