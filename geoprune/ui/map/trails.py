"""Playback: each moving vehicle as a short trail that the browser slides along its streets.

deck.gl's TripsLayer shows the part of a timed path just behind `currentTime`, and a transition
moves that time smoothly from one frame's clock to the next.
"""

import numpy as np
import pydeck as pdk

from geoprune.compiled import Floats, Ints
from geoprune.explanation.explanation import Explanation
from geoprune.simulation.run import Run
from geoprune.ui.map.layers import PIXELS, places
from geoprune.ui.map.streets import streets_of
from geoprune.ui.map.vehicle_layers import ROLES, vehicle_rows

TRAIL_MS = 12_000
_SAMPLE_MS = 2_000
_BEND_DEGREES = 2e-5  # about two metres
_KEEP_EVERY = 8


class Tracks:
    """Where every vehicle was over the last while, sampled from the run."""

    def __init__(self, start_ms: int) -> None:
        self.start_ms = start_ms
        """Times go to the browser counted from here, as it holds them in 32 bits."""
        self._samples: dict[int, Floats] = {}

    def update(self, run: Run, since_ms: int, now_ms: int) -> None:
        first_ms = max(since_ms - TRAIL_MS, 0) // _SAMPLE_MS * _SAMPLE_MS
        streets = streets_of(run.scenario.city.network)
        self._samples = {
            time_ms: self._samples[time_ms]
            if time_ms in self._samples
            else streets.positions(run.fleet_at(time_ms))
            for time_ms in (*range(first_ms, now_ms, _SAMPLE_MS), now_ms)
        }

    def moving(self) -> np.ndarray:
        """A mask of the vehicles that are driving at the end of the span."""
        positions = list(self._samples.values())
        return (positions[-1] != positions[max(len(positions) - 2, 0)]).any(axis=1)

    def layers(self, explanation: Explanation, roles: Ints, glide_ms: int) -> list[pdk.Layer]:
        vehicles = np.flatnonzero(self.moving())
        seconds = (np.array(list(self._samples)) - self.start_ms) / 1000
        paths = np.stack([positions[vehicles] for positions in self._samples.values()], axis=1)
        needed = np.ones(paths.shape[:2], bool)
        if len(seconds) > 2:
            velocity = np.diff(paths, axis=1) / np.diff(seconds)[:, None]
            bend = np.abs(np.diff(velocity, axis=1)).max(axis=2) * _SAMPLE_MS / 1000
            needed[:, 1:-1] = bend > _BEND_DEGREES
            needed[:, ::_KEEP_EVERY] = True
        rows = vehicle_rows(explanation, vehicles)
        for row, path, keep in zip(rows, paths, needed, strict=True):
            row["path"], row["s"] = places(path[keep]), seconds[keep].round(1).tolist()
        return [
            pdk.Layer(
                "TripsLayer",
                [rows[at] for at in np.flatnonzero(roles[vehicles] == number)],
                id=f"trails-{role.name.lower()}-{self.start_ms}",
                get_path="path",
                get_timestamps="s",
                get_color=list(role.value.colour),
                get_width=1.6 * role.value.radius_px,
                width_units=PIXELS,
                joint_rounded=True,
                trail_length=TRAIL_MS / 1000,
                current_time=float(seconds[-1]),
                transitions={"currentTime": glide_ms},
                pickable=True,
            )
            for number, role in enumerate(ROLES)
        ]
