"""Columns that say who may use a road are honoured or named, in every table and layer."""

import json

import geopandas
import pandas as pd
import pytest
import shapely

from geoprune.data import ReadOptions, read_city
from geoprune.errors import InputError
from tests.data.town import CORNERS, NODES, codes, note, roads, write, write_network

SQUARE = [(10, 11), (11, 15), (15, 14), (14, 10)]


def frame(first, others=None):
    """Four two-way streets, of which the first has values of its own."""
    rows = [first, *[others or {}] * 3]
    ends = pd.DataFrame(SQUARE, columns=["from_node_id", "to_node_id"])
    lines = [shapely.LineString([CORNERS[a], CORNERS[b]]) for a, b in SQUARE]
    return geopandas.GeoDataFrame(ends.join(pd.DataFrame(rows)), geometry=lines, crs=4326)


def save(lines, form, folder):
    path = folder / f"streets.{form}"
    if form == "csv":
        return write_network(folder / "tables", NODES, lines.to_csv(index=False))
    if form == "geojson":
        return write(path, lines.to_json())
    if form == "parquet":
        lines.to_parquet(path)
    elif form == "shp":
        lines.rename(columns=lambda name: name[:10]).to_file(path)
    else:
        lines.to_file(path, layer="links")
        points = shapely.points(list(CORNERS.values()))
        nodes = geopandas.GeoDataFrame({"node_id": list(CORNERS)}, geometry=points, crs=4326)
        nodes.to_file(path, layer="nodes")
    return path


def first_street(city):
    found = roads(city.network)
    return "x><="[((10, 11) in found) + 2 * ((11, 10) in found)]


@pytest.mark.parametrize("form", ["csv", "geojson", "parquet", "shp", "gpkg"])
@pytest.mark.parametrize(
    ("first", "others"),
    [
        ({"class": "footway"}, {"class": "primary"}),
        ({"allowed_uses": "walk;bike"}, {"allowed_uses": "walk;auto"}),
        ({"motor_vehicle": "private"}, {}),
    ],
)
def test_every_form_closes_the_same_road(tmp_path, form, first, others):
    city = read_city(save(frame(first, others).assign(directed=0), form, tmp_path), requests=5)
    assert (first_street(city), len(city.network.source)) == ("x", 6)
    assert f'by "{next(iter(first))[:10]}' in note(city, "closed_roads").message


@pytest.mark.parametrize(
    ("first", "expected", "says"),
    [
        ({"subtype": "rail"}, "x", "closed_roads"),
        ({"Road Type": "Footway"}, "x", "closed_roads"),
        ({"facility_t": "cycleway"}, "x", "closed_roads"),
        ({"lanes": "0"}, "x", "closed_roads"),
        ({"lanes": "0", "allowed_uses": "HOV3+"}, "=", None),
        ({"modes": "pt, bike"}, "x", "closed_roads"),
        ({"allowed_uses": "none"}, "x", "closed_roads"),
        ({"allowed_uses": "soft"}, "x", "closed_roads"),
        ({"allowed_uses": "Everyone"}, "=", None),
        ({"allowed_uses": "horse"}, "=", "access_rules"),
        ({"access": "no", "motorcar": "yes"}, "=", None),
        ({"access": "yes", "vehicle": "no"}, "x", "closed_roads"),
        ({"access": "3"}, "=", "access_rules"),
        ({"disallow": "passenger"}, "=", "unused_column"),
        ({"other_tags": '"access"=>"no"'}, "=", "unused_column"),
        ({"prohibited_transitions": "[]"}, "=", "unused_column"),
    ],
    ids=str,
)
def test_each_column_is_honoured_or_named(tmp_path, first, expected, says):
    folder = save(frame(first).assign(directed=0), "csv", tmp_path)
    groups = 'use_group,uses\nSOFT,"walk, wheels"\nwheels,"bike, soft"\neveryone,"soft, sov"\n'
    write(folder / "use_group.csv", groups)
    city = read_city(folder, requests=5)
    assert first_street(city) == expected
    assert codes(city) - {"measured_lengths", "disconnected_nodes"} == {says} - {None}


def test_no_lanes_outside_gmns_is_a_gap_and_a_column_can_be_turned_off(tmp_path):
    lines = frame({"lanes": 0}, {"lanes": 2}).rename(
        columns={"from_node_id": "u", "to_node_id": "v"}
    )
    path = save(lines, "geojson", tmp_path)
    assert first_street(city := read_city(path, requests=5)) == "="
    assert '"lanes"' in note(city, "access_rules").message
    options = ReadOptions(columns={"edges.lanes": ""})
    assert codes(read_city(path, requests=5, options=options)) == {"assumed_two_way"}


def rule(kind, between=None, **when):
    return {"access_type": kind, "when": when or None, "between": between}


BACK = rule("denied", heading="backward")


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ([BACK], ">"),
        ([rule("denied", heading="forward", mode=["motor_vehicle"])], "<"),
        ([BACK, rule("allowed", heading="backward", mode=["bicycle"])], ">"),
        ([BACK, rule("allowed", using=["at_destination"])], ">"),
        ([rule("denied"), rule("allowed", mode=["car"])], "="),
        ([rule("denied"), rule("allowed", using=["to_deliver"])], "x"),
        ([rule("denied", mode=["hgv", "foot"])], "="),
        ([rule("denied", vehicle=[{"dimension": "weight"}])], "="),
        ([rule("allowed", recognized=["as_private"])], "x"),
        ([rule("denied", between=[0.2, 0.4])], "x"),
        ([rule("denied", during="Mo-Fr 07:00-09:00")], "=?"),
        ("{not JSON", "=?"),
    ],
    ids=str,
)
def test_overtures_rules(tmp_path, rules, expected):
    city = read_city(save(frame({"access_restrictions": rules}), "geojson", tmp_path), requests=5)
    assert first_street(city) + "?" * ("access_rules" in codes(city)) == expected


@pytest.mark.parametrize("form", ["geojson", "parquet", "gpkg"])
def test_overtures_nested_values_in_each_form(tmp_path, form):
    values = {
        "names": {"primary": "Süd"},
        "speed_limits": [{"max_speed": {"value": 25, "unit": "mph"}}],
        "access_restrictions": [BACK],
    }
    if form == "gpkg":
        values = {key: json.dumps(value) for key, value in values.items()}
    lines = frame({**values, "class": "motorway"}, {"class": "motorway"})
    network = (city := read_city(save(lines, form, tmp_path), requests=5)).network
    assert (first_street(city), len(network.source)) == (">", 7)
    assert roads(network, network.names)[10, 11] == "Süd"
    assert network.speed_kph[0] == pytest.approx(40.2336)


def test_geoparquet_in_a_projection_as_plain_wkb_and_damaged(tmp_path):
    lines = frame({"oneway": "yes"})
    lines.to_crs(28992).to_parquet(tmp_path / "edges.parquet")
    lines.to_wkb().to_parquet(tmp_path / "plain.parquet")
    for name in ("edges.parquet", "plain.parquet"):
        city = read_city(tmp_path / name, requests=5)
        assert (first_street(city), city.network.lon[0]) == (">", pytest.approx(4.35))
    with pytest.raises(InputError, match=r"cut.parquet is damaged"):
        read_city(write(tmp_path / "cut.parquet", (tmp_path / name).read_bytes()[:-9]))


def test_a_geopackages_rows_are_streets_unless_they_list_both_ways(tmp_path):
    city = read_city(save(frame({}), "gpkg", tmp_path), requests=5)
    assert (len(city.network.source), "assumed_two_way" in codes(city)) == (8, True)
    back = frame({})[1:].rename(
        columns={"from_node_id": "to_node_id", "to_node_id": "from_node_id"}
    )
    (tmp_path / "both").mkdir()
    both = save(pd.concat([frame({}), back], ignore_index=True), "gpkg", tmp_path / "both")
    assert first_street(read_city(both, requests=5)) == ">"
