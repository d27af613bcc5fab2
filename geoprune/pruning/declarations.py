"""What a pruner says of its own work on one request."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property

from geoprune import wording
from geoprune.compiled import Ints
from geoprune.fleet.requests import Request
from geoprune.pruning.pruner import Pruner
from geoprune.pruning.terms import Drop, Shape

__all__ = ["Declarations", "Drop", "Shape"]


class Declarations:
    """A pruner's account of one request. A user's answer that is unfit raises InputError.

    A hook may read what the last search left behind, so each question here searches again first.

    Args:
        pruner: On the fleet that the request meets.
        request: The request.
        round_size: With batches, how many requests its round has.
    """

    def __init__(self, pruner: Pruner, request: Request, round_size: int | None = None) -> None:
        self._pruner, self._request, self._round_size = pruner, request, round_size
        self._drops: dict[int, Drop | None] = {}

    @cached_property
    def shapes(self) -> list[Shape]:
        self._search()
        return list(self._pruner.shapes_searched(self._request))

    def shapes_of(self, vehicle: int) -> list[Shape]:
        return self.shapes_of_each([vehicle])[0]

    def shapes_of_each(self, vehicles: Sequence[int]) -> list[list[Shape]]:
        self._search()
        return [list(self._pruner.shapes_of_vehicle(self._request, int(one))) for one in vehicles]

    def drop(self, vehicle: int) -> Drop | None:
        return self.drops([vehicle])[0]

    def drops(self, vehicles: Sequence[int] | Ints) -> list[Drop | None]:
        """None for a candidate, and where the pruner gives no reason."""
        if type(self._pruner).why_dropped is Pruner.why_dropped:
            return [None] * len(vehicles)
        if unasked := [int(vehicle) for vehicle in vehicles if vehicle not in self._drops]:
            self._drops |= dict.fromkeys(map(int, self._search()))
            for vehicle in unasked:
                if vehicle not in self._drops:
                    self._drops[vehicle] = self._pruner.why_dropped(self._request, vehicle)
        return [self._drops[vehicle] for vehicle in vehicles]

    @property
    def sentence(self) -> str:
        """Where it looked, such as "It looked in 12 cells."; "" if it does not say."""
        counts = Counter(shape.name for shape in self.shapes)
        last = {shape.name: shape for shape in self.shapes}
        places = [_place_text(last[name], count) for name, count in counts.items()]
        listed = " and ".join(filter(None, [", ".join(places[:-1]), *places[-1:]]))
        return f"It looked in {listed}." if places else ""

    def _search(self) -> Iterable[int]:
        if self._round_size is None:
            return self._pruner.candidates(self._request)
        return self._pruner.candidates_in_round(self._request, self._round_size)


def _place_text(shape: Shape, count: int) -> str:
    if count > 1:
        return wording.count(count, shape.name)
    if shape.nodes is not None:
        return f"the {shape.name} ({wording.count(len(shape.nodes), 'corner')})"
    ellipse = shape.ellipse
    if ellipse is not None and ellipse[:2] == ellipse[2:4] and len(shape.outline):
        return f"the {shape.name} (radius {wording.distance(ellipse.major_m / 2)})"
    return f"the {shape.name}" if ellipse is not None else f"one {shape.name}"
