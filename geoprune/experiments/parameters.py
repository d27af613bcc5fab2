"""What a sweep can vary: the paper's seven parameters with its values, and the service's times."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from geoprune.errors import InputError
from geoprune.settings import OPTIONS, Settings


@dataclass(frozen=True)
class Parameter:
    name: str
    setting: str
    """The field of Settings that it changes."""
    values: tuple[float, ...]

    @property
    def title(self) -> str:
        option = OPTIONS[self.setting]
        return f"{option.label} ({option.unit})" if option.unit else option.label

    def applied(self, settings: Settings, value: Any) -> Settings:
        return replace(settings, **{self.setting: value})

    def check(self, values: Iterable[float] | None) -> tuple[float, ...]:
        """The values, or else the usual ones, in order and each once. Raises InputError."""
        checked: set[float] = set()
        for value in self.values if values is None else values:
            if not isinstance(value, Real):
                raise InputError(f"The values of {self.name} must be numbers, not {value!r}.")
            number = float(value)
            is_whole = OPTIONS[self.setting].kind is int and number.is_integer()
            number = int(number) if is_whole else number
            self.applied(Settings(), number)
            if self.name == "rate" and number == 0:
                raise InputError("A rate in a sweep must be above 0.")
            checked.add(number)
        if not checked:
            raise InputError(f"A sweep of {self.name} needs at least one value.")
        return tuple(sorted(checked))

    def parse(self, text: str) -> tuple[float, ...]:
        """Read values written as A,B,C. Raises InputError."""
        try:
            values = [float(part) for part in text.split(",")]
        except ValueError:
            example = ",".join(f"{value:g}" for value in self.values[:3])
            raise InputError(
                f'"{text}" is not a list of values. Write numbers with commas between, '
                f"like {example}."
            ) from None
        return self.check(values)


PARAMETERS = {
    parameter.name: parameter
    for parameter in (
        Parameter("vehicles", "vehicles", tuple(2**n for n in range(10, 18))),
        Parameter("capacity", "capacity", (2, 4, 6, 8, 10)),
        Parameter("wait", "max_wait_s", (120, 240, 360, 480, 600)),
        Parameter("detour", "detour", (0.2, 0.4, 0.6, 0.8)),
        Parameter("requests", "requests", tuple(range(20_000, 100_001, 20_000))),
        Parameter("rate", "rate", tuple(range(1, 11))),
        Parameter("bound-speed", "bound_speed_kph", tuple(range(20, 141, 20))),
        Parameter("stop-time", "stop_time_s", (0, 15, 30, 60, 120)),
        Parameter("rebalance", "rebalance_s", (0, 30, 60, 120, 300)),
        Parameter("batch", "batch_s", (0, 5, 10, 30, 60)),
    )
}


def find_parameter(name: str) -> Parameter:
    """Also takes the name of the matching option or setting. Raises InputError."""
    wanted = str(name).lower().replace("_", "-")
    for parameter in PARAMETERS.values():
        if wanted in (parameter.name, f"max-{parameter.name}", parameter.setting.replace("_", "-")):
            return parameter
    raise InputError(f'There is no parameter "{name}". Choose from {", ".join(PARAMETERS)}.')
