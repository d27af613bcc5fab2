"""FleetPy's 00_config.json: one operator's rules, and where the network and the seats are."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoprune import limits
from geoprune.compiled import Floats
from geoprune.data import ReadOptions
from geoprune.errors import InputError
from geoprune.notes import Note

NAME = "00_config.json"
_LEVELS_UP = 4
"""FleetPy's `data` lies this far above studies/STUDY/results/SCENARIO."""
_NOT_MODELLED = {
    "op_add_boarding_time": "a longer halt for each further rider",
    "op_min_wait_time": "a least wait",
    "op_max_wait_time_2": "a second try with a longer wait",
    "network_dynamics_file": "travel times that change",
}


class Config:
    """Without the file, it knows nothing.

    Args:
        folder: The output folder.
        options: Its `mode` is the operator's number.
        within: A folder that no path in the file may lead out of.
    """

    def __init__(self, folder: Path, options: ReadOptions, within: Path | None) -> None:
        self._folder, self._within = folder.resolve(), within
        options.use("mode")
        self.is_present = (folder / NAME).is_file()
        try:
            text = (folder / NAME).read_bytes() if self.is_present else b"{}"
            whole = json.loads(text, parse_constant=lambda _: None)  # A blank may be written NaN.
            operators = list(whole.get("list_operator_attributes") or [{}])
            self.operator = _choose_operator(len(operators), options.mode)
            self._values = {**whole.get("scenario_parameters", {}), **operators[self.operator]}
            self._directories = dict(whole.get("directories", {}))
            self.composition = {
                str(name): int(count)
                for name, count in (self._values.get("op_fleet_composition") or {}).items()
            }
            self.objective = (self._values.get("op_vr_control_func_dict") or {}).get("func_key")
        except InputError:
            raise
        except (OSError, ValueError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(f"{NAME} is damaged: {error}.") from error

    def number(self, key: str, default: float = 0.0) -> float:
        value = self._values.get(key)
        if value is None:
            return default
        if not isinstance(value, int | float) or value < 0:
            raise InputError(f"{NAME}: {key} must be a number of at least 0, not {value!r}.")
        return float(value)

    @property
    def batch_s(self) -> float:
        """How often requests are answered, or 0 for at once."""
        is_batched = "Batch" in str(self._values.get("sim_env"))
        return self.number("op_reoptimisation_timestep") if is_batched else 0.0

    def longest_rides_s(self, direct_s: Floats, boarding_s: float) -> Floats:
        """From the arrival at the pickup to that at the drop-off. Infinite if there is no limit."""
        least_s = direct_s + boarding_s
        ride_s = least_s * (1 + self.number("op_max_detour_time_factor") / 100)
        ride_s += self.number("op_add_constant_detour_time")
        ride_s = np.maximum(ride_s, least_s + self.number("op_min_detour_time_window"))
        ride_s = np.minimum(ride_s, least_s + self.number("op_max_constant_detour_time", math.inf))
        return np.where(ride_s == least_s, np.inf, ride_s)

    def network(self) -> Path | None:
        folders = self._folders("network", "networks", str(self._values.get("network_name")))
        return next((one for one in folders if (one / "base").is_dir()), None)

    def seats(self, count: int) -> list[int] | None:
        """Of each of the operator's `count` vehicles in order, if their types' files are found."""
        seats: list[int] = []
        for name, vehicles in self.composition.items():
            files = (
                folder / f"{Path(name).name}.csv"
                for folder in self._folders("vehicles", "vehicles")
            )
            if (file := next(filter(Path.is_file, files), None)) is None:
                return None
            seats += [_seats_in(file)] * min(vehicles, count + 1)
        return seats if len(seats) == count else None

    def notes(self) -> list[Note]:
        notes = [
            Note("not_modelled", f"{NAME} has {words} ({key}), which our model leaves out.")
            for key, words in _NOT_MODELLED.items()
            if self._values.get(key)
        ]
        module = str(self._values.get("op_module"))
        if "Batch" in module or self.batch_s:
            message = (
                f"{module} works in batches. Each request is judged by itself, after the earlier "
                "ones. The log has only each rider's last vehicle, so if riders were reassigned, "
                "the plans are approximate."
            )
            notes.append(Note("last_word", message))
        return notes

    def _folders(self, key: str, *in_data: str) -> Iterator[Path]:
        """Where the file says, which may be on another machine, and then in each `data` above."""
        above = [self._folder, *self._folder.parents][: _LEVELS_UP + 1]
        stated = [self._folder / str(self._directories[key])] if key in self._directories else []
        for folder in (*stated, *(one.joinpath("data", *in_data) for one in above)):
            try:
                is_allowed = self._within is None or folder.resolve().is_relative_to(self._within)
                if is_allowed and folder.is_dir():
                    yield folder
            except (OSError, ValueError):
                continue


def _choose_operator(count: int, mode: str | None) -> int:
    numbers = [str(number) for number in range(count)]
    if mode in numbers or (mode is None and count == 1):
        return int(mode or 0)
    problem = f"This run's operators are numbered {', '.join(numbers)}, and an audit is of one."
    raise InputError(problem, advice="Choose it with --mode.", option="--mode")


def _seats_in(file: Path) -> int:
    try:
        rows: Any = pd.read_csv(file, header=None, index_col=0, sep="[,;]", engine="python")
        if 1 <= (seats := int(float(rows.loc["maximum_passengers"].iloc[0]))) <= limits.MAX_SEATS:
            return seats
    except (OSError, ValueError, KeyError, IndexError, TypeError):
        pass
    problem = f"{file.name} gives no maximum_passengers from 1 to {limits.MAX_SEATS}."
    raise InputError(problem, advice="Give the seats with --capacity.", option="--capacity")
