"""A pruner that a test can hold up inside the server, by files in the folder `GATE`."""

import os
import time
from pathlib import Path

import geoprune


class Held(geoprune.Pruner):
    """Waits to be let through, and is then slow by the processor's own clock."""

    def candidates(self, request):
        gate = Path(os.environ["GATE"])
        while not (gate / "open").exists():
            (gate / "reached").touch()
            time.sleep(0.02)
        until_s = time.thread_time() + 0.005
        while time.thread_time() < until_s:
            pass
        return [0]
