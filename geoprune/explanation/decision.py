"""Explain a request of a run, by the input's own ids: the form that users and programs get."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geoprune import limits
from geoprune.city import NOT_REAL
from geoprune.errors import InputError
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.reasons import STAGE_NAMES
from geoprune.explanation.remedies import nearest_misses, no_remedy_sentence, remedy
from geoprune.explanation.sources import Source, explanation_of
from geoprune.explanation.summary import (
    brute_force_sentence,
    funnel_sentence,
    logged_sentence,
    outcome_sentence,
)
from geoprune.explanation.tables import check_records, slot_records, stop_records, verdict_table
from geoprune.explanation.unserved import diagnose
from geoprune.explanation.vehicle_records import vehicle_records
from geoprune.explanation.verdicts import cost_scale
from geoprune.explanation.what_if import changes, what_if_sentence
from geoprune.settings import Settings
from geoprune.simulation.run import Run

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from geoprune.picture.figure import Figure


class Decision:
    """Why a request went the way it did. Printing it gives the short answer."""

    def __init__(self, run: Source | None, explanation: Explanation) -> None:
        self._source, self._explanation = run, explanation

    def __str__(self) -> str:
        sentences = what_if_sentence, logged_sentence, outcome_sentence, funnel_sentence
        lines = (sentence(self._explanation) for sentence in (*sentences, brute_force_sentence))
        return "\n".join(filter(None, lines))

    def __repr__(self) -> str:
        request_id = self._explanation.request_id(self._explanation.request.number)
        mark = ", a what-if" if self.what_if else ""
        return f"<Decision on request {request_id!r}{mark}. {self.outcome}>"

    @property
    def what_if(self) -> dict[str, Any]:
        """The values that were changed. It is empty for a real decision."""
        return changes(self._explanation)

    @property
    def explanation(self) -> Explanation:
        """The engine's own view, by positions rather than ids. Not part of the stable API."""
        return self._explanation

    @property
    def winner(self) -> Any:
        """The id of the vehicle that takes the request, or None."""
        winner = self._explanation.winner
        return None if winner is None else self._explanation.vehicle_id(winner)

    @property
    def cost(self) -> float | None:
        """The winner's cost: seconds, or whatever your own objective returned."""
        explanation = self._explanation
        if explanation.winner is None:
            return None
        return float(explanation.cost[explanation.winner]) / cost_scale(explanation)[0]

    @property
    def outcome(self) -> str:
        return outcome_sentence(self._explanation)

    @property
    def cause(self) -> str | None:
        """The code for why the request went unserved, or None if it was served."""
        explanation = self._explanation
        if explanation.winner is not None:
            return None
        return diagnose(explanation.fleet, explanation.request, explanation.is_outbid).cause.value

    @property
    def funnel(self) -> dict[str, int]:
        return {STAGE_NAMES[stage]: left for stage, left in self._explanation.funnel().items()}

    def verdicts(self) -> pd.DataFrame:
        """A row for every vehicle."""
        return verdict_table(self._explanation)

    def nearest_misses(self) -> list[dict[str, Any]]:
        """The three vehicles that the least extra waiting would admit, with that limit."""
        return [
            {"vehicle_id": self._explanation.vehicle_id(vehicle), "max_wait_s": wait_s}
            for vehicle, wait_s in nearest_misses(self._explanation)
        ]

    def vehicle(self, vehicle_id: Any) -> dict[str, Any]:
        """One vehicle in depth. Raises InputError if there is none with that id."""
        explanation = self._explanation
        vehicle = explanation.scenario.vehicle_number(vehicle_id)
        match = explanation.best_match(vehicle)
        return vehicle_records(explanation, np.array([vehicle]))[0] | {
            "cases": explanation.cases(vehicle),
            "checks": check_records(explanation, vehicle),
            "slots": slot_records(explanation, vehicle),
            "stops_after": match and stop_records(explanation, explanation.schedule_after(match)),
            "remedy": None if match else remedy(explanation, vehicle)._asdict(),
        }

    def figure(
        self,
        vehicle: Any = None,
        *,
        verdict: bool = True,
        size: str | tuple[float, float] = "page",
        greyscale: bool = False,
        title: str | None = None,
    ) -> "Figure":
        """A picture of the decision, to `save` as SVG, PNG, PDF or HTML. Raises InputError.

        Args:
            vehicle: The id of a vehicle, to draw its verdict instead.
            verdict: False leaves out the outcome, as for a quiz.
            size: "page", "column", "slide", (width, height) in pixels, or text such as "85mm".
            greyscale: Draw it in greys.
            title: In place of the request's name and time.
        """
        from geoprune.picture.figure import figure_of

        look: dict[str, Any] = {"size": size, "greyscale": greyscale, "title": title}
        return figure_of(
            self._explanation, vehicle=self._position(vehicle), verdict=verdict, **look
        )

    def verdicts_gdf(self) -> "GeoDataFrame":
        """`verdicts()`, with each vehicle's place."""
        from geoprune.picture.geoframes import verdicts_frame

        return verdicts_frame(self._explanation)

    def schedules_gdf(self) -> "GeoDataFrame":
        """A point for each stop that the fleet had still to make."""
        from geoprune.picture.geoframes import schedules_frame

        return schedules_frame(self._explanation)

    def shapes_gdf(self) -> "GeoDataFrame":
        """The waiting circle, the request ellipse and every detour ellipse."""
        from geoprune.picture.geoframes import shapes_frame

        return shapes_frame(self._explanation)

    def deck(self, vehicle: Any = None) -> Any:
        """The picture as a `pydeck.Deck`: of the decision, or of the `vehicle` with this id."""
        from geoprune.picture.geoframes import deck_of

        return deck_of(self._explanation, self._position(vehicle))

    def _repr_html_(self) -> str:
        from geoprune.notebooks.views import report_html

        return report_html(self)

    def _position(self, vehicle_id: Any) -> int | None:
        return None if vehicle_id is None else self._explanation.scenario.vehicle_number(vehicle_id)

    def to_dict(self) -> dict[str, Any]:
        """What `geoprune explain --json` prints."""
        explanation = self._explanation
        misses = [] if explanation.match else self.nearest_misses()
        return {
            "request": self._request_row(),
            "winner": self.winner,
            "outcome": self.outcome,
            "cause": self.cause,
            "cost": self.cost,
            "batch": self._batch(),
            "funnel": self.funnel,
            "brute_force_agrees": explanation.brute_force == explanation.match,
            "nearest_misses": misses,
            "vehicles": vehicle_records(explanation, np.arange(len(explanation.fleet))),
        } | self._remarks(misses)

    def _remarks(self, misses: list[dict[str, Any]]) -> dict[str, Any]:
        """The keys that are there only where they apply."""
        explanation, logged = self._explanation, self._explanation.logged
        remarks = {
            "what_if": self.what_if,
            "title": explanation.title,
            "no_remedy": not (explanation.match or misses) and no_remedy_sentence(explanation),
            "logged": logged and {"vehicle_id": logged.vehicle_id, "finding": logged.finding},
            "note": explanation.scenario.city.is_local and NOT_REAL,
        }
        return {key: value for key, value in remarks.items() if value}

    def _batch(self) -> dict[str, Any] | None:
        explanation = self._explanation
        if (played := explanation.round) is None:
            return None
        winners = {at: explanation.vehicle_id(m.vehicle) for at, m in played.matches.items()}
        return {
            "decided_s": explanation.fleet.now_ms / 1000,
            "round": explanation.round_number + 1,
            "requests": [
                {"request_id": explanation.request_id(one.number), "vehicle_id": winners.get(at)}
                for at, one in enumerate(played.requests)
            ],
        }

    def _request_row(self) -> dict[str, Any]:
        """The run's own row; for a request that is not in the run, the row as it would begin."""
        explanation, scenario, run = self._explanation, self._explanation.scenario, self._source
        request, match = explanation.request, explanation.match
        if isinstance(run, Run) and request.number < len(run) and not self.what_if:
            return _first_record(run.requests_table([request.number]))
        pickup_s = dropoff_s = None
        if match is not None:
            arrivals_s = (explanation.schedule_after(match)["arrival_ms"] / 1000).tolist()
            pickup_s = arrivals_s[match.pickup_slot + 1]
            dropoff_s = arrivals_s[match.dropoff_slot + 2]
        ends = scenario.city.network.node_ids[[request.origin, request.destination]].tolist()
        return {
            "request_id": explanation.request_id(request.number),
            "time_s": request.time_ms / 1000,
            "origin": ends[0],
            "destination": ends[1],
            "passengers": request.passengers,
            "direct_s": request.direct_ms / 1000,
            "latest_pickup_s": request.latest_pickup_ms / 1000,
            "latest_dropoff_s": request.latest_dropoff_ms / 1000,
            "vehicle_id": self.winner,
            "pickup_s": pickup_s,
            "dropoff_s": dropoff_s,
            "added_s": match and match.added_ms / 1000,
            "busy": int(explanation.busy.sum()),
            "candidates": int((explanation.busy & explanation.is_candidate).sum()),
        }


def _first_record(table: pd.DataFrame) -> dict[str, Any]:
    """Plain Python values, with None for whatever is missing."""
    values = {str(name): column.tolist()[0] for name, column in table.items()}
    return {name: None if pd.isna(value) else value for name, value in values.items()}


Report = Decision
"""Its first released name."""


def explain(
    run: Source,
    request_id: Any = None,
    *,
    max_wait_s: float | None = None,
    detour: float | None = None,
    passengers: int | None = None,
    batch_round: int | None = None,
) -> Decision:
    """Explain a request, or what would have happened to it with other limits.

    The run is not changed. Raises InputError if it has no such request, or a limit is not valid.

    Args:
        run: A run, as made or as opened, an audit or a snapshot.
        request_id: The request's id in the input. A snapshot needs none.
        max_wait_s: Another wait limit for this request alone. It moves both of its deadlines.
        detour: Another detour ratio for it.
        passengers: Another size for its party.
        batch_round: With batches, an earlier round (from 1) than the one that settled it.

    >>> import geoprune
    >>> run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=50, requests=5))
    >>> request_id = run.requests_table()["request_id"].iloc[-1]
    >>> geoprune.explain(run, request_id, passengers=9).cause
    'party_too_large'
    """
    Settings(max_wait_s=max_wait_s or 0, detour=detour or 0)
    if passengers is not None and passengers not in range(1, limits.MAX_SEATS + 1):
        raise InputError(f"A party is from 1 to {limits.MAX_SEATS} riders, not {passengers!r}.")
    explanation = explanation_of(run, request_id, batch_round)
    real = explanation.request
    request = real.changed(max_wait_s=max_wait_s, detour=detour, passengers=passengers)
    if request != real:
        is_one_round = batch_round is not None
        explanation = (explanation.with_request if is_one_round else explanation.what_if)(request)
    return Decision(run, explanation)
