"""The cookie by which a browser is known again after a reload, and its uploads kept private."""

import re
import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

COOKIE = "geoprune_browser"

_COOKIE_LIFE_S = 30 * 24 * 3600
_SECRET = re.compile(r"[\w-]{32}", re.ASCII)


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
