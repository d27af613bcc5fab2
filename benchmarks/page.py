"""The Explore page on the real server, in headless Chromium with software WebGL."""

import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.figures import Figure
from geoprune.ui.map.palette import GREEN, ORANGE
from tests.browser.driver import Visitor, launch_chromium, serve

STEPS = 15
_BARE = Path(__file__).with_name("bare_page.py")

# From the key going down until the heading has changed, the script has ended and the browser has
# painted twice, by when the map's new frame has been drawn.
_TIME_A_STEP = """() => {
  const heading = () => document.querySelector(".gp-heading").innerText, before = heading();
  const frame = () => new Promise(requestAnimationFrame);
  window.stepped = new Promise(done => addEventListener("keydown", async () => {
    const began = performance.now();
    while (heading() === before || !document.querySelector('[data-test-script-state="notRunning"]'))
      await frame();
    await frame();
    await frame();
    done((performance.now() - began) / 1000);
  }, {once: true, capture: true}));
}"""


def page() -> Iterator[Figure]:
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        yield from _starts(browser)
        yield from _steps(browser)


def _starts(browser: Any) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as cache:
        for name, target in (
            ("The very first start", "under 60 s"),
            ("A later start", "about 5 s"),
        ):
            began = perf_counter()
            with serve(env={"GEOPRUNE_CACHE": cache}) as server:
                visitor = Visitor(browser, server.url)
                visitor.page.goto(server.url)
                visitor.until(lambda visitor=visitor: visitor.decks)
                sent_s = perf_counter() - began
                visitor.await_colour(GREEN)
                took_s = perf_counter() - began
                visitor.context.close()
            method = f"from the command to the winner's pixels; the map was sent at {sent_s:.1f} s"
            yield Figure(name, f"{took_s:.1f} s", target, method)


def _step(visitor: Visitor) -> tuple[float, int]:
    received = visitor.bytes_received
    visitor.page.evaluate(_TIME_A_STEP)
    visitor.page.keyboard.press("ArrowRight")
    took_s = visitor.page.evaluate("window.stepped")
    visitor.page.wait_for_timeout(400)
    return took_s, visitor.bytes_received - received


def _steps(browser: Any) -> Iterator[Figure]:
    bare_command = [sys.executable, "-m", "streamlit", "run", _BARE]
    private = "--server.address=127.0.0.1", "--browser.gatherUsageStats=false"
    with serve() as app, serve(*private, command=bare_command) as bare:
        pages = [
            (app, "/?vehicles=2000"),
            (bare, "/?streets=1"),
            (bare, "/"),
            (app, "/?vehicles=131072"),
        ]
        visitors = [Visitor(browser, server.url).open(path) for server, path in pages]
        for visitor in visitors:
            visitor.await_colour(ORANGE)
        rounds = [[_step(visitor) for visitor in visitors] for _ in range(STEPS + 2)][2:]
    ours_s, streets_s, points_s, largest_s = (
        statistics.median(took_s for took_s, _ in steps) for steps in zip(*rounds, strict=True)
    )
    most_kb = max(steps[0][1] for steps in rounds) / 1000
    yield Figure(
        "A step's size", f"{most_kb:.0f} kB", "at most 150", f"2,000 vehicles; most of {STEPS}"
    )
    yield Figure(
        "A step against a bare page with the streets",
        f"{ours_s / streets_s:.2f} times",
        "at most 1.5",
        f"2,000 points, key to paint, median of {STEPS}: {ours_s:.2f} s and {streets_s:.2f} s",
    )
    yield Figure(
        "A step against a bare page of points alone",
        f"{ours_s / points_s:.2f} times",
        "at most 1.5",
        f"the bare page: {points_s:.2f} s",
    )
    yield Figure("A step with 131,072 vehicles", f"{largest_s:.2f} s", "usable", "as above")
