"""The parts of the server that app.py puts together, and starting it wherever it is installed."""

import asyncio
import os
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import streamlit as st
from starlette.middleware import Middleware
from starlette.routing import Route
from streamlit.web import cli as streamlit_cli

from geoprune.errors import SavedFileError
from geoprune.paths import APP_SCRIPT
from geoprune.simulation.run import Run
from geoprune.ui.browser import static_file
from geoprune.ui.routing import answer
from geoprune.ui.state import sources
from geoprune.ui.state.uploads import UPLOADS, BrowserCookie
from geoprune.ui.state.visit import Visit

NAVIGATION_SCRIPT = Path(__file__).with_name("navigation.py")

_TIDY_EVERY_S = 600


def serve(flags: list[str], *, run: Run | None = None, sweep: Path | None = None) -> None:
    """Serve until stopped. The defaults for Streamlit's flags are in .streamlit/config.toml."""
    if sweep is not None:
        if not sweep.is_dir():
            raise SavedFileError(f"{sweep} is not a folder. A saved sweep is what `sweep` writes.")
        os.environ["GEOPRUNE_SWEEP"] = str(sweep.resolve())
    sources.offer_run(run)
    streamlit_cli.main(["run", str(APP_SCRIPT), *flags], prog_name="streamlit")


def routes() -> list[Route]:
    """Streamlit puts only its own routes under server.baseUrlPath, so ours are put there here."""
    return [
        Route(f"{_base_path()}/api/static/{{path:path}}", static_file),
        Route(f"{_base_path()}/api/{{package}}/{{name}}", answer),
    ]


def middleware() -> list[Middleware]:
    return [Middleware(BrowserCookie)]


@asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    """Begin the opening run while the browser is still starting, and let old uploads go."""
    threading.Thread(target=_get_ready, name="first run", daemon=True).start()
    if not st.get_option("server.headless"):
        threading.Thread(target=webbrowser.open, args=(_own_address(),), daemon=True).start()
    tidying = asyncio.create_task(_tidy())
    try:
        yield
    finally:
        tidying.cancel()


def _get_ready() -> None:
    visit = Visit.opening()
    visit.settle(visit.live_run())


async def _tidy() -> None:
    while True:
        await asyncio.sleep(_TIDY_EVERY_S)
        UPLOADS.tidy()


def _base_path() -> str:
    return f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


def _own_address() -> str:
    host = st.get_option("server.address")
    if host in (None, "", "0.0.0.0", "::"):
        host = "localhost"
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    host = f"[{host}]" if ":" in host else host
    return f"{scheme}://{host}:{st.get_option('server.port')}{_base_path()}/"
