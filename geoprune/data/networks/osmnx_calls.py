"""Calls of OSMnx that go in our name, end by a deadline, and are never tried again.

OSMnx's settings are global, and its waits cannot be interrupted. So a call runs in a thread of its
own, under settings that send every reply and log line of that thread to its `_Call`, which ends the
call by raising. The settings are put back when the last such thread has ended.
"""

import logging
import os
import re
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from importlib import metadata
from typing import Any

from geoprune.progress import Progress

_CUT_SHORT = "the answer was cut off, so it is incomplete. Try again, or a smaller area"
_UNREACHABLE = "no connection to the OpenStreetMap servers. Check the network, or read a file"
_RATE_LIMIT = "the server's rate limit was reached. Try again in a few minutes"
_REFUSALS = {
    403: "the server refuses this program or address (HTTP 403). Read an .osm.pbf extract",
    406: "the server refuses this program or address (HTTP 406), and waiting will not help. Read "
    "an .osm.pbf extract",
    429: _RATE_LIMIT,
}


class DownloadError(Exception):
    """The cause, in words for the user."""


class _NoRateLimitError(Exception):
    """The server has no page of status, as is usual for a private one."""


def user_agent() -> str:
    """How this program names itself, as the policies of both services require.

    >>> user_agent().partition("/")[0]
    'GeoPrune-Explorer'
    """
    try:
        version = metadata.version("geoprune-explorer")
    except metadata.PackageNotFoundError:
        version = "source"
    return f"GeoPrune-Explorer/{version} (a ride-sharing simulator; one area on a user's request)"


class Deadline:
    """The time that some calls share. `progress` is told while they wait, and may raise."""

    def __init__(self, timeout_s: float, progress: Progress) -> None:
        self._timeout_s, self._progress = timeout_s, progress
        self._started = time.monotonic()

    @property
    def left_s(self) -> float:
        return self._started + self._timeout_s - time.monotonic()

    def check(self) -> None:
        """Raise DownloadError if the time is up."""
        if self.left_s < 0:
            raise DownloadError(
                f"no full answer came within {self._timeout_s:g} seconds. Try later, or a "
                "smaller area"
            )
        waited_s = self._timeout_s - self.left_s
        self._progress(f"Downloading streets from OpenStreetMap, {waited_s:.0f} s", None)


def call_osmnx(work: Callable[[], Any], deadline: Deadline) -> tuple[Any, list[Any]]:
    """What `work` returns by the `deadline`, and the JSON of each answer that OSMnx got for it."""
    try:
        return _Call(work, deadline, keeps_rate_limit=True).finish()
    except _NoRateLimitError:
        return _Call(work, deadline, keeps_rate_limit=False).finish()


class _Call(threading.Thread):
    def __init__(self, work: Callable[[], Any], deadline: Deadline, *, keeps_rate_limit: bool):
        super().__init__(daemon=True)
        self._work, self._deadline, self._keeps_rate_limit = work, deadline, keeps_rate_limit
        self._result: Future[Any] = Future()
        self._answers: list[Any] = []
        self._abandoned = False

    def finish(self) -> tuple[Any, list[Any]]:
        self.start()
        try:
            while not self._result.done():
                self._deadline.check()
                wait([self._result], timeout=0.2)
        finally:
            self._abandoned = True
        return self._result.result(), self._answers

    def run(self) -> None:
        try:
            with _SETTINGS.applied(keeps_rate_limit=self._keeps_rate_limit):
                result = self._work()
            self._result.set_result(result)
        except OSError:  # Every error of a connection is one.
            self._result.set_exception(DownloadError(_UNREACHABLE))
        except (DownloadError, _NoRateLimitError) as error:
            self._result.set_exception(error)
        except Exception as error:
            self._result.set_exception(DownloadError(f"OSMnx failed with {error!r:.200}"))

    def hear(self, line: str) -> None:
        """OSMnx logs before each wait and each request, so this is the place to stop it."""
        if self._abandoned:
            raise DownloadError("nobody waits for the answer")
        if line.startswith("Unable to reach"):
            raise DownloadError(_UNREACHABLE)
        if line.startswith(("Unable to parse", "Unrecognized server status")):
            raise _NoRateLimitError
        pause = re.match(r"Pausing ([\d.]+) second.* POST", line)
        if pause and float(pause[1]) > max(self._deadline.left_s, 0):
            raise DownloadError(_RATE_LIMIT)

    def receive(self, reply: Any) -> None:
        """Refuse what OSMnx would try again for ever, or would take for a whole answer."""
        self.hear("")
        status = reply.status_code
        if reply.is_redirect or (reply.url.endswith("/status") and status not in _REFUSALS):
            return
        if status >= 500:
            raise DownloadError(f"the server is busy or failed (HTTP {status}). Try later")
        if not reply.ok:
            other = f"the server refused the request (HTTP {status})"
            raise DownloadError(_REFUSALS.get(status, other))
        try:
            opening = b"{" if reply.request.method == "POST" else b"["
            if not reply.content[:100].lstrip().startswith(opening):
                raise DownloadError("the reply was empty, or was not map data")
            self._answers.append(reply.json())
        except (OSError, ValueError) as error:
            raise DownloadError(_CUT_SHORT) from error


class _Settings(logging.Handler):
    """Ours in place of the program's own, for as long as any call runs."""

    def __init__(self) -> None:
        super().__init__()
        self._changing = threading.Lock()
        self._calls = 0
        self._theirs: dict[str, Any] = {}

    @contextmanager
    def applied(self, *, keeps_rate_limit: bool) -> Iterator[None]:
        from osmnx import settings

        # With a handler of its own, OSMnx's logger writes no file.
        logger = logging.getLogger(__name__)
        logger.handlers, logger.propagate = [self], False
        logger.setLevel(logging.DEBUG)
        with self._changing:
            if not self._calls:
                self._theirs = {name: getattr(settings, name) for name in settings.__annotations__}
            self._calls += 1
            vars(settings).update(self._ours(keeps_rate_limit))
        try:
            yield
        finally:
            with self._changing:
                self._calls -= 1
                if not self._calls:
                    vars(settings).update(self._theirs)

    def _ours(self, keeps_rate_limit: bool) -> dict[str, Any]:
        servers = {
            name: os.environ.get(f"GEOPRUNE_{name.upper()}") or self._theirs[name]
            for name in ("nominatim_url", "overpass_url")
        }
        return servers | {
            "http_user_agent": user_agent(),
            "http_referer": user_agent(),
            "overpass_rate_limit": keeps_rate_limit and self._theirs["overpass_rate_limit"],
            "requests_kwargs": self._theirs["requests_kwargs"] | {"hooks": {"response": _receive}},
            # Stop once the answers are in: our own rules make the graph, as they do of any file.
            "cache_only_mode": True,
            "use_cache": False,
            # Otherwise a host that cannot be found is looked up at a third party's.
            "doh_url_template": None,
            "log_file": True,
            "log_name": __name__,
        }

    def emit(self, record: logging.LogRecord) -> None:
        if isinstance(call := threading.current_thread(), _Call):
            call.hear(record.getMessage())


def _receive(reply: Any, **_: object) -> None:
    if isinstance(call := threading.current_thread(), _Call):
        call.receive(reply)


_SETTINGS = _Settings()
