"""Start Streamlit on the app, wherever it is installed."""

import os
import threading
from pathlib import Path

from streamlit.runtime.pages_manager import PagesManager
from streamlit.web import cli as streamlit_cli

from geoprune.errors import SavedFileError
from geoprune.paths import APP_SCRIPT
from geoprune.simulation.run import Run
from geoprune.ui.map.streets import streets_of
from geoprune.ui.state import sources
from geoprune.ui.state.moment import opening_number
from geoprune.ui.state.visit import Visit


def serve(flags: list[str], *, run: Run | None = None, sweep: Path | None = None) -> None:
    """Serve until stopped. The defaults for Streamlit's flags are in .streamlit/config.toml."""
    if sweep is not None:
        if not sweep.is_dir():
            raise SavedFileError(f"{sweep} is not a folder. A saved sweep is what `sweep` writes.")
        os.environ["GEOPRUNE_SWEEP"] = str(sweep.resolve())
    sources.offer_run(run)
    PagesManager.uses_pages_directory = False  # Spares the first visitor a rerun; see within_app.
    threading.Thread(target=_get_ready, name="first run", daemon=True).start()
    streamlit_cli.main(["run", str(APP_SCRIPT), *flags], prog_name="streamlit")


def _get_ready() -> None:
    """Begin the opening run while the server and the browser are still starting."""
    visit = Visit()
    opening_number(visit.live_run())
    streets_of(visit.city.network).as_json  # noqa: B018
