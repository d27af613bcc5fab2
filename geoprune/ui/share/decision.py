"""What there is to share of one decision. A what-if says so in every file, and in its name."""

import json
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from geoprune.data.spreadsheet import to_csv
from geoprune.explanation.decision import Decision
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.what_if import what_if_sentence
from geoprune.picture.figure import Figure, contents_of
from geoprune.picture.geojson import picture_geojson
from geoprune.picture.picture import Picture, Show
from geoprune.picture.scene import picture_of
from geoprune.snapshots import snapshot_of, to_json
from geoprune.ui.share.menu import SharedFile, Shares, file_stem, lazy_menu
from geoprune.ui.state import sources
from geoprune.ui.state.shown_request import ShownRequest

PRIVATE_NOTE = "This city is private to this browser, so send the offline page or the snapshot."

_CHANGE_NAMES = {
    "origin": "from-{}",
    "destination": "to-{}",
    "max_wait_s": "wait-{:g}s",
    "detour": "detour-{:g}",
    "passengers": "riders-{}",
}

ShowOf = Callable[[Explanation], Show]


def share_request(
    shown_request: ShownRequest,
    *,
    show: Callable[[ShownRequest], Show] | None = None,
    picture: Callable[[ShownRequest], Picture] | None = None,
    files: Sequence[SharedFile] = (),
) -> None:
    """The menu for a visitor's request. The two functions get a subject with a fleet of its own.

    `show` says how the decision is drawn, by default with the chosen vehicle. `picture` is for a
    map that shows something else, such as the fleet later on.
    """
    own = replace(shown_request, run_at=replace(shown_request.run_at))
    is_private = sources.public_name(own.run_at.scenario.city) is None
    share_decision(
        lambda: Decision(own.run_at.run, own.explanation),
        show=lambda _: show(own) if show else Show(own.run_at.vehicle),
        picture=picture and (lambda _: picture(own)),
        files=files,
        link_note=PRIVATE_NOTE * is_private,
    )


def share_decision(
    explain: Callable[[], Decision],
    *,
    show: ShowOf = lambda _: Show(),
    picture: Callable[[Explanation], Picture] | None = None,
    files: Sequence[SharedFile] = (),
    link_note: str = "",
) -> None:
    """The menu for any decision. `explain` gives a report on a fleet that nothing else uses."""

    def shares() -> Shares:
        report = explain()
        decision = DecisionFiles(report, show(report.explanation), picture)
        return Shares(
            {decision.picture_stem: decision.figure}, [*decision.files(), *files], link_note
        )

    lazy_menu(shares)


class DecisionFiles:
    def __init__(
        self, report: Decision, show: Show, picture: Callable[[Explanation], Picture] | None = None
    ) -> None:
        self._report, self._show = report, show
        self._explanation = explanation = report.explanation
        self._picture = picture or partial(picture_of, show=show)
        self._lock = threading.Lock()  # Each download has a thread, and a fleet serves only one.
        changed = [
            _CHANGE_NAMES.get(name, name + "-{}").format(value)
            for name, value in report.what_if.items()
        ]
        request_id = str(explanation.request_id(explanation.request.number))[:60]
        self.stem = file_stem("request", request_id, *["what-if"] * bool(changed), *changed)
        self.picture_stem = self.stem
        if show.vehicle is not None:
            self.picture_stem += f"-vehicle-{file_stem(explanation.vehicle_id(show.vehicle))[:40]}"

    def figure(self) -> Figure:
        with self._lock:
            return Figure(contents_of(self._picture(self._explanation), self._show.vehicle))

    def files(self) -> list[SharedFile]:
        makers: dict[str, tuple[str, Callable[[], bytes | str]]] = {
            "Map as offline HTML": (".html", self._html),
            "Verdicts as CSV": (".csv", lambda: to_csv(self._report.verdicts())),
            "Verdicts as JSON": (".json", lambda: json.dumps(self._report.to_dict())),
            "Scene as GeoJSON": (".geojson", self._geojson),
            "Snapshot (JSON)": ("-snapshot.json", self._snapshot),
        }
        return [
            SharedFile(label, self.stem + ending, partial(self._alone, make))
            for label, (ending, make) in makers.items()
        ]

    def _alone(self, make: Callable[[], bytes | str]) -> bytes | str:
        with self._lock:
            return make()

    def _html(self) -> bytes:
        picture = picture_of(self._explanation, self._show)
        return Figure(contents_of(picture, self._show.vehicle)).to_bytes("html")

    def _geojson(self) -> bytes:
        everyone = self._show._replace(max_idle=len(self._explanation.fleet))
        return picture_geojson(picture_of(self._explanation, everyone))

    def _snapshot(self) -> str:
        parts = what_if_sentence(self._explanation), self._explanation.title
        return to_json(snapshot_of(self._explanation, " ".join(filter(None, parts))))
