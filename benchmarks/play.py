"""A tab's memory in Play.

Playwright has the tab keep every response that it receives, 5 to 10 MB a minute. So this
browser is started bare, and is asked for nothing but its memory.
"""

import contextlib
import json
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
from websockets.sync.client import ClientConnection, connect

from benchmarks.figures import Figure
from tests.browser.driver import CHROMIUM_FLAGS, DIRECT, MAP, find_chromium

_OPENING_S, _SETTLING_S = 20, 30
_THE_MAP = f"document.querySelector('{MAP}')"


def play_memory(url: str, play_s: float) -> Iterator[Figure]:
    with _bare_tab(url) as (browser, tab):
        _ask(tab, "Runtime.evaluate", expression=f"{_THE_MAP}.map.togglePlay()")
        time.sleep(_SETTLING_S)
        before = _memory_mb(browser, tab)
        time.sleep(play_s)
        after = _memory_mb(browser, tab)
        playing = _ask(tab, "Runtime.evaluate", expression=f"{_THE_MAP}.map.frame.facts.isPlaying")
    assert playing["result"].get("value"), "The Play ended early, or never began."
    for name, began_mb, ended_mb in zip(("script heap", "process"), before, after, strict=True):
        value = f"{began_mb:.0f} MB, then {ended_mb:.0f} MB"
        yield Figure(f"The tab's {name} in Play", value, "no growth", f"{play_s:g} s apart")


@contextlib.contextmanager
def _bare_tab(url: str) -> Iterator[tuple[psutil.Popen, ClientConnection]]:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        flags = ["--headless", "--no-sandbox", "--window-size=1280,720", *CHROMIUM_FLAGS]
        flags += ["--remote-debugging-port=0", f"--user-data-dir={profile}"]
        browser = psutil.Popen([find_chromium(), *flags, url], stderr=subprocess.DEVNULL)
        try:
            time.sleep(_OPENING_S)
            port = Path(profile, "DevToolsActivePort").read_text().split()[0]
            tabs = json.load(DIRECT.open(f"http://127.0.0.1:{port}/json"))
            page = next(each for each in tabs if each["type"] == "page")
            with connect(page["webSocketDebuggerUrl"], proxy=None) as tab:
                yield browser, tab
        finally:
            for process in [*browser.children(recursive=True), browser]:
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()
            browser.wait()


def _ask(tab: ClientConnection, method: str, **params: str) -> Any:
    tab.send(json.dumps({"id": 1, "method": method, "params": params}))
    return json.loads(tab.recv())["result"]


def _memory_mb(browser: psutil.Popen, tab: ClientConnection) -> tuple[float, float]:
    _ask(tab, "HeapProfiler.collectGarbage")
    resident = max(
        process.memory_info().rss
        for process in browser.children(recursive=True)
        if "--type=renderer" in " ".join(process.cmdline())
    )
    return _ask(tab, "Runtime.getHeapUsage")["usedSize"] / 1e6, resident / 1e6
