"""What MATSim's files mean to MATSim."""

import gzip

import pyarrow as pa
import pytest

from geoprune.data import ReadOptions, read_city, save_city
from geoprune.data.projection import reproject
from geoprune.errors import InputError
from tests.data.test_matsim import NETWORK, PLANS, RIDE, VEHICLES, plan, population
from tests.data.town import BY_COORDINATES, codes, dropped, ends, note, roads, write


def attributes(**values):
    """Two underscores stand for a colon."""
    each = (f'<attribute name="{k.replace("__", ":")}">{v}</attribute>' for k, v in values.items())
    return f"<attributes>{''.join(each)}</attributes>"


def with_crs(text, crs):
    root = next(tag for tag in ("<network>", "<population>", "<facilities>") if tag in text)
    return text.replace(root, root + attributes(coordinateReferenceSystem=crs))


def zstd(text):
    halves = text[:99].encode(), text[99:].encode()
    return b"".join(pa.compress(half, "zstd", asbytes=True) for half in halves)


HOME, WORK = 'link="c" end_time="100"', 'link="b"'


@pytest.mark.parametrize(
    ("walk", "route", "stop", "ride", "time_s", "says"),
    [
        ('trav_time="60"', "", 'max_dur="10"', 'dep_time="50"', 170, "stale_departures"),
        ('trav_time="60"', 'trav_time="90"', 'max_dur="0"', "", 190, None),
        ("", 'trav_time="90"', 'max_dur="0"', "", 190, None),
        ('trav_time="60"', 'trav_time="undefined"', 'max_dur="0"', "", 160, None),
        ('trav_time="60"', "", 'end_time="120"', "", 160, "late_departures"),
        ('trav_time="60"', "", 'end_time="500" max_dur="10"', "", 500, None),
        ('trav_time="60"', "", 'start_time="900" max_dur="10"', "", 170, None),
        ("", "", 'max_dur="10"', 'dep_time="300"', 300, "doubtful_times"),
    ],
)
def test_when_a_leg_starts(read_matsim, walk, route, stop, ride, time_s, says):
    day = plan(HOME, f"walk {walk}", f'link="a" {stop}', f"drt {ride}", WORK)
    day = day.replace(f'"walk" {walk}/>', f'"walk" {walk}><route {route}/></leg>')
    city = read_matsim(population(ann=day))
    assert city.trips["time_ms"].tolist() == [1000 * time_s]
    about_time = {"stale_departures", "late_departures", "doubtful_times"}
    assert codes(city) & about_time == {says} - {None}


def from_point(x, y):
    return plan(f'x="{x}" y="{y}" end_time="5"', "drt", WORK)


def test_a_point_goes_to_the_end_of_the_nearest_link_at_any_distance(read_matsim):
    plans = population(a=from_point(300, -40), b=from_point(-9000, 0), c=from_point(0, 0))
    assert ends(city := read_matsim(plans)) == [(2, 3), (1, 3), (1, 3)]
    assert "9.0" in note(city, "far_places").message
    assert '"to" node' in note(city, "link_ends").message
    assert dropped(read_matsim(plans, snap_distance_m=500)) == {3: "far_from_road"}
    with pytest.raises(InputError, match="from another city"):
        read_matsim(population(a=from_point(7e5, 5e6)))


def test_plans_and_facilities_in_projections_of_their_own(read_matsim, tmp_path):
    x, y = reproject(1000.0, 0.0, "EPSG:32632", "EPSG:3857")
    lon, lat = reproject(0.0, 0.0, "EPSG:32632", None)
    places = f'<facility id="1" x="{lon}" y="{lat}"/><facility id="2" linkId="a" x="0" y="0"/>'
    plans = population(
        a=from_point(x, y),
        b=plan('facility="1" end_time="6"', "drt", WORK),
        c=plan('facility="2" link="c" end_time="7"', "drt", WORK),
    )
    plans = with_crs(plans, "EPSG:3857")
    assert note(read_matsim(plans, crs="EPSG:32632"), "missing_facilities").count == 1
    write(tmp_path / "f.xml", with_crs(f"<facilities>{places}</facilities>", "WGS84"))
    assert ends(read_matsim(plans, crs="EPSG:32632")) == [(2, 3), (1, 3), (2, 3)]
    places = '<facility id="1" x="0" y="0"/><facility id="2" x="990" y="0"/>'
    write(tmp_path / "f.xml", f"<facilities>{places}</facilities>")
    assert ends(read_matsim(plans, crs="EPSG:32632")) == [(2, 3), (1, 3), (2, 3)]


def test_loads_of_persons_and_of_trips(read_matsim):
    day = plan(HOME, "walk", 'type="drt interaction" link="a" max_dur="0"', "drt", WORK)
    day = day.replace(f"{HOME}/>", f"{HOME}>{attributes(dvrp__load=5)}</activity>")
    city = read_matsim(
        population(
            a=day,
            b=attributes(dvrp__load__passengers=3) + plan(*RIDE),
            c=attributes(dvrp__load="passengers=2,bags=4") + plan(*RIDE),
            d=plan(*RIDE),
        )
    )
    assert city.trips["passengers"].tolist() == [5, 3, 2, 1]
    assert '"bags"' in note(city, "unused_column").message
    assert "passengers" not in read_matsim(PLANS).trips


def dvrp(name, kind, mode, **more):
    values = attributes(dvrpMode=mode, startLink="a", **more)
    return f'<vehicle id="{name}" type="{kind}">{values}</vehicle>'


STANDARD = f"""<vehicleDefinitions>
<vehicleType id="van"><capacity seats="6" standingRoomInPersons="9"/></vehicleType>
<vehicleType id="old"><capacity><seats persons="3"/></capacity></vehicleType>
<vehicleType id="pod">{attributes(dvrp__capacity="passengers=2")}<capacity seats="9"/></vehicleType>
<vehicle id="private" type="van"/>{dvrp("a", "van", "drt")}{dvrp("b", "old", "taxi")}
{dvrp("c", "pod", "drt")}{dvrp("d", "van", "drt", dvrp__capacity__passengers=8)}
{dvrp("e", "van", "av")}</vehicleDefinitions>"""


def test_the_standard_file_of_vehicles(read_matsim):
    city = read_matsim(PLANS, fleet=STANDARD)
    assert city.fleet.to_numpy().tolist() == [["a", 1, 6], ["b", 1, 3], ["c", 1, 2], ["d", 1, 8]]
    assert "av (1)" in note(city, "chosen_mode").message
    assert read_matsim(fleet=STANDARD, mode="av").fleet["vehicle_id"].tolist() == ["e"]


def test_a_capacity_that_is_given_outranks_matsims_one_seat(tmp_path):
    files = write(tmp_path / "n.xml", NETWORK), write(tmp_path / "v.xml", VEHICLES)
    assert read_city(files[0], fleet=files[1], capacity=4).fleet["capacity"].tolist() == [4, 6]


@pytest.mark.parametrize(
    ("modes", "mode", "is_open"),
    [
        ("drt", None, 1),
        ("drt_B", "drt_B", 1),
        ("drt", "car", 0),
        ("", None, 0),
        ("walk", "walk", 0),
    ],
)
def test_links_for_the_service_or_for_nobody(read_matsim, modes, mode, is_open):
    link = f'<link id="back" from="2" to="1" length="1100" freespeed="9" modes="{modes}"/>'
    city = read_matsim(network=NETWORK.replace("</links>", f"{link}</links>"), mode=mode)
    assert ((2, 1) in roads(city.network), "service_links" in codes(city)) == (is_open, is_open)


def scaled(side, lengths):
    text = NETWORK.replace('x="1000"', f'x="{side}"').replace('y="1000"', f'y="{side}"')
    for length in (1100, 1000, 1500):
        text = text.replace(f'length="{length}"', f'length="{length * lengths}"')
    return text


def test_lengths_in_the_wrong_unit(read_matsim):
    for text in (scaled(0.009, 9e-6), with_crs(scaled(0.009, 9e-6), "WGS84")):
        assert roads(read_matsim(network=text).network)[1, 2] == pytest.approx(1002, abs=2)
    for side in (0.009, 1000, 1):
        assert (
            note(read_matsim(network=scaled(side, 0.001)), "length_unit").option == "--length-unit"
        )
        city = read_matsim(network=scaled(side, 0.001), length_unit="km")
        assert roads(city.network)[1, 2] == pytest.approx(1100)


def test_turn_bans_are_named(read_matsim):
    text = NETWORK.replace("</link>", attributes(disallowedNextLinks='{"car":[["b"]]}') + "</link>")
    assert note(read_matsim(network=text), "turn_bans").rows == (7,)


@pytest.mark.parametrize("shift", [0, 690_000])
def test_degrees_on_a_network_in_plain_metres(tmp_path, shift):
    text = NETWORK.replace('x="0"', f'x="{shift}"').replace('x="1000"', f'x="{shift + 1000}"')
    network = write(tmp_path / "n.xml", text)
    trips = write(tmp_path / "t.csv", BY_COORDINATES + "0,11.551,48.094,11.556,48.097\n")
    with pytest.raises(InputError, match=r"look like degrees.*--crs"):
        read_city(network, trips)


@pytest.mark.parametrize(
    "table",
    [
        "dep_time;main_mode;start_link;start_x;start_y;end_link;end_x;end_y\n"
        "25:00:00;drt;a;0;0;null;990;1300\n07:00:00;car;b;0;0;c;0;0\n",
        "person;dep_time;mode;start_link;end_link\np;25:00:00;drt;a;b\np;26:00:00;walk;b;c\n",
        "departureTime;personId;fromLinkId;fromX;fromY;toLinkId;toX;toY\n90000.0;p;a;0;0;b;0;0\n",
    ],
)
def test_tables_of_trips_and_legs(tmp_path, table):
    files = write(tmp_path / "n.xml", NETWORK), write(tmp_path / "t.csv.zst", zstd(table))
    city = read_city(*files, options=ReadOptions(mode="drt"))
    assert (ends(city), city.trips["time_ms"][0]) == ([(2, 3)], 90_000_000)


def test_the_legs_of_one_trip_are_numbered(tmp_path):
    table = (
        "trip_id;dep_time;mode;start_link;end_link\np_1;1;drt;a;b\np_1;9;drt;b;c\nq_1;9;drt;b;c\n"
    )
    city = read_city(write(tmp_path / "n.xml", NETWORK), write(tmp_path / "legs.csv", table))
    assert city.trips["request_id"].tolist() == ["p_1#1", "p_1#2", "q_1"]


def test_an_output_folder_as_it_is(tmp_path):
    files = {
        "output_network": NETWORK,
        "output_experienced_plans": "<population/>",
        "output_plans": PLANS,
        "output_allVehicles": STANDARD,
        "output_aTransitVehicles": "<vehicleDefinitions/>",
        "output_events": "<events>",
    }
    for name, text in files.items():
        write(tmp_path / f"run1.{name}.xml.zst", zstd(text))
    write(tmp_path / "input_network.xml.gz", gzip.compress(b"<network/>"))
    write(tmp_path / "output_counts.xml", b"")
    write(tmp_path / "output_links.csv", "link;from_node;to_node\n")
    assert (ends(city := read_city(tmp_path)), len(city.fleet)) == ([(2, 3)], 4)
    with pytest.raises(InputError, match="damaged or cut off"):
        read_city(write(tmp_path / "cut/network.xml.zst", zstd(NETWORK)[:-5]))


def test_a_saved_city_takes_its_scenarios_other_plans(read_matsim, tmp_path):
    save_city(read_matsim(PLANS), tmp_path / "city.zip")
    plans = write(
        tmp_path / "more.xml", population(a=plan(HOME, "drt", WORK), b=from_point(300, 0))
    )
    city = read_city(tmp_path / "city.zip", plans, fleet=write(tmp_path / "v.xml", VEHICLES))
    assert (ends(city), city.fleet["node"].tolist()) == ([(2, 3), (1, 3)], [0, 2])
