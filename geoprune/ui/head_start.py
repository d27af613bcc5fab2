"""Have the browser load the map's code with the page, and not only once the script asks for it."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_SCRIPT = b'<script type="module" async src="./api/static/js/head_start.js"></script>'


class HeadStart:
    """Middleware that adds one script to the head of Streamlit's page, which has no hook for it."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not _is_for_a_page(scope):
            await self._app(scope, receive, send)
            return
        held: list[Message] = []

        async def send_with_script(message: Message) -> None:
            is_start = message["type"] == "http.response.start"
            if not (held or (is_start and _is_page(message))):
                await send(message)
                return
            held.append(message)
            if not (is_start or message.get("more_body")):
                body = b"".join(part.get("body", b"") for part in held)
                body = body.replace(b"<head>", b"<head>" + _SCRIPT, 1)
                MutableHeaders(scope=held[0])["Content-Length"] = str(len(body))
                await send(held[0])
                await send({"type": "http.response.body", "body": body})

        plain = [header for header in scope["headers"] if header[0] != b"accept-encoding"]
        await self._app({**scope, "headers": plain}, receive, send_with_script)


def _is_for_a_page(scope: Scope) -> bool:
    """Downloads may be HTML too, but they have a file's name."""
    has_file_name = "." in scope["path"].rpartition("/")[2] or "/api/" in scope["path"]
    wants_html = "text/html" in Headers(scope=scope).get("Accept", "")
    return scope["method"] == "GET" and wants_html and not has_file_name


def _is_page(start: Message) -> bool:
    kind = Headers(raw=start["headers"]).get("Content-Type", "")
    return start["status"] == 200 and kind.startswith("text/html")
