"""The Explore page beside the release's, in headless Chromium with software WebGL."""

import statistics
import tempfile
from collections.abc import Iterator
from itertools import cycle, islice
from time import perf_counter
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.figures import Figure
from benchmarks.play import play_memory
from benchmarks.release import RELEASE, released_environment, released_tree
from tests.browser.driver import Visitor, launch_chromium, serve

STEPS, STARTS = 45, 7
USUAL, LARGEST = "/?vehicles=2000&time=1500", "/?vehicles=131072&time=1500"

# Both versions are timed alike. A drawing counts once WebGL has been asked for many marks,
# and a pixel has been read back, which waits for all of it to be done.
_PROBE = """
const nextFrame = () => new Promise(requestAnimationFrame);
for (const name of ["drawArrays", "drawArraysInstanced"]) {
  const draw = WebGL2RenderingContext.prototype[name];
  WebGL2RenderingContext.prototype[name] = function (...numbers) {
    if (numbers.at(-1) >= 30) window.drawing = this;
    return draw.apply(this, numbers);
  };
}
window.whenDrawn = async (isNew = () => true) => {
  while (!window.drawing || !isNew()) await nextFrame();
  drawing.readPixels(0, 0, 1, 1, drawing.RGBA, drawing.UNSIGNED_BYTE, new Uint8Array(4));
};
window.timeNext = (kind, selector) => {
  const text = () => document.querySelector(selector).innerHTML, before = text();
  window.timed = new Promise(done => addEventListener(kind, async ({timeStamp}) => {
    window.drawing = null;
    await whenDrawn(() => text() !== before);
    done((performance.now() - timeStamp) / 1000);
  }, {once: true, capture: true}));
};"""
_TIME_THE_BACKLOG = """async ({map}) => {
  await whenDrawn(() => map.holder.ariaBusy === "false");
  return (performance.now() - movedAt) / 1000;
}"""
_COUNT_CLOCKS = """async map => {
  const [clocks, began] = [new Set(), performance.now()];
  while (performance.now() - began < 10000) {
    window.drawing = null;
    await whenDrawn();
    clocks.add(map.dataset.clockS);
  }
  return clocks.size / (performance.now() - began) * 1000;
}"""


def page(play_s: float = 300) -> Iterator[Figure]:
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch_chromium(playwright)
        versions: list[dict[str, Any]] = [
            {"env": {"GEOPRUNE_CACHE": f"{folder}/now"}},
            {
                "env": released_environment() | {"GEOPRUNE_CACHE": f"{folder}/released"},
                "cwd": released_tree(),
            },
        ]
        yield from _starts(browser, versions)
        with serve(**versions[0]) as now, serve(**versions[1]) as released:
            yield from _steps(browser, now.url, released.url)
            yield from _drags([opened(browser, it.url, USUAL) for it in (now, released)])
            yield _play_rate(opened(browser, now.url, USUAL))
            yield from play_memory(now.url + USUAL, play_s)


def _starts(browser: Any, versions: list[dict[str, Any]]) -> Iterator[Figure]:
    def start_s(version: dict[str, Any], path: str) -> float:
        visitor, began = _probed(browser, ""), perf_counter()
        with serve(**version) as server:
            visitor.page.goto(server.url + path, wait_until="commit")
            visitor.page.evaluate("whenDrawn()")
            took_s = perf_counter() - began
            visitor.context.close()
        return took_s

    first_s = [start_s(version, "/") for version in versions]
    yield _against("The very first start", first_s, "", "with an empty cache")
    for name, path in ("with 2,000 vehicles", "/?vehicles=2000"), ("at the bare address", "/"):
        rounds = [[start_s(version, path) for version in versions] for _ in range(STARTS)]
        method = f"from the command to the drawn map, median of {STARTS}"
        yield _against(f"A later start, {name}", _medians(rounds), "at most 0.67", method)


def _steps(browser: Any, url: str, released_url: str) -> Iterator[Figure]:
    pages = (url, USUAL), (released_url, USUAL), (url, LARGEST)
    visitors = [opened(browser, *where) for where in pages]
    sizes: list[int] = []
    visitors[0].page.on("requestfinished", lambda asked: sizes.append(_bytes_of(asked)))
    # Going to and fro defeats reading ahead, so that the server's time shows.
    keys = {"": ["ArrowRight"], ", turning back each time": ["ArrowLeft", "ArrowRight"]}
    for how, pattern in keys.items():
        presses = islice(cycle(pattern), STEPS + 2)
        rounds = [[step_s(visitor, key) for visitor in visitors] for key in presses][2:]
        usual_s, released_s, largest_s = _medians(rounds)
        name, method = f"Key press to drawn map and text{how}", f"2,000 vehicles, median of {STEPS}"
        yield _against(name, [usual_s, released_s], "at most 1.2", method)
        yield Figure(
            f"A step with 131,072 vehicles{how}, against the usual",
            f"{largest_s / usual_s:.2f} times",
            "at most 2",
            f"{largest_s:.3f} s and {usual_s:.3f} s",
        )
    for visitor in visitors:
        visitor.context.close()
    yield Figure("A step's size", f"{max(sizes) / 1000:.0f} kB", "at most 40", "the largest")


def _drags(visitors: list[Visitor]) -> Iterator[Figure]:
    """Of this version and the release, in turn."""
    starts = [_grab_pickup(visitor) for visitor in visitors]
    rounds = [
        [
            _drag_s(visitor, x + (30 if move % 2 else -30), y + move)
            for visitor, (x, y) in zip(visitors, starts, strict=True)
        ]
        for move in range(STEPS)
    ]
    page, (x, y) = visitors[0].page, starts[0]
    page.evaluate("addEventListener('pointermove', e => { window.movedAt = e.timeStamp }, true)")
    page.mouse.move(x, y - 80, steps=100)
    backlog_s = visitors[0].map.evaluate(_TIME_THE_BACKLOG)
    for visitor in visitors:
        visitor.context.close()
    method = f"dragging the pickup, median of {STEPS}"
    yield _against("Pointer move to new verdicts", _medians(rounds), "at most 1.2", method)
    method = "from the last of 100 moves with no pause, to the map at rest"
    yield Figure("A drag's backlog", f"{backlog_s:.3f} s", "at most two steps", method)


def _grab_pickup(visitor: Visitor) -> tuple[float, float]:
    box = visitor.page.get_by_test_id("pickup-handle").bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    visitor.page.mouse.move(*middle)
    visitor.page.mouse.down()
    return middle


def _drag_s(visitor: Visitor, x: float, y: float) -> float:
    visitor.page.evaluate("timeNext('pointermove', '[data-slot=story]')")
    visitor.page.mouse.move(x, y)
    took_s = visitor.page.evaluate("timed")
    visitor.page.wait_for_timeout(400)
    return took_s


def _play_rate(visitor: Visitor) -> Figure:
    visitor.page.get_by_role("button", name="Play").click()
    visitor.page.wait_for_timeout(2000)
    rate = visitor.map.evaluate(_COUNT_CLOCKS)
    visitor.context.close()
    return Figure("Clock values drawn in Play", f"{rate:.1f} a second", "at least 8", "over 10 s")


def _probed(browser: Any, url: str) -> Visitor:
    visitor = Visitor(browser, url)
    visitor.page.add_init_script(_PROBE)
    return visitor


def opened(browser: Any, url: str, path: str) -> Visitor:
    visitor = _probed(browser, url)
    visitor.page.goto(url + path)
    visitor.page.evaluate("whenDrawn()")
    visitor.page.get_by_text("Simulating the rest").wait_for(state="detached", timeout=300_000)
    visitor.page.wait_for_timeout(2000)
    return visitor


def step_s(visitor: Visitor, key: str) -> float:
    visitor.page.evaluate("timeNext('keydown', '.gp-heading')")
    visitor.page.keyboard.press(key)
    took_s = visitor.page.evaluate("timed")
    visitor.page.wait_for_timeout(600)
    return took_s


def _bytes_of(request: Any) -> int:
    sizes = request.sizes()
    return sizes["responseHeadersSize"] + sizes["responseBodySize"]


def _medians(rounds: list[list[float]]) -> list[float]:
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def _against(name: str, times_s: list[float], target: str, method: str) -> Figure:
    now_s, released_s = times_s
    return Figure(
        f"{name}, against {RELEASE}",
        f"{now_s / released_s:.2f} times",
        target,
        f"{method}: {now_s:.3g} s and {released_s:.3g} s",
    )
