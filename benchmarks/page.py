"""The Explore page on the real server, in headless Chromium with software WebGL."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.figures import Figure
from geoprune.ui.map.palette import GREEN, ORANGE
from tests.browser.driver import Visitor, launch_chromium, serve

STEPS = 15
_UNTIL = "the text has changed", "the map is drawn"
_BARE = Path(__file__).with_name("bare_page.py")

# Two times from the key going down. The first: the heading has changed, the script has ended and
# the map has issued its drawing. The second: that drawing is done, which reading a pixel waits for.
_TIME_A_STEP = """() => {
  const heading = () => document.querySelector(".gp-heading").innerText, before = heading();
  const frame = () => new Promise(requestAnimationFrame);
  window.stepped = new Promise(done => addEventListener("keydown", async () => {
    const began = performance.now();
    while (heading() === before || !document.querySelector('[data-test-script-state="notRunning"]'))
      await frame();
    await frame();
    await frame();
    const issued = performance.now();
    const gl = document.querySelector("#deckgl-overlay").getContext("webgl2");
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    done([issued, performance.now()].map(time => (time - began) / 1000));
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


def _step(visitor: Visitor) -> tuple[float, float, int]:
    received = visitor.bytes_received
    visitor.page.evaluate(_TIME_A_STEP)
    visitor.page.keyboard.press("ArrowRight")
    issued_s, drawn_s = visitor.page.evaluate("window.stepped")
    visitor.page.wait_for_timeout(400)
    return issued_s, drawn_s, visitor.bytes_received - received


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
    most_kb = max(steps[0][2] for steps in rounds) / 1000
    yield Figure("A step's size", f"{most_kb:.0f} kB", "at most 150", f"most of {STEPS} steps")
    medians_s = np.median(np.array(rounds)[:, :, :2], axis=0).T
    for until, (ours_s, streets_s, points_s, largest_s) in zip(_UNTIL, medians_s, strict=True):
        for yardstick, bare_s in (("streets and points", streets_s), ("points alone", points_s)):
            yield Figure(
                f"A step, until {until}, against a bare page of {yardstick}",
                f"{ours_s / bare_s:.2f} times",
                "at most 1.5",
                f"2,000 vehicles, median of {STEPS}: {ours_s:.2f} s and {bare_s:.2f} s",
            )
        yield Figure(
            f"The same with 131,072 vehicles, until {until}", f"{largest_s:.2f} s", "usable", ""
        )
