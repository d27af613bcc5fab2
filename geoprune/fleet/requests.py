"""A request and its two deadlines, in whole milliseconds from the start of the run."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from geoprune.compiled import Ints, rows_of


class Request(NamedTuple):
    number: int
    """Its place in dispatch order, from 0."""
    time_ms: int
    origin: int
    destination: int
    passengers: int
    direct_ms: int
    latest_pickup_ms: int
    latest_dropoff_ms: int

    @property
    def max_wait_s(self) -> float:
        return (self.latest_pickup_ms - self.time_ms) / 1000

    @property
    def detour(self) -> float:
        """The detour ratio that the two deadlines amount to."""
        return (self.latest_dropoff_ms - self.latest_pickup_ms) / self.direct_ms - 1

    def changed(
        self,
        *,
        max_wait_s: float | None = None,
        detour: float | None = None,
        passengers: int | None = None,
    ) -> "Request":
        """The same trip with other limits. A longer wait moves both deadlines."""
        pickup_ms = self.latest_pickup_ms
        ride_ms = self.latest_dropoff_ms - pickup_ms
        if max_wait_s is not None:
            pickup_ms = self.time_ms + int(whole_ms(max_wait_s * 1000))
        if detour is not None:
            ride_ms = int(allowed_ride_ms(self.direct_ms, detour))
        return self._replace(
            latest_pickup_ms=pickup_ms,
            latest_dropoff_ms=pickup_ms + ride_ms,
            passengers=self.passengers if passengers is None else passengers,
        )


REQUEST = rows_of(**dict.fromkeys(Request._fields, np.int64))


def whole_ms(limit_ms: ArrayLike) -> Ints:
    """Round a limit down. Arrivals are whole, so this changes no comparison with one."""
    return np.floor(np.add(limit_ms, 1e-6)).astype(np.int64)


def allowed_ride_ms(direct_ms: ArrayLike, detour: ArrayLike) -> Ints:
    """The time between the latest pickup and the latest drop-off."""
    return whole_ms(np.multiply(direct_ms, np.add(detour, 1)))
