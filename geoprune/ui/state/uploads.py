"""Visitors' own cities: kept in memory for a while, and private to the browser that sent them."""

import re
import secrets
import threading
import time
from collections import OrderedDict
from dataclasses import dataclass, field

import numpy as np
import shapely
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from geoprune.city import City
from geoprune.ui.state.runs import RUNS

KEPT_FOR_S = 24 * 3600
"""Counted from an upload's last use."""
MAX_BYTES = 500_000_000
MAX_FOR_A_BROWSER = 3
COOKIE = "geoprune_browser"

_COOKIE_LIFE_S = 30 * 24 * 3600
_SECRET = re.compile(r"[\w-]{32}", re.ASCII)


@dataclass(frozen=True, eq=False)
class Upload:
    city: City
    browser: str | None
    """None if the browser takes no cookies: then only its session and the token reach this."""
    number: int
    """Which of that browser's uploads it is. Links carry this, and never the token."""
    size_bytes: int
    token: str = field(default_factory=lambda: secrets.token_urlsafe(24), repr=False)


class UploadStore:
    """When it is full, the upload that was used longest ago goes, though never the newest."""

    def __init__(self) -> None:
        self._used_at: OrderedDict[Upload, float] = OrderedDict()
        self._lock = threading.RLock()

    def keep(self, city: City, browser: str | None) -> Upload:
        with self._lock:
            own = self.of_browser(browser)
            same = [upload for upload in own if upload.city is city]
            number = own[-1].number + 1 if own else 1
            return self.renew(same[0] if same else Upload(city, browser, number, _size_of(city)))

    def renew(self, upload: Upload) -> Upload:
        with self._lock:
            self._used_at[upload] = time.time()  # Unlike a monotonic clock, it counts sleep.
            self._used_at.move_to_end(upload)
            own = [kept for kept in self._used_at if kept.browser == upload.browser is not None]
            for older in own[:-MAX_FOR_A_BROWSER]:
                self._drop(older)
            self.tidy()
        return upload

    def of_browser(self, browser: str | None) -> list[Upload]:
        """From the first to the latest."""
        own = [upload for upload in self.tidy() if upload.browser == browser is not None]
        return sorted(own, key=lambda upload: upload.number)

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


def _size_of(city: City) -> int:
    """Its trips, and its streets' columns and points."""
    columns = [value for value in vars(city.network).values() if isinstance(value, np.ndarray)]
    shapes = city.network.shapes
    points = 0 if shapes is None else int(shapely.get_num_coordinates(shapes).sum())
    trips_bytes = int(city.trips.memory_usage(deep=True).sum())
    return trips_bytes + sum(column.nbytes for column in columns) + 24 * points


def browser_secret(cookie: object) -> str | None:
    """The cookie's value, if it could be one that this server gave out."""
    return cookie if isinstance(cookie, str) and _SECRET.fullmatch(cookie) else None


class BrowserCookie:
    """Middleware that gives a browser a random secret with each page, or renews the one it has."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                if headers.get("Content-Type", "").startswith("text/html"):
                    known = browser_secret(HTTPConnection(scope).cookies.get(COOKIE))
                    headers.append(
                        "Set-Cookie",
                        f"{COOKIE}={known or secrets.token_urlsafe(24)}; Path=/; "
                        f"Max-Age={_COOKIE_LIFE_S}; HttpOnly; SameSite=Lax",
                    )
            await send(message)

        await self._app(scope, receive, send_with_cookie if scope["type"] == "http" else send)


UPLOADS = UploadStore()
