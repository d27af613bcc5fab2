import pytest

from geoprune.data import ReadOptions, read_city
from tests.data.test_matsim import NETWORK
from tests.data.town import NODES, write, write_network


@pytest.fixture
def town(tmp_path):
    """The folder of the made-up town's network."""
    return write_network(tmp_path / "town")


@pytest.fixture
def read_trips(town, tmp_path):
    """Read a trip file's content on the town. Other keywords are ReadOptions."""

    def read(content, name="trips.csv", *, start=None, requests=None, **options):
        trips = write(tmp_path / name, content)
        return read_city(
            town, trips, start=start, requests=requests, options=ReadOptions(**options)
        )

    return read


@pytest.fixture
def read_edges(tmp_path):
    """Read a table of edges between the town's corners. Other keywords are ReadOptions."""

    def read(edges, nodes=NODES, **options):
        folder = write_network(tmp_path / "streets", nodes, edges)
        return read_city(folder, requests=5, options=ReadOptions(**options))

    return read


@pytest.fixture
def read_matsim(tmp_path):
    """Read the texts of a scenario's files. Other keywords are ReadOptions."""

    def read(plans=None, network=NETWORK, fleet=None, **options):
        return read_city(
            write(tmp_path / "network.xml", network),
            plans and write(tmp_path / "plans.xml", plans),
            fleet=fleet and write(tmp_path / "fleet.xml", fleet),
            options=ReadOptions(**options),
        )

    return read


@pytest.fixture
def small_pieces(monkeypatch):
    """Make even a tiny file arrive in many pieces."""
    monkeypatch.setattr("geoprune.data.tables.delimited.BLOCK_CHARACTERS", 90)
    monkeypatch.setattr("geoprune.data.tables.parquet.BATCH_ROWS", 7)
