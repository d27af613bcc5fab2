"""Plain routes, by which the browser asks for data without a script run.

A function marked with `@route` in `geoprune/ui/<package>/routes.py` answers `api/<package>/<name>`.
"""

import gzip
import importlib
import json
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from geoprune.errors import InputError
from geoprune.ui.cookie import COOKIE, browser_secret
from geoprune.ui.state import sources, url
from geoprune.ui.state.kept import KEPT
from geoprune.ui.state.parameters import Parameter
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.uploads import UPLOADS, Upload
from geoprune.ui.state.visit import Visit

_Handler = TypeVar("_Handler", bound=Callable[["Query"], Any])
_Value = TypeVar("_Value")
_PACKAGES = {file.parent.name for file in Path(__file__).parent.glob("*/routes.py")}
_REQUIRED: Any = object()
_WORTH_COMPRESSING = 500
_handlers: dict[tuple[str, str], tuple[Callable[["Query"], Any], frozenset[str]]] = {}


class Refusal(InputError):
    """A request that cannot be answered, with the HTTP status that says why."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Query:
    """A route's arguments: a link's parameters, `token` for an upload, and the route's own.

    Where a page falls back with a note, this raises InputError. `browser` is the cookie's value.

    >>> Query({"span_s": "30"}).number("span_s", 0, 600)
    30.0
    >>> Query({"vehicles": "50"}).visit.settings.vehicles
    50
    """

    def __init__(self, params: Mapping[str, str], browser: str | None = None) -> None:
        self.params, self.browser = params, browser

    @cached_property
    def visit(self) -> Visit:
        return url.read_strictly(self.params, self._upload(), self.browser)

    @cached_property
    def live(self) -> LiveRun:
        return self.visit.live_run()

    def get(self, parameter: Parameter[_Value]) -> _Value:
        return parameter.read(self.params)

    def kept(self, name: str, make: Callable[[], _Value]) -> _Value:
        """What `address.kept` gives this browser's pages. With no cookie, a new one each time."""
        return make() if self.browser is None else KEPT.get(self.browser, name, make)

    def text(self, name: str, *, default: Any = _REQUIRED) -> str:
        return self._parsed(name, str, "text", default)

    def number(self, name: str, low: float, high: float, *, default: Any = _REQUIRED) -> float:
        wanted = f"a number from {low:,.12g} to {high:,.12g}"
        return self._parsed(name, lambda text: url.number(text, low, high), wanted, default)

    def whole(self, name: str, low: int, high: int, *, default: Any = _REQUIRED) -> int:
        wanted = f"a whole number from {low:,} to {high:,}"
        return self._parsed(
            name, lambda text: url.number(text, low, high, whole=True), wanted, default
        )

    def place(self, name: str, *, default: Any = _REQUIRED) -> tuple[float, float]:
        def parse(text: str) -> tuple[float, float]:
            lon, lat = text.split(",")
            return url.number(lon, -180, 180), url.number(lat, -90, 90)

        return self._parsed(name, parse, "a longitude and a latitude, such as -74,40.7", default)

    def switch(self, name: str, *, default: Any = False) -> bool:
        return self._parsed(name, url.switch, "1 or 0", default)

    def choice(self, name: str, options: Collection[str], *, default: Any = _REQUIRED) -> str:
        wanted = f"one of {', '.join(options)}"
        return self._parsed(name, lambda text: url.one_of(text, options), wanted, default)

    def _parsed(self, name: str, parse: Callable[[str], Any], wanted: str, default: Any) -> Any:
        if name not in self.params:
            if default is _REQUIRED:
                raise InputError(f"The argument {name} is missing. It must be {wanted}.")
            return default
        try:
            return parse(self.params[name])
        except ValueError:
            raise InputError(f'{name} must be {wanted}, not "{self.params[name]:.40}".') from None

    def _upload(self) -> Upload | None:
        token = self.params.get("token")
        if token is None:
            if self.params.get("city") == sources.OWN_CITY:
                raise Refusal(403, "An upload is private, and is reached only with its token.")
            return None
        upload = UPLOADS.with_token(token)
        if upload is None:
            raise Refusal(410, "The server does not have this upload any more. Upload it again.")
        if upload.browser not in (None, self.browser):
            raise Refusal(403, "This upload is private to another browser.")
        return UPLOADS.renew(upload)


def route(*arguments: str | Parameter[Any]) -> Callable[[_Handler], _Handler]:
    """Serve a function of a Query, which takes these arguments beside the link's parameters.

    It runs on a worker thread, and returns bytes, a dict or list (sent as JSON), or a Response.
    """

    def register(handler: _Handler) -> _Handler:
        package, name = handler.__module__.split(".")[-2], handler.__name__.replace("_", "-")
        names = (one if isinstance(one, str) else one.name for one in arguments)
        _handlers[package, name] = handler, frozenset({*names, *url.NAMES, url.SNAPSHOT, "token"})
        return handler

    return register


def answer(request: Request) -> Response:
    """Starlette runs a plain function on a worker thread, so nothing here holds the event loop."""
    try:
        response = _as_response(_call(request))
    except InputError as error:
        status = error.status if isinstance(error, Refusal) else 400
        response = JSONResponse({"error": str(error)}, status)
    response.headers.setdefault("Cache-Control", "no-store")
    response.headers["X-Content-Type-Options"] = "nosniff"
    if "gzip" in request.headers.get("Accept-Encoding", ""):
        _compress(response)
    return response


def _call(request: Request) -> Any:
    package, name = request.path_params["package"], request.path_params["name"]
    if package in _PACKAGES:
        importlib.import_module(f"geoprune.ui.{package}.routes")
    if (package, name) not in _handlers:
        raise Refusal(404, f"There is no route {package:.40}/{name:.40}.")
    handler, allowed = _handlers[package, name]
    for argument, count in Counter(key for key, _ in request.query_params.multi_items()).items():
        if argument not in allowed:
            raise InputError(f'{package}/{name} has no argument "{argument:.40}".')
        if count > 1:
            raise InputError(f"The argument {argument} is given {count} times.")
    return handler(Query(dict(request.query_params), browser_secret(request.cookies.get(COOKIE))))


def _as_response(result: Any) -> Response:
    if isinstance(result, Response):
        return result
    if isinstance(result, bytes):
        return Response(result, media_type="application/octet-stream")
    text = json.dumps(result, separators=(",", ":"), allow_nan=False)
    return Response(text, media_type="application/json")


def _compress(response: Response) -> None:
    """Streamlit would do it on the event loop, and with more effort than it repays."""
    body = getattr(response, "body", b"")
    if len(body) >= _WORTH_COMPRESSING and "Content-Encoding" not in response.headers:
        response.body = gzip.compress(body, compresslevel=2, mtime=0)
        response.headers["Content-Encoding"] = "gzip"
        response.headers["Content-Length"] = str(len(response.body))
        response.headers.add_vary_header("Accept-Encoding")
