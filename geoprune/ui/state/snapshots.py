"""A snapshot as the text of `snapshot=`: all of it, or else the name under which it is kept."""

import secrets
import threading
from collections import OrderedDict
from functools import lru_cache

from geoprune.errors import InputError
from geoprune.pruning.registry import PrunerChoice
from geoprune.settings import Objective
from geoprune.snapshots import Snapshot, sandbox_link, unpack
from geoprune.ui.state import sources
from geoprune.ui.state.kept import KEPT
from geoprune.ui.state.uploads import UPLOADS, size_of

MAX_BYTES_FOR_A_BROWSER = 100_000_000

_KEPT = "kept-"
_BYTES_FOR_A_SNAPSHOT, _BYTES_FOR_A_ROW = 20_000, 600


class _Shelf:
    """One browser's snapshots. A drag leaves one for each frame, and Back asks for earlier ones."""

    def __init__(self) -> None:
        self.size_bytes = 0
        self._snapshots: OrderedDict[str, tuple[Snapshot, int]] = OrderedDict()
        self._lock = threading.Lock()

    def put(self, snapshot: Snapshot) -> str:
        rows = sum(1 + len(vehicle.stops) for vehicle in snapshot.vehicles)
        size_bytes = _BYTES_FOR_A_SNAPSHOT + _BYTES_FOR_A_ROW * rows
        with self._lock:
            for name, (known, _) in self._snapshots.items():
                if known is snapshot:
                    return name
            if all(known.city is not snapshot.city for known, _ in self._snapshots.values()):
                size_bytes += size_of(snapshot.city)
            name = _KEPT + secrets.token_urlsafe(12)
            self._snapshots[name] = snapshot, size_bytes
            self.size_bytes += size_bytes
            while self.size_bytes > MAX_BYTES_FOR_A_BROWSER and len(self._snapshots) > 1:
                self.size_bytes -= self._snapshots.popitem(last=False)[1][1]
        return name

    def get(self, name: str) -> Snapshot:
        with self._lock:
            if name not in self._snapshots:
                raise InputError(
                    "The link is to a snapshot that is no longer kept, or was made in another "
                    "browser. Its file opens anywhere."
                )
            self._snapshots.move_to_end(name)
            return self._snapshots[name][0]


def snapshot_text(snapshot: Snapshot, browser: str | None) -> str:
    """One that is too large for a link, or is in a private city, stays with the browser."""
    network = snapshot.city.network
    is_private = any(upload.city.network is network for upload in UPLOADS.of_browser(browser))
    link = None if is_private else sandbox_link(snapshot)
    return _shelf(browser).put(snapshot) if link is None else link.partition("=")[2]


def read_snapshot_text(text: str, browser: str | None) -> Snapshot:
    """Raises InputError if it is faulty or gone."""
    if is_shareable(text):
        return _unpacked(text, sources.offered_pruner(), sources.offered_objective())
    return _shelf(browser).get(text)


def is_shareable(text: str) -> bool:
    """Whether a link with this text opens in another browser."""
    return not text.startswith(_KEPT)


@lru_cache(maxsize=32)
def _unpacked(text: str, pruner: PrunerChoice | None, objective: Objective) -> Snapshot:
    return unpack(text, pruner=pruner, objective=objective)


def _shelf(browser: str | None) -> _Shelf:
    """Browsers that take no cookies share one, where only the names keep theirs apart."""
    return KEPT.get(browser or "", "snapshots", _Shelf)
