"""Code that runs in the browser: serving the ES modules under `ui`, and mounting one on a page."""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import streamlit as st
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response

_UI = Path(__file__).parent
# Named here, as Windows may have registered .js as plain text, which a browser will not import.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}

# Streamlit runs a component's code from a blob, against which no import can be relative.
_LOADER = """
export default async (component) => {
  const module = await import(new URL("api/static/" + %s, document.baseURI));
  return module.default(component);
};
"""


def mount(module: str, *, css: str | None = None, html: str | None = None, **options: Any) -> Any:
    """Show a component in the page's own DOM, and return its state.

    `module` and `css` are paths under `ui`. The module's default export is called as any
    `st.components.v2` function is, and `options`, such as `key` and `data`, go to Streamlit.
    """
    component = st.components.v2.component(
        module.removesuffix(".js").replace("/", "_"),
        html=html,
        css=None if css is None else static_text(css),
        js=_LOADER % json.dumps(module),
        isolate_styles=False,
    )
    return component(**options)


@cache
def static_text(path: str) -> str:
    return static_files()[path].read_text(encoding="utf-8")


@cache
def static_files() -> dict[str, Path]:
    """All that may be served, by its path in the address. No address is ever joined to a folder."""
    files = {
        file.relative_to(_UI).as_posix(): file
        for file in _UI.rglob("*")
        if file.suffix in _MEDIA_TYPES
    }
    pydeck = find_spec("pydeck")
    assert pydeck is not None and pydeck.origin is not None
    return files | {"deck.js": Path(pydeck.origin).parent / "nbextension" / "static" / "index.js"}


def static_file(request: Request) -> Response:
    """A browser keeps the file, and asks only whether it has changed."""
    file = static_files().get(request.path_params["path"])
    if file is None:
        return JSONResponse({"error": "There is no such file."}, 404)
    response = FileResponse(
        file,
        stat_result=file.stat(),
        media_type=_MEDIA_TYPES[file.suffix],
        # Like Streamlit's own scripts, these go as they are: compressing deck.gl delays the map.
        headers={"Cache-Control": "no-cache", "Content-Encoding": "identity"},
    )
    if request.headers.get("If-None-Match") == response.headers["ETag"]:
        return Response(status_code=304)
    return response
