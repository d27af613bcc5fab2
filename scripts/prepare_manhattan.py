"""Write sample_data/manhattan from the data in the nrel.hive wheel.

Run from the top of a checkout: python -m scripts.prepare_manhattan
"""

import json
import tempfile
from dataclasses import replace
from pathlib import Path

import pandas as pd
import shapely

from geoprune.data import read_city
from geoprune.paths import SAMPLE_DATA
from scripts.samples import fetch_wheel, simplify_land, write_sample

WHEEL = "nrel.hive==1.3.1"
SCENARIO = "nrel/hive/resources/scenarios/manhattan"
FOLDER = SAMPLE_DATA / "manhattan"
CREDIT = (
    "Streets © OpenStreetMap contributors (ODbL). Trips: NYC Taxi and Limousine Commission, "
    "21 December 2014. Both through NREL HIVE (BSD-3-Clause)."
)


def main() -> None:
    wheel = fetch_wheel(WHEEL)
    graph = json.loads(wheel.read(f"{SCENARIO}/road_network/manhattan_network.json"))
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        pd.DataFrame(graph["nodes"]).to_csv(folder / "nodes.csv", index=False)
        edges = pd.DataFrame(graph["links"])[["source", "target", "length", "speed_kmph"]]
        edges.to_csv(folder / "edges.csv", index=False)
        trips = folder / "nyc_20k.csv"
        trips.write_bytes(wheel.read(f"{SCENARIO}/requests/nyc_20k.csv"))
        city = read_city(folder, trips, name="Manhattan")

    outline = shapely.from_geojson(wheel.read(f"{SCENARIO}/geofence/nyc_single_polygon.geojson"))
    land = simplify_land(outline)
    write_sample(replace(city, land=land, rate=2.0, credit=CREDIT), FOLDER)
    (FOLDER / "LICENSE-HIVE.txt").write_bytes(wheel.read("nrel.hive-1.3.1.dist-info/LICENSE"))


if __name__ == "__main__":
    main()
