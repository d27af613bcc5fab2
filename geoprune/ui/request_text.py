"""The words that introduce a request and a chosen vehicle, on any page."""

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.summary import outcome_sentence
from geoprune.explanation.verdicts import verdict
from geoprune.picture.markup import Tone, paragraph
from geoprune.ui.state.subject import Subject


def request_facts(explanation: Explanation) -> str:
    request = explanation.request
    return (
        f"{wording.count(request.passengers, 'rider')}, {wording.duration(request.direct_ms)} "
        f"direct. Pickup by {wording.clock(request.latest_pickup_ms)}, drop-off by "
        f"{wording.clock(request.latest_dropoff_ms)}."
    )


def request_title(explanation: Explanation) -> str:
    request = explanation.request
    is_new = request.number >= len(explanation.scenario.requests)
    name = "A new request" if is_new else f"Request {explanation.request_id(request.number)}"
    return f"{name} at {wording.clock(request.time_ms)}"


def story_html(subject: Subject) -> str:
    """The request's heading, its limits and what became of it."""
    explanation, since_ms = subject.explanation, subject.moment.since_decision_ms
    title, facts = request_title(explanation), request_facts(explanation)
    if subject.is_imagined:
        title = f"What if: {title}"
    elif since_ms:
        facts += f" Decided {wording.duration(since_ms)} ago."
    return paragraph(title, "heading") + paragraph(facts, "quiet") + outcome_html(explanation)


def outcome_html(explanation: Explanation) -> str:
    return paragraph(outcome_sentence(explanation), "good" if explanation.match else "warning")


def verdict_line(explanation: Explanation, vehicle: int) -> str:
    return f"Vehicle {explanation.vehicle_id(vehicle)}. {verdict(explanation, vehicle).message}"


def verdict_html(explanation: Explanation, vehicle: int) -> str:
    tone: Tone = "error" if explanation.lost[vehicle] else "info"
    return paragraph(verdict_line(explanation, vehicle), tone)
