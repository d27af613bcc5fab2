"""What a browser sent or waited for, and no link can hold. It outlasts a reload, not a restart."""

import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, TypeVar

from geoprune.ui.state.uploads import KEPT_FOR_S, MAX_BYTES

MAX_KEPT = 2_000

_Kept = TypeVar("_Kept")


class KeptStore:
    """One object for each browser and name. A large one says so by its `size_bytes`.

    When the store is full, what was used longest ago goes, though never the newest.
    """

    def __init__(self) -> None:
        self._kept: OrderedDict[tuple[str, str], tuple[Any, float]] = OrderedDict()
        self._lock = threading.RLock()

    def get(self, browser: str, name: str, make: Callable[[], _Kept]) -> _Kept:
        key = browser, name
        with self._lock:
            value = self._kept.pop(key)[0] if key in self._kept else make()
            self._kept[key] = value, time.time()
            self.tidy()
        return value

    def tidy(self) -> None:
        with self._lock:
            sizes = {key: getattr(value, "size_bytes", 0) for key, (value, _) in self._kept.items()}
            total_bytes = sum(sizes.values())
            for key, (_, used_at) in list(self._kept.items()):
                is_newest = key == next(reversed(self._kept))
                is_too_much = total_bytes > MAX_BYTES and sizes[key] and not is_newest
                if is_too_much or len(self._kept) > MAX_KEPT or time.time() - used_at > KEPT_FOR_S:
                    total_bytes -= sizes[key]
                    del self._kept[key]


KEPT = KeptStore()
