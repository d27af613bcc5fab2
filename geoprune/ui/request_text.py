"""The words that introduce a request and a chosen vehicle, on any page."""

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.summary import outcome_sentence
from geoprune.explanation.verdicts import verdict
from geoprune.network.streets import corner_name
from geoprune.picture.markup import Tone, paragraph
from geoprune.ui.state.subject import Subject


def request_facts(explanation: Explanation) -> str:
    request, scenario = explanation.request, explanation.scenario
    ends = [
        corner_name(scenario.city.network, node) for node in (request.origin, request.destination)
    ]
    where = f" from {ends[0]} to {ends[1]}" if all(ends) else ""
    return (
        f"{wording.count(request.passengers, 'rider')}{where}, "
        f"{wording.duration(request.direct_ms)} direct. "
        f"Pickup by {scenario.clock(request.latest_pickup_ms)}, "
        f"drop-off by {scenario.clock(request.latest_dropoff_ms)}."
    )


def request_title(explanation: Explanation) -> str:
    request, scenario = explanation.request, explanation.scenario
    request_id = explanation.request_id(request.number)
    name = "A new request" if request_id == "new" else f"Request {request_id}"
    return f"{name} at {scenario.clock(request.time_ms)}"


def request_html(subject: Subject) -> str:
    """The request's heading and its limits."""
    explanation, since_ms = subject.explanation, subject.moment.since_decision_ms
    title, facts = request_title(explanation), request_facts(explanation)
    if subject.is_imagined:
        title = f"What if: {title}"
    elif since_ms >= 1000:
        facts += f" Decided {wording.duration(since_ms)} ago."
    return paragraph(title, "heading") + paragraph(facts, "quiet")


def story_html(subject: Subject) -> str:
    """Those, and what became of it."""
    moment = subject.moment
    if moment.audit is None or subject.is_imagined:
        return request_html(subject) + outcome_html(subject.explanation)
    from geoprune.ui.audit.choice import choice_html  # Slow to load, and rarely needed.

    ours = paragraph(f"By our model: {outcome_sentence(subject.explanation)}", "quiet")
    return request_html(subject) + choice_html(moment.audit, moment.number) + ours


def outcome_html(explanation: Explanation) -> str:
    return paragraph(outcome_sentence(explanation), "good" if explanation.match else "warning")


def verdict_line(explanation: Explanation, vehicle: int) -> str:
    return f"Vehicle {explanation.vehicle_id(vehicle)}. {verdict(explanation, vehicle).message}"


def verdict_html(explanation: Explanation, vehicle: int) -> str:
    tone: Tone = "error" if explanation.wrongly_lost[vehicle] else "info"
    return paragraph(verdict_line(explanation, vehicle), tone)
