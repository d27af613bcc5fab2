import pytest

from geoprune.errors import InputError
from tests.data.town import BY_NODE, STREETS, codes, note, roads, write, write_network

LENGTHS_M = {(a, b): 280 if b == a + 1 else 340 for a, b in STREETS}


def table(header, cells):
    rows = [f"{a},{b},no,{cells(length)}\n" for (a, b), length in LENGTHS_M.items()]
    return f"source,target,oneway,{header}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("unit", "metres", "named"),
    [("ft", 0.3048, "feet"), ("km", 1000, "kilometres or miles"), ("mi", 1609.344, "miles")],
)
def test_lengths_that_fit_another_unit_are_refused_until_it_is_named(
    read_edges, unit, metres, named
):
    with pytest.raises(InputError, match=f"could be in {named}. .*--length-unit {unit}"):
        read_edges(table("length", lambda m: m / metres))
    for header, options in (("length", {"length_unit": unit}), (f"Length ({unit})", {})):
        city = read_edges(table(header, lambda m: m / metres), **options)
        assert (roads(city.network)[10, 11], codes(city)) == (pytest.approx(280), set())


def test_a_header_with_the_wrong_unit_is_doubted(read_edges):
    assert (
        "kilometres"
        in note(read_edges(table("length_mi", lambda m: m / 1000)), "length_unit").message
    )


def test_lengths_that_fit_no_unit_are_kept_with_a_warning(read_edges):
    city = read_edges(table("length", lambda m: m * 20))
    assert roads(city.network)[10, 11] == 5600
    assert "No usual unit fits" in note(city, "length_unit").message
    assert codes(read_edges(table("length", lambda m: m * 20), length_unit="m")) == set()


def test_metres_are_preferred_to_pgroutings_length_in_degrees(read_edges):
    assert (
        roads(read_edges(table("length,length_m", lambda m: f"0.004,{m}")).network)[10, 11] == 280
    )


@pytest.mark.parametrize(
    ("speed", "named"),
    [
        (13.89, r"miles an hour (22 km/h) or metres a second (50 km/h)"),
        (27.78, "metres a second (100 km/h)"),
        (25, "miles an hour (40 km/h)"),
    ],
)
def test_a_bare_speed_that_may_be_in_another_unit(read_edges, speed, named):
    edges = table("length,speed", lambda m: f"{m},{speed}")
    assert named in note(read_edges(edges), "speed_unit").message
    city = read_edges(edges, speed_unit="m/s")
    assert (city.network.speed_kph[0], codes(city)) == (pytest.approx(speed * 3.6), set())


@pytest.mark.parametrize(
    ("header", "value", "kph"),
    [
        ("speed", 50, 50),
        ("speed_kph", 14, 14),
        ("Speed (m/s)", 10, 36),
        ("maxspeed", 25, 25),
        ("travel_time_min", 0.56, 30),
    ],
)
def test_plausible_speeds_get_no_warning(read_edges, header, value, kph):
    city = read_edges(table(f"length,{header}", lambda m: f"{m},{value}"))
    assert (city.network.speed_kph[0], codes(city)) == (pytest.approx(kph), set())


@pytest.mark.parametrize(
    ("seconds", "named"), [(60, "minutes"), (3600, "hours"), (0.001, "milliseconds")]
)
def test_travel_times_that_only_one_unit_makes_possible(read_edges, seconds, named):
    city = read_edges(table("length,travel_time", lambda m: f"{m},{m / 10 / seconds}"))
    assert city.network.speed_kph == pytest.approx(36)
    assert f"as {named}, which gives 36 km/h" in note(city, "speed_unit").message


def test_travel_times_count_without_a_length_column(read_edges):
    network = read_edges(table("travel_time", lambda m: 30)).network
    assert network.length_m / network.speed_kph * 3.6 == pytest.approx(30, rel=1e-3)


def test_road_speeds_are_refused_by_their_unit_when_none_is_usable(geoprune_command, tmp_path):
    folder = write_network(tmp_path, edges=table("length,speed", lambda m: f"{m},50000"))
    trips = write(tmp_path / "trips.csv", BY_NODE + "0,10,11\n")
    result = geoprune_command("run", "--network", folder, "--trips", trips, "--road-speeds")
    assert result.code == 2
    assert "No usual unit gives the speed of a car" in result.err
