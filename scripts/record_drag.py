"""Record the README's animation from the running app: the story, a drag and a verdict.

Run `python -m scripts.record_drag` from the top of the repository. It needs Chromium.
"""

import io
import sys
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image, ImageDraw
from playwright.sync_api import sync_playwright

from geoprune.ui.explore.story import BEATS
from tests.browser.driver import Visitor, launch_chromium, serve

TARGET = Path(__file__).parents[1] / "docs" / "drag.gif"
MAX_BYTES = 3_000_000
WINDOW_PX = 1280, 720
COLOURS = 255
DRAG_PX = np.array([(0, 0), (45, -50), (120, -75), (150, -10), (70, 55), (0, 0)])
FRAMES_A_STRETCH, FRAME_MS, PAUSE_MS = 5, 190, 1800
_ASIDE_PX = np.array([-40, -40])
_ARROW = np.array([(0, 0), (0, 21), (5, 16), (9, 24), (13, 22), (9, 15), (15, 15)])


class Recording:
    def __init__(self, visitor: Any) -> None:
        self.visitor = visitor
        self.frames: list[Image.Image] = []
        self.durations_ms: list[int] = []

    def shoot(self, pointer: np.ndarray, duration_ms: int) -> None:
        """Move the pointer, and take a frame once the map has answered."""
        page = self.visitor.page
        page.mouse.move(*pointer.tolist())
        self.visitor.settle()
        frame = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
        # A screenshot has no pointer of its own.
        ImageDraw.Draw(frame).polygon((_ARROW + pointer).ravel().tolist(), "black", "white")
        self.frames.append(frame)
        self.durations_ms.append(duration_ms)

    def as_gif(self) -> bytes:
        """With one palette for all, a frame stores only the pixels that changed."""
        samples = np.vstack([np.asarray(self.frames[at]) for at in (1, len(BEATS), -1)])
        palette = Image.fromarray(samples).quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=4)
        first, *rest = (f.quantize(palette=palette, dither=Image.Dither.NONE) for f in self.frames)
        file = io.BytesIO()
        first.save(file, "GIF", append_images=rest, duration=self.durations_ms, loop=0)
        return file.getvalue()


def record(visitor: Any) -> Recording:
    recording, mouse = Recording(visitor), visitor.page.mouse
    for beat in BEATS:
        visitor.map.evaluate("({map}, beat) => map.setOption('story', beat)", beat)
        visitor.page.wait_for_timeout(PAUSE_MS)
        recording.shoot(_ASIDE_PX, visitor.map.evaluate("({map}) => map.frame.facts.story.holdMs"))
    visitor.map.evaluate("({map}) => map.setOption('story', null)")
    pickup = np.array(visitor.screen_point(visitor.layer("request-ends")[0]["p"]))
    recording.shoot(pickup, PAUSE_MS)
    mouse.down()
    stretches = np.linspace(DRAG_PX[:-1], DRAG_PX[1:], FRAMES_A_STRETCH + 1, axis=1)
    for offset in stretches[:, 1:].reshape(-1, 2):
        recording.shoot(pickup + offset, FRAME_MS)
    mouse.up()
    visitor.click("Back to the real request")
    for miss in visitor.layer("near-misses")[:1]:
        recording.shoot(np.array(visitor.screen_point(miss["p"])), 2 * PAUSE_MS)
    return recording


def main() -> None:
    with serve() as server, sync_playwright() as playwright:
        visitor = Visitor(launch_chromium(playwright), server.url, size=WINDOW_PX).open()
        gif = record(visitor).as_gif()
    if len(gif) > MAX_BYTES:
        sys.exit(f"The animation takes {len(gif):,} bytes, and may take {MAX_BYTES:,}.")
    TARGET.write_bytes(gif)
    print(f"Wrote {TARGET}: {len(gif):,} bytes.")


if __name__ == "__main__":
    main()
