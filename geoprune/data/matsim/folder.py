"""Which file is which in the folder or zip of a MATSim scenario, or of a run's output."""

from pathlib import Path

from geoprune.data.files import File, files_by_kind
from geoprune.errors import InputError


def scenario_files(folder: Path) -> dict[str, list[File]]:
    """The XML files in a `folder` by their kind, such as "MATSim plans", the likeliest first.

    A run's final files come before its inputs, and what its agents experienced comes last.
    """

    def rank(file: File) -> tuple[bool, bool]:
        return "experienced" in file.name, "output_" not in file.name

    return {kind: sorted(files, key=rank) for kind, files in files_by_kind(folder).items()}


def network_in(folder: Path) -> File | None:
    """The MATSim network in a `folder`. Raises InputError if it could be either of two."""
    networks = scenario_files(folder).get("MATSim network", [])
    networks = [file for file in networks if "output_network." in file.name] or networks
    if len(networks) > 1:
        raise InputError(
            f"{folder.name} holds both {networks[0].name} and {networks[1].name}. Give only one."
        )
    return next(iter(networks), None)
