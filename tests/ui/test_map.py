import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

import geoprune
from geoprune.data.spreadsheet import to_csv
from geoprune.explanation.explanation import Explanation
from geoprune.explanation.report import explain_at
from geoprune.ui.map.camera import Camera
from geoprune.ui.map.export import to_html
from geoprune.ui.map.scene import build_scene
from geoprune.ui.map.streets import Streets, streets_of
from geoprune.ui.map.trails import Tracks
from geoprune.ui.map.vehicle_layers import roles_at
from geoprune.ui.map.view import make_deck
from geoprune.ui.request_text import outcome_html
from tests.browser.driver import vehicle_of
from tests.towns import Avenue

CAMERA = Camera(0, 0, 10)


def metres(network, places):
    return np.column_stack(network.to_metres(*np.transpose(places)))


def test_a_vehicle_is_drawn_where_it_is_between_two_nodes_even_after_a_match():
    town = Avenue([0, 7]).carry(0, 0, 10)
    town.fleet.advance_to(22_500)
    network = town.scenario.city.network
    for _ in range(2):
        where = metres(network, streets_of(network).positions(town.fleet))
        assert where == pytest.approx(np.array([[225, 0], [700, 0]]), abs=0.01)
        town.carry(0, 10, 12)


def test_vehicles_and_routes_follow_a_streets_bends():
    town = Avenue([0]).carry(0, 0, 1)
    network, bend = town.scenario.city.network, [(0, 0), (0, 100), (100, 100), (100, 0)]
    shapes = np.full(len(network.source), None)
    shapes[0] = shapely.LineString(np.column_stack(network.to_degrees(*np.transpose(bend))))
    streets = Streets(replace(network, shapes=shapes))
    town.fleet.advance_to(5_000)
    assert metres(network, streets.positions(town.fleet))[0] == pytest.approx([50, 100], abs=0.5)
    route = metres(network, streets.route(town.fleet.times, [0, 2]))
    assert route == pytest.approx(np.array([*bend, (200, 0)]), abs=1)


def test_trails_pass_through_where_vehicles_really_were():
    run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=100, requests=300))
    explanation, tracks = explain_at(run, 240), Tracks(100_000)
    tracks.update(run, 110_000, 120_000)
    layers = tracks.layers(explanation, roles_at(explanation), 1000)
    rows, network = [row for layer in layers for row in layer.data], run.scenario.city.network
    truth = metres(network, streets_of(network).positions(run.fleet_at(115_000)))
    drawn = [
        [np.interp(15, row["s"], axis) for axis in zip(*row["path"], strict=True)] for row in rows
    ]
    errors_m = np.hypot(*(metres(network, drawn) - truth[[vehicle_of(row) for row in rows]]).T)
    assert len(rows) > 50 and np.median(errors_m) < 2 and errors_m.max() < 20


def test_an_empty_ellipse_draws_nothing_and_the_map_stays_valid_json():
    explanation = Avenue([0], bound_speed_kph=1).carry(0, 0, 10).explain(2, 8)
    layers = build_scene(explanation, vehicle=0, boxes=True).layers
    assert [layer.data for layer in layers if layer.id.startswith("detour")] == [[], []]
    assert "NaN" not in make_deck(layers, CAMERA).to_json()


def test_only_the_basemap_switch_names_another_host():
    assert "http" not in make_deck([], CAMERA).to_json()
    assert "cartocdn" in json.loads(make_deck([], CAMERA, basemap="dark").to_json())["mapStyle"]


@pytest.mark.parametrize("name", ["</script><img src=x>", "@@=1+1"])
def test_a_users_ids_stay_text(name):
    town = Avenue([0])
    scenario = replace(town.scenario, vehicles=town.scenario.vehicles.assign(vehicle_id=name))
    explanation = Explanation(scenario, town.fleet, town.request(2, 8))
    layers = build_scene(explanation, vehicle=0).layers
    assert f'"{name}' not in make_deck(layers, CAMERA).to_json()
    page = to_html(layers, CAMERA, title=name, header=outcome_html(explanation), footer="")
    assert b"<img src=x>" not in page


def test_formulas_stay_text_in_spreadsheets():
    table = pd.DataFrame({"id": ["=1+1", "@x", " -2", "plain"], "margin": [-1.5, 2, 3, 4]})
    lines = to_csv(table).decode("utf-8-sig").splitlines()
    assert lines == ["id,margin", "'=1+1,-1.5", "'@x,2.0", "' -2,3.0", "plain,4.0"]
