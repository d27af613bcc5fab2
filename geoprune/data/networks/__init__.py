"""Street networks, from whichever kind of source holds them."""

from pathlib import Path

from geoprune.data.networks.node_edge_tables import find_network_files, read_node_edge_tables
from geoprune.data.options import ReadOptions
from geoprune.data.streets import Streets
from geoprune.errors import InputError
from geoprune.progress import Progress


def read_streets(path: Path, options: ReadOptions, progress: Progress) -> Streets:
    """Read a network."""
    if not path.is_dir():
        raise InputError(f"{path} is not a folder with nodes.csv and edges.csv.")
    return read_node_edge_tables(find_network_files(path), options, progress)
