"""Visitors' own cities: kept in memory for a while, and private to the browser that sent them."""

import secrets
import threading
import time
from collections import OrderedDict
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
import shapely

from geoprune.city import City
from geoprune.ui.state.runs import RUNS

if TYPE_CHECKING:
    from geoprune.auditing import Audit

KEPT_FOR_S = 24 * 3600
"""Counted from an upload's last use."""
MAX_BYTES = 500_000_000
MAX_FOR_A_BROWSER = 3

_BYTES_FOR_A_LOGGED_RIDE = 1_000


@dataclass(frozen=True, eq=False)
class Upload:
    city: City
    browser: str | None
    """None if the browser takes no cookies: then only its session and the token reach this."""
    size_bytes: int
    audit: "Audit | None" = None
    """If they sent a dispatcher's log, whose city this then is."""
    name: str = field(default_factory=lambda: secrets.token_hex(3))
    """It tells one browser's uploads apart, and opens none. Links carry this, never the token."""
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24), repr=False)


class UploadStore:
    """When it is full, the upload that was used longest ago goes, though never the newest."""

    def __init__(self) -> None:
        self._used_at: OrderedDict[Upload, float] = OrderedDict()
        self._lock = threading.RLock()

    def keep(self, city: City, browser: str | None, audit: "Audit | None" = None) -> Upload:
        with self._lock:
            for upload in self.of_browser(browser):
                if upload.city is city and upload.audit is audit:
                    return self.renew(upload)
            log_bytes = 0 if audit is None else _BYTES_FOR_A_LOGGED_RIDE * len(audit)
            return self.renew(Upload(city, browser, size_of(city) + log_bytes, audit))

    def renew(self, upload: Upload) -> Upload:
        with self._lock:
            self._used_at[upload] = time.time()  # Unlike a monotonic clock, it counts sleep.
            self._used_at.move_to_end(upload)
            for older in self.of_browser(upload.browser)[:-MAX_FOR_A_BROWSER]:
                self._drop(older)
        return upload

    def of_browser(self, browser: str | None) -> list[Upload]:
        """The one that was used last comes last."""
        return [upload for upload in self.tidy() if upload.browser == browser is not None]

    def with_token(self, token: str) -> Upload | None:
        return {upload.token: upload for upload in self.tidy()}.get(token)

    def tidy(self) -> list[Upload]:
        """Let go of what is too old or too much, and return the rest."""
        with self._lock:
            total_bytes = sum(upload.size_bytes for upload in self._used_at)
            for upload, used_at in list(self._used_at.items()):
                is_too_much = total_bytes > MAX_BYTES and len(self._used_at) > 1
                if is_too_much or time.time() - used_at > KEPT_FOR_S:
                    total_bytes -= upload.size_bytes
                    self._drop(upload)
            return list(self._used_at)

    def _drop(self, upload: Upload) -> None:
        del self._used_at[upload]
        RUNS.forget(upload.city)


def size_of(city: City) -> int:
    """Its trips, and its streets' columns and points."""
    columns = [value for value in vars(city.network).values() if isinstance(value, np.ndarray)]
    shapes = city.network.shapes
    points = 0 if shapes is None else int(shapely.get_num_coordinates(shapes).sum())
    trips_bytes = int(city.trips.memory_usage(deep=True).sum())
    return trips_bytes + sum(column.nbytes for column in columns) + 24 * points


UPLOADS = UploadStore()
