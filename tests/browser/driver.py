"""Start the real server and drive it in real Chromium. The benchmarks use this too."""

import contextlib
import io
import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from PIL import Image
from playwright.sync_api import expect
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

PATIENCE_MS = 60_000
MAP = '[data-testid="geoprune-map"]'
PANE = ".gp-map"
DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
_APP = sys.executable, "-m", "geoprune", "app"
CHROMIUM_FLAGS = [
    "--use-angle=swiftshader",
    "--enable-unsafe-swiftshader",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

_IS_DRAWN = f"""() => [...document.querySelectorAll('[class*="_map"][class*="st-key-"]')]
  .every(holder => !holder.matches('[data-testid="stElementContainer"]')
    || holder.querySelector('{MAP}[aria-busy="false"]'))"""

_NEXT_PAINT = "new Promise(done => requestAnimationFrame(() => setTimeout(done)))"

# A step that was read ahead asks the server nothing.
_TELL_OF_STEPS = """new MutationObserver(changes => changes.some(({target, oldValue}) =>
    oldValue !== null && oldValue !== target.dataset.request) && noteStep())
  .observe(document, {subtree: true, attributeFilter: ["data-request"], attributeOldValue: true})"""

expect.set_options(timeout=PATIENCE_MS)


def find_chromium():
    """The headless shell comes first: it opens a page with a third less work."""
    names = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
    return next(filter(None, map(shutil.which, (os.environ.get("CHROMIUM", ""), *names))), None)


def launch_chromium(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(), args=CHROMIUM_FLAGS)


def vehicle_of(row):
    return row["vehicle"]


class Server:
    def __init__(self, url, process, log):
        self.url, self.process, self._log = url, process, log

    def log(self):
        return self._log.read_text()


@contextlib.contextmanager
def serve(*arguments, command=_APP, env=None, cwd=None, base_path=""):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}{base_path}"
    flags = [f"--server.port={port}", "--server.headless=true"]
    if base_path:
        flags.append(f"--server.baseUrlPath={base_path}")
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        process = subprocess.Popen(
            [*command, *map(str, arguments), *flags],
            stdout=log,
            stderr=subprocess.STDOUT,
            env=os.environ | (env or {}),
            cwd=cwd,
        )
        server = Server(url, process, Path(log.name))
        try:
            _await_health(server)
            yield server
        finally:
            process.kill()
            process.wait()


def _await_health(server):
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while server.process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(OSError):
            DIRECT.open(f"{server.url}/_stcore/health", timeout=5).close()
            return
        time.sleep(0.05)
    raise RuntimeError(f"The server did not start:\n{server.log()}")


class Visitor:
    """One person's browser. Tests read the map's layers as they were last drawn."""

    def __init__(self, browser, url, *, size=(1280, 720), theme="light"):
        self.base_url = url
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]}, color_scheme=theme
        )
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.requested, self.errors = [], []
        self.bytes_received = self.runs_finished = self.frames_asked = self._steps = 0
        self.page.expose_function("noteStep", self._note_step)
        self.page.add_init_script(_TELL_OF_STEPS)
        self.page.on("request", self._note_request)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("websocket", self._listen)

    def _note_step(self):
        self._steps += 1

    def _note_request(self, request):
        self.requested.append(request.url)
        self.frames_asked += "/frame?" in request.url and "purpose" not in request.headers

    def _listen(self, websocket):
        self.requested.append(websocket.url)
        websocket.on("framereceived", self._receive)

    def _receive(self, frame):
        self.bytes_received += len(frame)
        message = ForwardMsg.FromString(frame)
        kind = message.WhichOneof("type")
        if kind == "script_finished":
            self.runs_finished += message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN

    def open(self, path="/", *, skips_story=True):
        with self.rerun():
            self.page.goto(path if "://" in path else self.base_url + path)
        if skips_story and self.page.locator(".gp-story").count():
            self.press("Shift")
            with self.rerun():  # The invitation to drag would last until the first move.
                self.map.evaluate("({map}) => map.send({})")
        return self

    @contextlib.contextmanager
    def rerun(self):
        """Wait for the script, or the map, to answer whatever is done inside."""
        before = self._answers()
        yield
        self.until(lambda: self._answers() > before)
        self.settle()

    def _answers(self):
        return self.runs_finished + self.frames_asked + self._steps

    def settle(self):
        """The end of a simulation reruns the page, so wait for that as well."""
        at_rest = self.page.locator('[data-test-script-state="notRunning"]')
        at_rest.wait_for(state="attached")
        expect(self.page.get_by_test_id("stSkeleton")).to_have_count(0)
        expect(self.page.get_by_text("Simulating the rest")).to_have_count(0)
        self.page.evaluate(_NEXT_PAINT)  # A component hears of a run a moment after its end.
        self.page.wait_for_function(_IS_DRAWN)
        at_rest.wait_for(state="attached")

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not (result := condition()):
            assert time.monotonic() < deadline, "The page never got there."
            self.page.wait_for_timeout(25)
        return result

    def click(self, name, role="button"):
        with self.rerun():
            self.page.get_by_role(role, name=name).locator("visible=true").first.click()

    def choose(self, text):
        """Click the label of a radio button, switch or segment."""
        with self.rerun():
            self.page.get_by_text(text, exact=True).locator("visible=true").first.click()

    def press(self, key):
        with self.rerun():
            self.page.keyboard.press(key)

    def fill(self, label, text):
        with self.rerun():
            field = self.page.get_by_label(label, exact=True)
            field.fill(str(text))
            field.press("Enter")
        self.page.evaluate("document.activeElement.blur()")

    def select(self, label, option):
        box = self.page.get_by_role("combobox", name=label)
        box.hover()  # A scroll that ended after the click would close the list again.
        self.page.evaluate(_NEXT_PAINT)
        box.click()
        self.click(option, role="option")

    def more(self):
        """Open Explore's menu of further controls."""
        if not self.page.locator(".gp-more[open]").count():
            self.page.locator(".gp-more summary").click()
        return self

    def go_to(self, title):
        self.click(title, role="link")

    def sees(self, text):
        expect(self.page.get_by_text(text).locator("visible=true").first).to_be_visible()

    @property
    def params(self):
        """The address is written a few times a second at most, so this has what is due too."""
        read = """async () => String(
          (await import(new URL("api/static/js/address.js", document.baseURI))).currentParams())"""
        return dict(parse_qsl(self.page.evaluate(read)))

    @property
    def map(self):
        return self.page.locator(MAP)

    @property
    def camera(self):
        return self.map.evaluate("({map}) => map.camera.view")

    def layers(self, which=0):
        """The rows of each layer of one of the page's maps, by id."""
        read = "({map}, at) => JSON.stringify(map.panes[at].layers.map(l => [l.id, l.data]))"
        return dict(json.loads(self.map.evaluate(read, which)))

    def layer(self, name):
        """A layer that the map does not have has no rows."""
        return self.layers().get(name, [])

    def map_pixels(self, which=0, selector=PANE):
        shot = self.page.screenshot(clip=self.page.locator(selector).nth(which).bounding_box())
        return np.asarray(Image.open(io.BytesIO(shot)).convert("RGB")).astype(int)

    def pixels_of(self, colour, which=0):
        """A mask of the map's pixels that have this colour."""
        return np.abs(self.map_pixels(which) - colour).max(axis=2) < 14

    def await_colour(self, colour, which=0, at_least=10):
        self.until(lambda: self.pixels_of(colour, which).sum() >= at_least)

    def screen_points(self, places):
        """Where each (lon, lat) is on the screen."""
        project = "({map}, places) => places.map(place => map.panes[0].viewport.project(place))"
        box = self.page.locator(PANE).first.bounding_box()
        return np.add(self.map.evaluate(project, list(places)), [box["x"], box["y"]])

    def screen_point(self, place):
        return tuple(self.screen_points([place])[0].tolist())

    def click_place(self, place):
        with self.rerun():
            self.page.mouse.click(*self.screen_point(place))

    def hover(self, point):
        """The tooltip at a point of the screen, or ""."""
        self.page.mouse.move(*point)
        self.settle()
        return "".join(self.page.locator(".gp-tip:visible").all_inner_texts())

    def screenshot(self, name):
        """Kept only if GEOPRUNE_SCREENSHOTS names a folder."""
        if folder := os.environ.get("GEOPRUNE_SCREENSHOTS"):
            self.page.wait_for_timeout(1200)
            self.page.screenshot(path=Path(folder) / f"{name}.png")

    def check_healthy(self):
        assert self.page.get_by_test_id("stException").all_inner_texts() == []
        assert self.errors == []
        hosts = {urlsplit(url).hostname for url in self.requested if url.startswith(("http", "ws"))}
        assert hosts <= {"127.0.0.1"}
