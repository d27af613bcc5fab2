"""Which file is which in the folder or zip of a MATSim scenario, or of a run's output."""

from contextlib import suppress
from pathlib import Path

from geoprune.data.files import File, files_by_kind, open_unpacked
from geoprune.errors import InputError


def scenario_files(folder: Path) -> dict[str, list[File]]:
    """The XML files in a `folder` by their kind, such as "MATSim plans", the likeliest first.

    A run's final files come before its inputs, and what its agents experienced comes last.
    """

    def rank(file: File) -> tuple[bool, bool]:
        return "experienced" in file.name, "output_" not in file.name

    return {kind: sorted(files, key=rank) for kind, files in files_by_kind(folder).items()}


def fleets_in(folder: Path) -> list[File]:
    """DVRP's fleet files in a `folder`, or else its standard files that have DVRP vehicles."""
    files = scenario_files(folder)
    standard = files.get("MATSim vehicle types", [])
    return files.get("DVRP vehicles") or [file for file in standard if _holds(file, b"startLink")]


def facilities_for(plans: File, scenario: Path | None) -> File | None:
    """The facilities beside the `plans`, or else in the folder of the `scenario`."""
    for folder in filter(None, (plans.path if plans.member else plans.path.parent, scenario)):
        # A neighbour that is damaged may have nothing to do with the plans.
        with suppress(InputError):
            if found := scenario_files(folder).get("MATSim facilities"):
                return found[0]
    return None


def _holds(file: File, word: bytes) -> bool:
    with open_unpacked(*file) as content:
        tail = b""
        while block := content.read(1 << 20):
            if word in tail + block:
                return True
            tail = block[-len(word) :]
    return False


def network_in(folder: Path) -> File | None:
    """The MATSim network in a `folder`. Raises InputError if it could be either of two."""
    networks = scenario_files(folder).get("MATSim network", [])
    networks = [file for file in networks if "output_network." in file.name] or networks
    if len(networks) > 1:
        raise InputError(
            f"{folder.name} holds both {networks[0].name} and {networks[1].name}. Give only one."
        )
    return next(iter(networks), None)
