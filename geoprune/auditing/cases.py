"""Pick out the decisions of an audit that are worth a look."""

from collections.abc import Callable
from functools import partial

import pandas as pd

from geoprune.auditing.audit import Audit
from geoprune.auditing.findings import FINDING_TITLES, Finding

_COLUMNS = ["request_id", "vehicle_id", "our_vehicle_id", "margin_s", "uncertain"]


def audit_filters(audit: Audit) -> dict[str, Callable[[], pd.DataFrame]]:
    """By title: for each finding that occurs, its requests with the worst first; and then all."""

    def worst(finding: Finding) -> pd.DataFrame:
        if finding == Finding.NOT_JUDGED:
            return audit.worst(finding)[[*_COLUMNS[:3], "why_not_judged"]]
        return audit.worst(finding)[_COLUMNS]

    found = set(audit.findings["finding"])
    filters: dict[str, Callable[[], pd.DataFrame]] = {
        title: partial(worst, finding)
        for finding, title in FINDING_TITLES.items()
        if finding in found
    }
    return filters | {"All": lambda: audit.findings[["request_id", "finding", *_COLUMNS[1:]]]}
