"""Take it away. Each file is made only when it is asked for, and is of the finished run."""

from collections.abc import Callable
from functools import partial

from geoprune.picture.figure import Figure
from geoprune.results import Results
from geoprune.results.files import REPORT, TABLES, TRACKS, file_content
from geoprune.ui.results.state import span_of, whole_results, within
from geoprune.ui.share import SharedFile, share_menu
from geoprune.ui.state.runs import LiveRun
from geoprune.ui.state.session import current_visit
from geoprune.ui.state.visit import Visit


def share(
    live: LiveRun, shown: Results, pinned: Visit | None, figure: Callable[[], Figure] | None
) -> None:
    files = shared_files(live, shown, pinned)
    share_menu("results", figure=figure, files=files, link_note=current_visit().link_note)


def shared_files(live: LiveRun, shown: Results, pinned: Visit | None) -> list[SharedFile]:
    """`pinned` is a run for the report to set before this one, as the page does."""

    def content(name: str) -> bytes:
        results = within(whole_results(live), span_of(shown))
        before = whole_results(pinned.live_run()) if pinned and name == REPORT else None
        return file_content(name, results, before=before)

    of_span = ", of the span" if shown.span_ms is not None else ""
    labels = {REPORT: f"Report that opens offline (HTML){of_span}"}
    for table in TABLES:
        for kind in ("CSV", "Parquet"):
            scope = of_span if table == "requests" else ""
            labels[f"{table}.{kind.lower()}"] = f"{table.capitalize()} as {kind}{scope}"
    labels[TRACKS] = "Tracks for kepler.gl (GeoJSON)"
    return [SharedFile(label, name, partial(content, name)) for name, label in labels.items()]
