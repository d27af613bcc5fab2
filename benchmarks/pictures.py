"""A figure's time against a live step's, and the sizes of its files."""

import statistics
from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle, islice

from playwright.sync_api import sync_playwright

import geoprune
from benchmarks.figures import Figure, seconds
from benchmarks.page import USUAL, opened, step_s
from geoprune.picture.figure import Figure as Drawn
from tests.browser.driver import launch_chromium, serve

ROUNDS = 15
_USUAL_REQUESTS = 3000


def pictures() -> Iterator[Figure]:
    """Steps and figures take turns, at the same moment of the same run."""
    settings = geoprune.Settings(vehicles=2000, requests=_USUAL_REQUESTS + ROUNDS)
    run = geoprune.run(geoprune.load_city(), settings)
    ids = run.scenario.request_ids[-ROUNDS - 1 :].tolist()

    def figure(request_id: object) -> Drawn:
        return geoprune.explain(run, request_id).figure()

    works: dict[str, Callable[[object], object]] = {
        "SVG": lambda request_id: figure(request_id).svg(),
        "PNG": lambda request_id: figure(request_id).png(),
        "PDF": lambda request_id: figure(request_id).pdf(),
    }
    with sync_playwright() as playwright, serve() as server:
        visitor = opened(launch_chromium(playwright), server.url, USUAL)
        keys = islice(cycle(["ArrowLeft", "ArrowRight"]), len(ids))
        rounds = [
            [step_s(visitor, key), *(seconds(partial(work, id_)) for work in works.values())]
            for key, id_ in zip(keys, ids, strict=True)
        ]
    live_s, *figures_s = map(statistics.median, zip(*rounds[1:], strict=True))
    for name, took_s in zip(works, figures_s, strict=True):
        yield Figure(
            f"A figure as {name}, in live steps",
            f"{took_s / live_s:.1f}",
            "at most 5",
            f"2,000 vehicles, from the open run, median of {ROUNDS}: "
            f"{took_s:.3f} s, and {live_s:.3f} s from a key press to the drawn map",
        )
    largest_kb = max(len(figure(id_).to_bytes("svg")) for id_ in ids) / 1000
    yield Figure(
        "A figure's SVG", f"{largest_kb:.0f} kB", "under 500", f"the largest of {len(ids)}"
    )
    page_kb = len(figure(ids[-1]).to_bytes("html")) / 1000
    yield Figure("The offline page", f"{page_kb:.0f} kB", "under 1,000", "2,000 vehicles")
