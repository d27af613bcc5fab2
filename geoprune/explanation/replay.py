"""Walk one fleet forward through a run's log, which is far cheaper than a look-up a request."""

from collections.abc import Iterable, Iterator

from geoprune.compiled import bind, kernel
from geoprune.fleet.fleet import Fleet
from geoprune.fleet.requests import Request
from geoprune.fleet.state import FleetState, adopt, advance
from geoprune.simulation.run import Run


def replay(run: Run, numbers: Iterable[int]) -> Iterator[tuple[Request, Fleet]]:
    """Each of these requests, in dispatch order, with the fleet that it was decided against.

    It is the same fleet each time, moved on: look at it, but assign nothing to it, and draft no
    schedule on it. Raises ValueError if the numbers go backwards.
    """
    fleet = run.scenario.new_fleet()
    fleet.state.stops = run.log.copy()
    fleet.state.arrivals.reserve(len(run.log))
    catch_up, last = bind(_catch_up, fleet.state), 0
    for number in numbers:
        if not last <= number < len(run):
            raise ValueError("A replay takes the run's requests in dispatch order.")
        request, last = run.scenario.request(number), number
        catch_up(request.number, request.time_ms)
        yield request, fleet


@kernel
def _catch_up(fleet: FleetState, number: int, time_ms: int) -> None:
    stops = fleet.stops
    while fleet.logged < len(stops) and stops[fleet.logged].request < number:
        end = fleet.logged + 1
        while end < len(stops) and stops[end].boarding != 0:
            end += 1
        adopt(fleet, fleet.logged, end)
    advance(fleet, time_ms)
