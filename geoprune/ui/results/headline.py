"""The four figures that the page leads with."""

from html import escape

from geoprune import wording
from geoprune.results import Results
from geoprune.results.figures import FIGURES


def headline_html(results: Results) -> str:
    figures, shown = (
        results.figures,
        {key: FIGURES[key].show(results.figures[key]) for key in FIGURES},
    )
    if figures["mean_wait_s"] is None:
        wait, waits = shown["mean_wait_s"], "nobody was served"
    else:
        wait, longer = (_wait(figures[key]) for key in ("mean_wait_s", "p90_wait_s"))
        waits = f"nine in ten waited at most {longer}"
    served = f"{shown['served']} of {wording.count(len(results.rides), 'request')}"
    cells = (
        _cell("served_share", shown["served_share"], FIGURES["served_share"].title, served),
        _cell("mean_wait_s", wait, FIGURES["mean_wait_s"].title, waits),
        _cell(
            "saved_share", shown["saved_share"], "Driving saved", "against everyone riding alone"
        ),
        _cell("pruned_share", *_pruning(results)),
    )
    return f'<div class="gp-headline">{"".join(cells)}</div>'


def _wait(seconds: float | None) -> str:
    return wording.duration(1000 * round(seconds or 0))


def _pruning(results: Results) -> tuple[str, str, str]:
    title = "Tries saved by pruning"
    decisions = results.run.decisions[results.rides.index.to_numpy()]
    busy, tried = (int(decisions[column].sum()) for column in ("busy", "candidates"))
    if not busy:
        return "–", title, "no request met a busy vehicle"
    mean_busy, mean_tried = (wording.number(count / len(decisions), 1) for count in (busy, tried))
    return (
        f"{1 - tried / busy:.1%}",
        title,
        f"a request tried {mean_tried} of {mean_busy} busy vehicles",
    )


def _cell(key: str, value: str, title: str, detail: str) -> str:
    return (
        f'<div data-figure="{key}"><span>{escape(title)}</span><b>{escape(value)}</b>'
        f"<small>{escape(detail)}</small></div>"
    )
