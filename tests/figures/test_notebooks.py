"""What the public objects show in a notebook, and what they give to other libraries."""

import json
from dataclasses import replace
from pathlib import Path

import nbformat
import numpy as np
import pydeck
import pytest
import shapely
from nbclient import NotebookClient

import geoprune
from tests.figures.reading import HOSTILE
from tests.towns import avenue_city

TOP = Path(__file__).parents[2]


def test_the_example_notebook_runs_and_every_cell_shows_something(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(TOP))
    notebook = nbformat.read(TOP / "docs/example.ipynb", 4)
    NotebookClient(notebook, timeout=300, resources={"metadata": {"path": tmp_path}}).execute()
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        shown = cell.outputs[-1]["data"]
        assert " object at 0x" not in shown["text/plain"] or "deck" in cell.source
        assert {"text/html", "image/svg+xml"} & set(shown) or "value_counts" in cell.source


def test_each_view_says_something_and_keeps_names_as_text():
    city = replace(avenue_city([0, 3], [(0, 2, 8), (5, 4, 9)]), name=HOSTILE)
    run = geoprune.run(city, settings := geoprune.Settings(speed_kph=36))
    views = {
        "42 nodes, 82 edges and 2 trips": city,
        "2 of 2 requests": run,
        "takes it": geoprune.explain(run, 1),
        "Request 1 at": run.snapshot(1),
        "100.0%": geoprune.report(run),
        "xhare": geoprune.compare(city, settings, pruners=["xhare"]),
    }
    for words, thing in views.items():
        html = thing._repr_html_()
        assert words in html and "<script" not in html
        assert "\n" not in repr(thing) and " at 0x" not in repr(thing)


def test_frames_put_verdicts_stops_and_shapes_where_the_engine_has_them(report):
    verdicts, stops, shapes = report.verdicts_gdf(), report.schedules_gdf(), report.shapes_gdf()
    assert verdicts.drop(columns="geometry").equals(report.verdicts())
    assert verdicts.crs == stops.crs == shapes.crs == "EPSG:4326"
    idle = verdicts[~verdicts["busy"]]
    circle = shapes.set_index("shape").geometry["waiting circle"]
    is_clear = idle.geometry.apply(circle.exterior.distance) > 1e-4
    assert (idle.within(circle) == idle["kept"])[is_clear].all() and idle["kept"].nunique() == 2
    ellipses = shapes[shapes["shape"] == "detour ellipse"]
    assert (
        ellipses[["vehicle_id", "leg"]].values.tolist()
        == stops[["vehicle_id", "stop"]].values.tolist()
    )
    is_whole = ~ellipses.is_empty.to_numpy()
    assert np.max(shapely.distance(ellipses.geometry.array, stops.geometry.array)[is_whole]) < 1e-4


def test_a_fleet_with_no_stops_gives_an_empty_frame(run):
    stops = geoprune.explain(run, run.scenario.request_ids[0]).schedules_gdf()
    assert stops.empty and {"vehicle_id", "arrival_s", "geometry"} <= set(stops)


def test_the_deck_has_the_picture_and_asks_for_no_basemap(report):
    deck = report.deck(report.winner)
    spec = json.loads(deck.to_json())
    layers = {layer["id"]: layer["data"] for layer in spec["layers"]}
    assert isinstance(deck, pydeck.Deck) and not spec.get("mapProvider")
    assert {"streets", "route"} <= set(layers)
    assert layers["vehicles-winner"][0]["t"].startswith(f"Vehicle {report.winner}: ")
    assert spec["initialViewState"]["latitude"] == pytest.approx(40.75, abs=0.1)
