"""An audit in sentences, the same on the command line, in a notebook and on the pages."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from geoprune import wording
from geoprune.auditing.findings import FINDING_TITLES, LIMIT_TITLES, WHY_NOT_JUDGED, Finding
from geoprune.auditing.fit import Fit
from geoprune.settings import OBJECTIVES, Settings


def log_name(name: str) -> str:
    return name if name.endswith("log") else f"{name} run"


def scope_sentence(name: str, summary: Mapping[str, Any]) -> str:
    requests, fleet = (wording.count(summary[f"{noun}s"], noun) for noun in ("request", "vehicle"))
    return f"A {log_name(name)} of {requests} and {fleet}. It served {summary['served']:,}."


def count_remark(finding: Finding, summary: Mapping[str, Any]) -> str:
    """What qualifies the count of a finding, or ""."""
    if finding == Finding.NOT_JUDGED:
        reasons = summary["not_judged"].items()
        return "; ".join(f"{count:,} as {WHY_NOT_JUDGED[reason]}" for reason, count in reasons)
    uncertain = summary["uncertain"][finding]
    return f"{uncertain:,} within the error of our travel times" if uncertain else ""


def cheapest_sentence(objective: str) -> str:
    measure = OBJECTIVES.get(objective, f"the objective {objective}")
    return f'"Cheapest" is by {measure[0].lower()}{measure[1:]}.'


def pruning_sentence(summary: Mapping[str, Any]) -> str:
    """What GeoPrune would have saved that dispatcher."""
    if not (busy := summary["mean_busy"]):
        return "No request met a busy vehicle, so GeoPrune would have had nothing to prune."
    kept, lost = summary["mean_candidates"], summary["lost"]
    return (
        f"Of the {busy:,.1f} busy vehicles that a request met on average, GeoPrune would have "
        f"tried {kept:,.1f} and ruled out {1 - kept / busy:.1%}. It would have dropped "
        f"{f'{lost:,}' if lost else 'none'} of the log's vehicles that could serve."
    )


def summary_lines(name: str, summary: Mapping[str, Any], fit: Fit) -> list[str]:
    """The fit comes first if it is bad."""
    counts, width = [], len(f"{summary['requests']:,}")
    for finding, title in FINDING_TITLES.items():
        remark = count_remark(finding, summary)
        counts.append(
            f"{summary['findings'][finding]:>{width},}  {title}{remark and f' ({remark})'}"
        )
    return [
        *[fit.sentence, ""] * fit.is_bad,
        scope_sentence(name, summary),
        "",
        *counts,
        "",
        *[fit.sentence] * (not fit.is_bad),
        cheapest_sentence(summary["objective"]),
        pruning_sentence(summary),
    ]


def their_choice(found: pd.Series) -> str:
    """For a row of an audit's `findings`, as are those below."""
    if pd.notna(found["vehicle_id"]):
        return f"vehicle {found['vehicle_id']}"
    cause = f" ({found['their_cause']})" if found["their_cause"] else ""
    return f"no vehicle{cause}"


def our_choice(found: pd.Series) -> str:
    return (
        "no vehicle" if pd.isna(found["our_vehicle_id"]) else f"vehicle {found['our_vehicle_id']}"
    )


def margin_text(found: pd.Series, settings: Settings) -> str:
    if math.isnan(margin := found["margin_s"]):
        return ""
    is_own_cost = settings.has_own_objective and found["finding"] == Finding.DEARER_VEHICLE
    return f"{margin:,.6g}" if is_own_cost else wording.duration(1000 * margin)


def case_remark(found: pd.Series, settings: Settings) -> str:
    """The margin, or whatever else sets the case apart, for a cell of a table."""
    if found["finding"] == Finding.NOT_JUDGED:
        return WHY_NOT_JUDGED[found["why_not_judged"]]
    if found["finding"] == Finding.SAME_VEHICLE:
        return wording.count(found["feasible_vehicles"], "vehicle")
    is_broken = found["finding"] in (Finding.BREAKS_LIMIT, Finding.NOBODY_COULD)
    if not (margin := margin_text(found, settings)):
        return "too few seats"
    limit = f", for {LIMIT_TITLES[found['limit']]}" if is_broken else ""
    return margin + limit + " (uncertain)" * bool(found["uncertain"])


def finding_sentence(found: pd.Series, settings: Settings, fit: Fit) -> str:
    margin, limit = margin_text(found, settings), LIMIT_TITLES.get(found["limit"])
    match found["finding"]:
        case Finding.SAME_VEHICLE if found["vehicle_id"] == found["our_vehicle_id"]:
            sentence = "That is the cheapest vehicle."
        case Finding.SAME_VEHICLE:
            sentence = "The two cost the same."
        case Finding.DEARER_VEHICLE:
            sentence = f"Theirs could serve, but costs {margin} more."
        case Finding.BREAKS_LIMIT if margin:
            sentence = f"Theirs could not serve: at best it breaks {limit} by {margin}."
        case Finding.BREAKS_LIMIT:
            sentence = "Theirs has too few seats."
        case Finding.COULD_BE_SERVED:
            vehicles = wording.count(found["feasible_vehicles"], "vehicle")
            sentence = f"{vehicles} could have served, with up to {margin} to spare."
        case Finding.NOBODY_COULD if margin:
            sentence = f"The nearest miss breaks {limit} by {margin}."
        case Finding.NOBODY_COULD:
            sentence = "No vehicle on duty had the seats."
        case _:
            sentence = f"Not judged, as {WHY_NOT_JUDGED[found['why_not_judged']]}."
    if found["uncertain"] and fit.p95_s is not None:
        error = wording.duration(1000 * fit.p95_s)
        sentence += f" That is within the error of our travel times, {error}."
    return sentence


def decision_sentences(found: pd.Series, settings: Settings, fit: Fit) -> list[str]:
    """Their choice beside ours, and what the audit makes of it."""
    choices = f"The log sent {their_choice(found)}, and our model sends {our_choice(found)}."
    return [choices, finding_sentence(found, settings, fit)]
