"""Write sample_data/coquimbo from the data in the aequilibrae wheel.

Run from the top of a checkout: python -m scripts.prepare_coquimbo
"""

import io
import tempfile
import zipfile
from dataclasses import replace
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd

from geoprune.data.streets import StreetData
from geoprune.data.trips.generate import generate_trips
from geoprune.data.zones import Zones
from geoprune.notes import Note
from geoprune.paths import SAMPLE_DATA
from scripts.samples import fetch_wheel, simplify_land, write_sample

VERSION = "1.7.2"
FOLDER = SAMPLE_DATA / "coquimbo"
TRIPS = 18_000
CREDIT = (
    "Streets © OpenStreetMap contributors (ODbL). Streets and zone populations through "
    "AequilibraE. The trips are generated from population, not recorded."
)
NODE_COLUMNS = ["node_id", "is_centroid"]
LINK_COLUMNS = [
    *("a_node", "b_node", "direction", "distance", "modes", "link_type", "name"),
    *("speed_ab", "speed_ba"),
]


def main() -> None:
    wheel = fetch_wheel(f"aequilibrae=={VERSION}")
    model = zipfile.ZipFile(io.BytesIO(wheel.read("aequilibrae/reference_files/coquimbo.zip")))
    with tempfile.TemporaryDirectory() as scratch:
        database = Path(model.extract("project_database.sqlite", scratch))
        nodes = geopandas.read_file(database, layer="nodes", columns=NODE_COLUMNS)
        links = geopandas.read_file(database, layer="links", columns=LINK_COLUMNS)
        zones = geopandas.read_file(database, layer="zones").sort_values("zone_id")

    streets = replace(build_streets(nodes, links), name="Coquimbo and La Serena")
    trips = generate_trips(streets.network, TRIPS, weights=people_at_nodes(zones, streets))
    note = Note("generated", "The trips are generated from zone populations, not recorded.", TRIPS)
    land = simplify_land(zones.make_valid().union_all())
    write_sample(streets.with_trips(trips, [note], generated=True, land=land), FOLDER)
    licence = wheel.read(f"aequilibrae-{VERSION}.dist-info/licenses/LICENSE.TXT")
    (FOLDER / "LICENSE-AequilibraE.txt").write_bytes(licence)


def build_streets(nodes: geopandas.GeoDataFrame, links: geopandas.GeoDataFrame) -> StreetData:
    """The roads open to cars. Centroids and their connectors belong to the model, not the city."""
    nodes = nodes[nodes["is_centroid"] == 0]
    links = links[links["modes"].str.contains("c") & (links["link_type"] != "centroid_connector")]
    # A direction of 1 is from a to b only, -1 from b to a only, and 0 both.
    directions = (
        (links[links["direction"] >= 0], "a_node", "b_node", "speed_ab"),
        (links[links["direction"] <= 0], "b_node", "a_node", "speed_ba"),
    )
    edges = pd.concat(
        pd.DataFrame(
            {
                "source": open_links[source],
                "target": open_links[target],
                "length_m": open_links["distance"],
                "speed_kph": open_links[speed],
                "road_class": open_links["link_type"],
                "name": open_links["name"],
                "shape": open_links.geometry.to_numpy(),
            }
        )
        for open_links, source, target, speed in directions
    )
    places = pd.DataFrame(
        {"id": nodes["node_id"], "lon": nodes.geometry.x, "lat": nodes.geometry.y}
    )
    return StreetData.build(places, edges, "Network", credit=CREDIT)


def people_at_nodes(zones: geopandas.GeoDataFrame, streets: StreetData) -> np.ndarray:
    """Each zone's population, shared equally among its nodes."""
    found = Zones("zones", zones["zone_id"], zones.geometry.to_numpy(), streets)
    each = zones["population"].to_numpy() / np.maximum(found.sizes, 1)
    return np.append(each, 0.0)[found.zone_of_node]


if __name__ == "__main__":
    main()
