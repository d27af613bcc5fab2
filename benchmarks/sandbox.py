"""A drag in the Sandbox beside one in Explore, in headless Chromium with software WebGL."""

import statistics
from collections.abc import Iterator

from playwright.sync_api import sync_playwright

from benchmarks.figures import Figure
from benchmarks.page import USUAL
from tests.browser.driver import Visitor, launch_chromium, serve

MOVES = 25
DRAGS = {
    "Explore": (USUAL, "pickup"),
    "the pickup in the paper's example": ("/sandbox?example=paper", "pickup"),
    "a vehicle in a moment of that run": (f"/sandbox?edit=1&{USUAL.partition('?')[2]}", "vehicle"),
}

# Reading a pixel back waits until the new frame has been drawn.
_TIME_THE_NEXT_MOVE = """({map}) => {
  const before = map.frame;
  window.timed = new Promise(done => addEventListener("pointermove", async ({timeStamp}) => {
    while (map.frame === before) await new Promise(requestAnimationFrame);
    const gl = map.holder.querySelector(".gp-surface canvas").getContext("webgl2");
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
    done((performance.now() - timeStamp) / 1000);
  }, {once: true, capture: true}));
}"""


def sandbox() -> Iterator[Figure]:
    with sync_playwright() as playwright, serve() as server:
        browser = launch_chromium(playwright)
        hands = [_grab(Visitor(browser, server.url), *drag) for drag in DRAGS.values()]
        rounds = [
            [_move_s(visitor, x + (30 if move % 2 else -30), y + move) for visitor, x, y in hands]
            for move in range(MOVES)
        ]
    explore_s, *others_s = (statistics.median(times) for times in zip(*rounds, strict=True))
    for name, took_s in zip(list(DRAGS)[1:], others_s, strict=True):
        yield Figure(
            f"Dragging {name} in the Sandbox, against Explore's pickup",
            f"{took_s / explore_s:.2f} times",
            "about 1",
            f"pointer move to drawn verdicts, median of {MOVES}: "
            f"{took_s:.3f} s and {explore_s:.3f} s, Explore with 2,000 vehicles",
        )


def _grab(visitor: Visitor, path: str, kind: str) -> tuple[Visitor, float, float]:
    handle = visitor.open(path).page.get_by_test_id(f"{kind}-handle").first
    handle.wait_for()
    visitor.settle()
    box = handle.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    visitor.page.mouse.move(x, y)
    visitor.page.mouse.down()
    return visitor, x, y


def _move_s(visitor: Visitor, x: float, y: float) -> float:
    visitor.map.evaluate(_TIME_THE_NEXT_MOVE)
    visitor.page.mouse.move(x, y)
    took_s = visitor.page.evaluate("timed")
    visitor.page.wait_for_timeout(200)
    return took_s
