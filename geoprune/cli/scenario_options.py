"""The SCENARIO options, shared by every command that runs a city."""

import functools
import inspect
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from geoprune.data import BUNDLED_CITIES, Area, ReadOptions
from geoprune.data.choice import ScenarioChoice, settings_under
from geoprune.data.city_file import is_saved_city
from geoprune.data.options import READ_OPTIONS
from geoprune.errors import InputError
from geoprune.options import Option
from geoprune.settings import OPTIONS, load_objective

__all__ = ["ScenarioChoice", "with_scenario"]

_CITY, _MODEL, _READING = "City", "Fleet, riders and time", "How to read your files"
_SERVICE = "Service and dispatch (the paper has none of these)"
_SOURCES = {
    "city": ("NAME", f"{', '.join(BUNDLED_CITIES)}, or a saved city. By default, manhattan."),
    "network": ("PATH", "OSMnx, OSM, MATSim, GMNS, centrelines, or node and edge tables."),
    "place": ("NAME", "Download a place's streets from OpenStreetMap."),
    "bbox": ("W,S,E,N", "Download the streets in a box, in degrees."),
    "trips": ("PATH", "CSV, Parquet, Excel or MATSim plans. With none, they are generated."),
    "zones": ("PATH", "Polygons, for trips that give zone ids."),
    "fleet": ("PATH", "A table of vehicle_id, node (or lon, lat), capacity, or MATSim's XML."),
}
_METAVARS = {"s": "SECONDS", "km/h": "KMH", "m": "METRES", int: "N", float: "X", str: "TEXT"}


def with_scenario(command: Callable[..., Any], without: Collection[str] = ()) -> Callable[..., Any]:
    """Give a command the SCENARIO options in place of its first parameter, a ScenarioChoice.

    Those that `without` names, such as "max_wait", are left out.
    """
    shared = [flag for flag in _flags() if flag.name not in without]
    own = list(inspect.signature(command, eval_str=True).parameters.values())[1:]

    @functools.wraps(command)
    def with_choice(**values: Any) -> Any:
        flags = {flag.name: values.pop(flag.name) for flag in shared}
        return command(_choose({k: v for k, v in flags.items() if v is not None}), **values)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*own, *shared)]
    with_choice.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_choice.__annotations__ = {p.name: p.annotation for p in parameters}
    return with_choice


def _flags() -> Iterator[inspect.Parameter]:
    for name, (metavar, text) in _SOURCES.items():
        yield _flag(name, Path if metavar == "PATH" else str, _CITY, text, metavar=metavar)
    for option in OPTIONS.values():
        # A saved city may have turned a switch on.
        spelling = f"{option.flag}/--no-{option.flag[2:]}" if option.kind is bool else option.flag
        more = "Name that as module:function." if option is OPTIONS["objective"] else ""
        yield _declared(option, _MODEL if option.is_in_paper else _SERVICE, spelling, more)
    naming = "Name a column, such as time=when. Repeat as needed."
    yield _flag("column", list[str], _READING, naming, metavar="ROLE=NAME")
    for reading in READ_OPTIONS.values():
        more = f"One of {', '.join(reading.choices)}." if reading.choices else ""
        yield _declared(reading, _READING, reading.flag, more)


def _declared(option: Option, panel: str, spelling: str, more_help: str) -> inspect.Parameter:
    if option.kind is bool:
        return _flag(option.name, bool, panel, option.help, spelling, show_default=False)
    has_default = option.default is not None or option.if_unset
    return _flag(
        option.name,
        option.kind,
        panel,
        f"{option.help} {more_help}".strip(),
        spelling,
        metavar=_METAVARS[option.unit or option.kind],
        show_default=option.shown(option.default) if has_default else False,
    )


def _flag(
    name: str, kind: Any, panel: str, text: str, *spelling: str, **looks: Any
) -> inspect.Parameter:
    """Its value is None unless it is given."""
    option = typer.Option(*spelling, help=text, rich_help_panel=panel, **looks)
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )


def _choose(flags: dict[str, Any]) -> ScenarioChoice:
    """`flags` are those that were given, by name."""
    for rivals in (
        ("city", "network", "place", "bbox"),
        ("vehicles", "fleet"),
        ("speed", "road_speeds"),
    ):
        if len(both := [name for name in rivals if flags.get(name, False) is not False]) > 1:
            raise InputError(f"Give --{both[0]} or --{both[1].replace('_', '-')}, not both.")
    city, network = _streets(flags)
    if "trips" in flags and (city, network) == (None, None):
        raise InputError("--trips needs streets to drive on. Give --network or --city too.")
    given = _by_field(OPTIONS, flags)
    if "speed_kph" in given:
        given["road_speeds"] = False
    if "objective" in given:
        given["objective"] = load_objective(given["objective"])
    return ScenarioChoice(
        settings=settings_under(given, city, own_trips="trips" not in flags),
        given=given,
        city=city,
        network=network,
        **{name: flags.get(name) for name in ("trips", "zones", "fleet")},
        options=ReadOptions(
            columns=_columns(flags.get("column", ())), **_by_field(READ_OPTIONS, flags)
        ),
    )


def _by_field(options: Mapping[str, Option], flags: dict[str, Any]) -> dict[str, Any]:
    return {field: flags[option.name] for field, option in options.items() if option.name in flags}


def _streets(flags: dict[str, Any]) -> tuple[str | None, Path | Area | None]:
    """A bundled or saved city, or else a network."""
    if "place" in flags:
        return None, Area(place=flags["place"])
    if "bbox" in flags:
        return None, Area.from_box(flags["bbox"])
    if "network" in flags and is_saved_city(path := flags["network"].expanduser()):
        return str(path.resolve()), None
    return flags.get("city"), flags.get("network")


def _columns(pairs: Collection[str]) -> dict[str, str]:
    columns: dict[str, str] = {}
    for pair in pairs:
        role, equals, name = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f'--column "{pair}" needs a role and a name, like time=when.')
        if columns.setdefault(role.lower(), name) != name:
            raise InputError(f"--column gives {role} two different names.")
    return columns
