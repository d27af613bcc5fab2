"""The Share menu's files say what the page says."""

import io
import json

import geopandas
import pandas as pd
import pypdf
import pytest
import shapely

import geoprune
from geoprune.picture.geojson import ring_geometry
from geoprune.picture.picture import Show
from geoprune.snapshots import from_json
from geoprune.ui.share.decision import DecisionFiles

MARK = "What-if, not the real decision: a wait limit of 250 s, 2 riders."


def files_of(report, vehicle=None):
    decision = DecisionFiles(report, Show(vehicle, max_idle=10))
    files = {file.name: file.make() for file in decision.files()}
    files |= {
        f"{decision.picture_stem}.{it}": decision.figure().to_bytes(it) for it in ("svg", "pdf")
    }
    return {name: it.encode() if isinstance(it, str) else it for name, it in files.items()}


def text_of(name, content):
    if name.endswith(".pdf"):
        return pypdf.PdfReader(io.BytesIO(content)).pages[0].extract_text()
    return content.decode()


def test_a_what_if_is_marked_in_every_file_and_name(run, report):
    request_id = run.scenario.request_ids[-1]
    what_if = geoprune.explain(run, request_id, max_wait_s=250, passengers=2)
    files, stem = files_of(what_if, vehicle=3), f"request-{request_id}-what-if-wait-250s-riders-2"
    assert len(files) == 7 and all(name.startswith(stem) for name in files)
    changed = {"max_wait_s": 250, "passengers": 2}
    assert json.loads(files.pop(f"{stem}.json"))["what_if"] == changed
    assert [name for name, content in files.items() if MARK not in text_of(name, content)] == []
    assert json.loads(files[f"{stem}.geojson"])["what_if"] == changed
    assert set(pd.read_csv(io.BytesIO(files[f"{stem}.csv"]))["what_if"]) == {MARK}
    assert geoprune.explain(from_json(files[f"{stem}-snapshot.json"])).outcome == what_if.outcome
    for name, content in files_of(report).items():
        assert "what-if" not in (name + text_of(name, content)).lower()


def test_the_geojson_keeps_to_rfc_7946_and_gdal_reads_it(report):
    decision = DecisionFiles(report, Show(report.explanation.winner, max_idle=10))
    (content,) = [file.make() for file in decision.files() if file.name.endswith(".geojson")]
    collection = json.loads(content)
    assert collection["type"] == "FeatureCollection"
    assert not {"crs", "properties", "geometry", "coordinates"} & set(collection)
    for feature in collection["features"]:
        assert set(feature) == {"type", "properties", "geometry"}
        kind, coordinates = feature["geometry"]["type"], feature["geometry"]["coordinates"]
        assert kind != "LineString" or len(coordinates) >= 2
        for ring in coordinates if kind == "Polygon" else []:
            assert len(ring) >= 4 and ring[0] == ring[-1] and shapely.LinearRing(ring).is_ccw
    frame = geopandas.read_file(io.BytesIO(content))
    assert frame.crs == "EPSG:4326" and frame.is_valid.all()
    assert frame.within(shapely.box(-74.3, 40.5, -73.7, 41)).all()
    assert set(frame.geom_type) == {"Point", "LineString", "Polygon"}
    assert sorted(frame["vehicle_id"].dropna()) == list(range(300))


def test_a_shape_is_cut_at_the_antimeridian_and_a_flat_one_is_a_line():
    cut = ring_geometry([(179, 0), (179, 1), (-179, 1), (-179, 0), (179, 0)])
    assert sorted(part.bounds for part in cut.geoms) == [(-180, 0, -179, 1), (179, 0, 180, 1)]
    assert cut.area == pytest.approx(2) and all(part.exterior.is_ccw for part in cut.geoms)
    assert ring_geometry([(0, 0), (1, 1), (2, 2), (0, 0)]).geom_type == "LineString"
