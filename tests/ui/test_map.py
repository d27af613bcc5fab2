from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

import geoprune
from geoprune.data.spreadsheet import to_csv
from geoprune.explanation.explanation import Explanation
from geoprune.fleet.state import Activity
from geoprune.picture.deck import deck_layers
from geoprune.picture.scene import Show, picture_of
from geoprune.picture.streets import NO_HEADING, Streets, streets_of
from geoprune.picture.vehicle_layers import poses_of
from geoprune.ui.map.frames import pack
from geoprune.ui.map.tracks import LOOKS, track_keys, tracks_between
from geoprune.ui.request_text import outcome_html
from tests.towns import Avenue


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


def test_a_vehicle_faces_the_way_it_drives_and_shows_how_full_it_is():
    town = Avenue([0, 9, 20]).carry(0, 0, 10, party=3).carry(1, 9, 2)
    town.fleet.advance_to(22_500)
    poses = poses_of(town.scenario.city.network, town.fleet)
    assert poses.headings == pytest.approx([90, 270, NO_HEADING], abs=3)
    assert poses.loads.tolist() == [0.75, 0.25, 0]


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


@pytest.mark.parametrize(
    "rules", [{}, {"stop_time_s": 30, "rebalance_s": 20, "batch_s": 7}], ids=["paper", "service"]
)
def test_tracks_have_every_vehicle_where_the_engine_has_it_and_doing_the_same(rules):
    settings = geoprune.Settings(vehicles=150, requests=900, max_wait_s=90, **rules)
    run = geoprune.run(geoprune.load_city(), settings)
    sent, network = tracks_between(run, 300_000, 360_000), run.scenario.city.network
    assert sent["vehicles"].tolist() == list(range(150))
    doings = [Activity.IDLE, *[Activity.DRIVING] * 2, Activity.REBALANCING, Activity.STANDING]
    seen = set()
    for ms in (1, 12_345, 41_111, 59_999):
        fleet, drawn, looks = run.fleet_at(300_000 + ms), [], []
        for own in map(slice, sent["first"], sent["first"][1:]):
            drawn.append([np.interp(ms, sent["ms"][own], axis) for axis in sent["p"][own].T])
            looks.append(sent["look"][own][max((sent["ms"][own] <= ms).sum() - 1, 0)])
        truth = streets_of(network).positions(fleet)
        assert np.hypot(*(metres(network, drawn) - metres(network, truth)).T).max() < 0.5
        # A vehicle that is matched on a move is still on that move until its next node.
        starts = fleet.state.stops[fleet.state.vehicles["start"]]
        is_turning = (fleet.activities() == Activity.DRIVING) & (
            starts["arrival_ms"] > fleet.now_ms
        )
        assert ((np.take(doings, looks) == fleet.activities()) | is_turning).all()
        seen |= {LOOKS[name].title for at, name in enumerate(LOOKS) if at in looks}
    assert ({"Standing", "Rebalancing"} <= seen) == bool(rules)
    titles = {key.title for key in track_keys(run)}
    assert seen <= titles and ("Standing" in titles) == bool(rules)


def test_an_empty_ellipse_draws_nothing_and_the_map_stays_valid_json():
    explanation = Avenue([0], bound_speed_kph=1).carry(0, 0, 10).explain(2, 8)
    layers = picture_of(explanation, Show(0, boxes=True)).layers
    assert not [layer for layer in layers if layer.id.startswith("detour")]
    assert b"NaN" not in pack({"layers": layers})


@pytest.mark.parametrize("name", ["</script><img src=x>", "@@=1+1"])
def test_a_users_ids_stay_text(name):
    town = Avenue([0])
    scenario = replace(town.scenario, vehicles=town.scenario.vehicles.assign(vehicle_id=name))
    explanation = Explanation(scenario, town.fleet, town.request(2, 8))
    layers = deck_layers(picture_of(explanation, Show(0)).layers)
    text = "".join(layer.to_json() for layer in layers)
    assert name in text and f'"{name}' not in text
    assert "<img" not in outcome_html(explanation)


def test_formulas_stay_text_in_spreadsheets():
    table = pd.DataFrame({"id": ["=1+1", "@x", " -2", "plain"], "margin": [-1.5, 2, 3, 4]})
    lines = to_csv(table).decode("utf-8-sig").splitlines()
    assert lines == ["id,margin", "'=1+1,-1.5", "'@x,2.0", "' -2,3.0", "plain,4.0"]
