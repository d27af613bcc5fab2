"""One HTML page of text and Altair charts that opens with no network: Vega is inside it."""

import html
import json
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

_STYLE = "body { font-family: system-ui, sans-serif; margin: 2em; color: #222; background: #fff }"
# The action menu's editor would send the data to a web site.
_DRAW = """for (const spec of document.querySelectorAll("script.chart"))
  vegaEmbed(spec.previousElementSibling, JSON.parse(spec.textContent), {
    renderer: "svg",
    actions: { export: true, source: false, compiled: false, editor: false },
  });"""


def chart_page(title: str, parts: Iterable[Any], *, style: str = "") -> str:
    """A whole page, to be written as UTF-8.

    Args:
        title: Plain text for the browser's tab.
        parts: Altair charts, and strings of HTML in which users' text is already escaped.
        style: More CSS.

    >>> "<title>a &lt; b</title>" in chart_page("a < b", ["<h1>No charts</h1>"])
    True
    """
    parts = list(parts)
    body = [part if isinstance(part, str) else _chart(part) for part in parts]
    if not all(isinstance(part, str) for part in parts):
        body += [f"<script>{_vega()}</script>", f"<script>{_DRAW}</script>"]
    head = (
        '<meta charset="UTF-8"><meta name="viewport" content="width=device-width">'
        f'<link rel="icon" href="data:,"><title>{html.escape(title)}</title>'
        f"<style>{_STYLE}{style}</style>"
    )
    return "\n".join(['<!DOCTYPE html><html lang="en">', head, "<body>", *body, "</body></html>"])


def _chart(chart: Any) -> str:
    spec = json.dumps(chart.to_dict()).replace("<", "\\u003c")  # No text can end the script.
    return f'<div class="chart"></div><script class="chart" type="application/json">{spec}</script>'


@cache
def _vega() -> str:
    folder, names = Path(__file__).parent / "vendor", ("vega", "vega-lite", "vega-embed")
    scripts = [(folder / f"{name}.min.js").read_text("utf-8") for name in names]
    notices = [(folder / f"LICENSE-{name}.txt").read_text("utf-8") for name in names]
    return "\n".join(
        f"/* {notice} */\n{script.partition('//# sourceMappingURL')[0]}"
        for notice, script in zip(notices, scripts, strict=True)
    )
