"""The words that introduce a request and a chosen vehicle, on any page."""

from geoprune import wording
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.summary import outcome_sentence
from geoprune.explanation.verdicts import verdict_line
from geoprune.network.streets import corner_name
from geoprune.picture.markup import Tone, paragraph
from geoprune.ui.state.shown_request import ShownRequest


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


def request_html(shown_request: ShownRequest) -> str:
    """The request's heading and its limits."""
    explanation, since_ms = shown_request.explanation, shown_request.run_at.since_decision_ms
    title, facts = request_title(explanation), request_facts(explanation)
    if shown_request.is_imagined:
        title = f"What if: {title}"
    elif since_ms >= 1000:
        facts += f" Decided {wording.duration(since_ms)} ago."
    return paragraph(title, "heading") + paragraph(facts, "quiet")


def story_html(shown_request: ShownRequest) -> str:
    """Those, and what became of it."""
    run_at = shown_request.run_at
    if run_at.audit is None or shown_request.is_imagined:
        return request_html(shown_request) + outcome_html(shown_request.explanation)
    from geoprune.ui.audit.choice import choice_html  # Slow to load, and rarely needed.

    ours = paragraph(f"By our model: {outcome_sentence(shown_request.explanation)}", "quiet")
    return request_html(shown_request) + choice_html(run_at.audit, run_at.number) + ours


def outcome_html(explanation: Explanation) -> str:
    return paragraph(outcome_sentence(explanation), "good" if explanation.match else "warning")


def verdict_html(explanation: Explanation, vehicle: int) -> str:
    tone: Tone = "error" if explanation.wrongly_lost[vehicle] else "info"
    return paragraph(verdict_line(explanation, vehicle), tone)
