"""The parts of the server that app.py puts together, and starting it wherever it is installed.

Nothing here imports the engine at once. The port opens first, and the engine is loaded while the
browser loads the page.
"""

import asyncio
import ctypes
import gc
import importlib
import os
import sys
import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

import streamlit as st
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from streamlit.web import cli as streamlit_cli

from geoprune.errors import InputError, SavedFileError
from geoprune.paths import APP_SCRIPT
from geoprune.ui.browser import static_file
from geoprune.ui.cookie import BrowserCookie
from geoprune.ui.head_start import HeadStart

if TYPE_CHECKING:
    from geoprune.auditing import Audit
    from geoprune.pruning.registry import PrunerChoice
    from geoprune.settings import Objective
    from geoprune.simulation.run import Run
    from geoprune.snapshots import Snapshot

NAVIGATION_SCRIPT = Path(__file__).with_name("navigation.py")

_TIDY_EVERY_S, _TRIM_EVERY_S = 600, 10
_M_MMAP_THRESHOLD, _M_ARENA_MAX = -3, -8  # from malloc.h
_LARGE_BYTES = 1 << 19
_SWITCH_WHILE_LOADING_S = 0.0005
"""The page is a hundred files, and sending each one waits several times for Python's lock."""
_importing = threading.Lock()


def serve(
    flags: list[str],
    *,
    run: "Run | Audit | None" = None,
    sweep: Path | None = None,
    snapshot: "Snapshot | None" = None,
    objective: "Objective | None" = None,
    pruner: "PrunerChoice | None" = None,
) -> None:
    """Serve until stopped. The defaults for Streamlit's flags are in .streamlit/config.toml."""
    if sweep is not None:
        if not sweep.is_dir():
            raise SavedFileError(f"{sweep} is not a folder. A saved sweep is what `sweep` writes.")
        os.environ["GEOPRUNE_SWEEP"] = str(sweep.resolve())
    if run is not None:
        imported("state.sources").offer_run(run)
    if snapshot is not None:
        imported("state.sources").offer_snapshot(snapshot)
    if objective is not None:
        imported("state.sources").offer_objective(objective)
    if pruner is not None:
        imported("state.sources").offer_pruner(pruner)
    gc.disable()  # Until `get_ready` ends: it would spend a quarter of the start finding nothing.
    streamlit_cli.main(["run", str(APP_SCRIPT), *flags], prog_name="streamlit")


def routes() -> list[Route]:
    """Streamlit puts only its own routes under server.baseUrlPath, so ours are put there here."""
    return [
        Route(f"{_base_path()}/api/static/{{path:path}}", static_file),
        Route(f"{_base_path()}/api/{{package}}/{{name}}", _answer),
    ]


def middleware() -> list[Middleware]:
    return [Middleware(BrowserCookie), Middleware(HeadStart)]


@asynccontextmanager
async def lifespan(_app: object) -> AsyncIterator[None]:
    """Begin the opening run while the browser is still starting, and let old uploads go."""
    chores = [asyncio.create_task(_tidy())]
    if glibc := _glibc():
        glibc.mallopt(_M_ARENA_MAX, 1)  # or each thread gets a heap that is no use to the rest
        glibc.mallopt(_M_MMAP_THRESHOLD, _LARGE_BYTES)  # or a run's outgrown arrays are kept
        chores.append(asyncio.create_task(_give_memory_back(glibc)))
    threading.Thread(target=get_ready, name="first run", daemon=True).start()
    if not st.get_option("server.headless"):
        threading.Thread(target=webbrowser.open, args=(_own_address(),), daemon=True).start()
    try:
        yield
    finally:
        for chore in chores:
            chore.cancel()


def imported(name: str) -> ModuleType:
    """A module under `ui`. Threads that import the same packages at once can see them half made."""
    with _importing:
        return importlib.import_module(f"geoprune.ui.{name}")


def _answer(request: Request) -> Response:
    """Starlette runs a plain function on a worker thread, so nothing here holds the event loop."""
    return imported("routing").answer(request)


def _glibc() -> ctypes.CDLL | None:
    library = ctypes.CDLL(None) if sys.platform == "linux" else None
    return library if hasattr(library, "malloc_trim") else None


async def _give_memory_back(glibc: ctypes.CDLL) -> None:
    while True:
        await asyncio.sleep(_TRIM_EVERY_S)
        glibc.malloc_trim(0)


def get_ready() -> None:
    """Load the engine, and make the first frame that a bare address will ask for."""
    usual_s = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_WHILE_LOADING_S)
    try:
        explore, routing, url = map(imported, ("explore.routes", "routing", "state.url"))
        visit = imported("state.visit").Visit.opening()
        visit.settle(visit.live_run())
        explore.frame(routing.Query(url.route_params(visit)))
        imported("map.ground").packed_ground(visit.city)
    except InputError:
        pass  # The page meets it again, and shows it.
    finally:
        sys.setswitchinterval(usual_s)
        gc.freeze()
        gc.enable()


async def _tidy() -> None:
    while True:
        await asyncio.sleep(_TIDY_EVERY_S)
        imported("state.uploads").UPLOADS.tidy()
        imported("state.kept").KEPT.tidy()


def _base_path() -> str:
    return f"/{st.get_option('server.baseUrlPath').strip('/')}".rstrip("/")


def _own_address() -> str:
    host = st.get_option("server.address")
    if host in (None, "", "0.0.0.0", "::"):
        host = "localhost"
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    host = f"[{host}]" if ":" in host else host
    return f"{scheme}://{host}:{st.get_option('server.port')}{_base_path()}/"
