"""What a figure holds, before it is laid out: a map, and the words and timeline round it."""

from collections.abc import Sequence
from dataclasses import dataclass

from geoprune.city import NOT_REAL, City
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.summary import logged_sentence, outcome_sentence
from geoprune.explanation.verdicts import verdict_line
from geoprune.explanation.what_if import what_if_sentence
from geoprune.picture.legend import Key
from geoprune.picture.marks import Layer, Path
from geoprune.picture.picture import Picture


@dataclass(frozen=True)
class Contents:
    city: City
    layers: Sequence[Layer]
    focus: Path
    """The places to keep in view."""
    title: str
    sentences: Sequence[str] = ()
    """What the figure shows, under its title."""
    keys: Sequence[Key] = ()
    notes: Sequence[str] = ()
    """Small print."""
    picture: Picture | None = None
    """If it is of a decision: for its timeline, its inset and its vehicles' verdicts."""
    vehicle: int | None = None
    """The position of the one whose verdict it shows."""

    @property
    def small_print(self) -> str:
        credit = [self.city.credit, NOT_REAL * self.city.is_local]
        return " ".join(filter(None, [*self.notes, *credit]))


def contents_of(picture: Picture, vehicle: int | None = None) -> Contents:
    """`vehicle` is the position of the one whose verdict the picture shows."""
    explanation = picture.explanation
    what_if = what_if_sentence(explanation)
    title, sentences = request_heading(explanation), [what_if]
    if not picture.hides_verdict:  # A snapshot's title may give the outcome away.
        if explanation.title:
            title, sentences = explanation.title, [what_if, f"{title}."]
        sentences += (
            [logged_sentence(explanation), outcome_sentence(explanation)]
            if vehicle is None
            else [verdict_line(explanation, vehicle)]
        )
    return Contents(
        explanation.scenario.city,
        picture.layers,
        picture.focus,
        f"What if: {title}" if what_if else title,
        list(filter(None, sentences)),
        picture.keys,
        picture.notes,
        picture,
        vehicle,
    )


def request_heading(explanation: Explanation) -> str:
    request, scenario = explanation.request, explanation.scenario
    id_ = explanation.request_id(request.number)
    name = "A new request" if id_ == "new" else f"Request {id_}"
    return f"{name} at {scenario.clock(request.time_ms)} ({scenario.city.name})"
