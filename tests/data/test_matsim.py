"""MATSim's network, plans and vehicles."""

import gzip
import zipfile

import pytest

from geoprune.data import ReadOptions, load_city, read_city
from geoprune.data.files import File
from geoprune.data.matsim.plans import PlansTable
from geoprune.data.networks import read_streets
from geoprune.errors import InputError, LimitError
from tests.data.town import codes, dropped, ends, note, roads, write

NETWORK = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE network SYSTEM "network_v2.dtd">
<network><nodes>
<node id="1" x="0" y="0"/><node id="2" x="1000" y="0"/><node id="3" x="1000" y="1000"/>
<node id="4" x="0" y="1000"/>
</nodes><links>
<link id="a" from="1" to="2" length="1100" freespeed="12.5">
<attributes><attribute name="osm:way:name" class="java.lang.String">Süd</attribute></attributes>
</link>
<link id="b" from="2" to="3" length="1000" freespeed="25" modes="bike, car"/>
<link id="c" from="3" to="1" length="1500" freespeed="Infinity" modes="car,pt"/>
<link id="rail" from="1" to="4" length="1000" freespeed="30" modes="pt,carpool"/>
</links></network>
"""
VEHICLES = """<vehicles>
<vehicle id="v2" start_link="b" t_0="0" t_1="86400" capacity="6"/>
<vehicle id="v1" start_link="c"/>
</vehicles>"""


def plan(*steps, selected="yes"):
    """Activities' attributes and legs' modes, by turns."""
    tags = [
        f'<leg mode="{step.split()[0]}" {step.partition(" ")[2]}/>'
        if at % 2
        else f"<activity {step}/>"
        for at, step in enumerate(steps)
    ]
    return f'<plan selected="{selected}">{"".join(tags)}</plan>'


def population(**persons):
    people = "".join(f'<person id="{id}">{plans}</person>\n' for id, plans in persons.items())
    return f"<population>\n{people}</population>"


RIDE = 'link="a" end_time="07:00:00"', "drt", 'link="b"'
PLANS = population(ann=plan(*RIDE))


@pytest.fixture
def read(read_matsim):
    return read_matsim


def test_car_links_in_plain_metres(read):
    city = read(PLANS)
    network = city.network
    assert roads(network) == {(1, 2): 1100, (2, 3): 1000, (3, 1): 1500}
    assert (network.speed_kph.tolist(), network.names[0]) == ([45, 90, 67.5], "Süd")
    assert (city.is_local, network.x.tolist()) == (True, [0, 1000, 1000])
    assert codes(city) == {"assumed_local", "closed_roads", "filled_speed", "link_ends"}


@pytest.mark.parametrize(
    ("named", "option", "crs"),
    [
        ("EPSG:32632", None, "EPSG:32631"),
        ("WGS84_UTM32N", None, "EPSG:32631"),
        ("Atlantis", "EPSG:32632", "EPSG:32631"),
        ("Atlantis", None, None),
    ],
)
def test_the_projection_is_the_files_or_the_users(read, named, option, crs):
    attribute = f'<attribute name="coordinateReferenceSystem">{named}</attribute>'
    text = NETWORK.replace("<nodes>", f"<attributes>{attribute}</attributes><nodes>")
    city = read(PLANS, text, crs=option)
    assert (None if city.is_local else city.network.crs) == crs


def test_degrees_are_told_from_small_metres_by_the_lengths(read):
    assert not read(
        PLANS, NETWORK.replace('x="1000"', 'x="0.009"').replace('y="1000"', 'y="0.009"')
    ).is_local
    assert read(PLANS, NETWORK.replace('x="1000"', 'x="50"').replace('y="1000"', 'y="50"')).is_local


def test_the_selected_plans_legs_run_between_the_ends_of_links(read):
    other = 'link="c" end_time="01:00:00"', "drt", 'link="a"'
    city = read(
        population(
            ann=plan(*other, selected="no") + plan(*RIDE) + plan(*other, selected="no"),
            bo=plan(
                'link="b" end_time="08:00"',
                "taxi",
                'link="c" end_time="25:00:00"',
                "drt",
                'link="a"',
                selected="no",
            )
            + plan(*other, selected="no"),
            cy=plan('link="a" end_time="09:00:00"', "car", 'link="c"'),
        )
    )
    assert ends(city) == [(2, 3), (3, 1), (1, 2)]
    assert city.trips["request_id"].tolist() == ["ann", "bo#1", "bo#2"]
    assert (city.trips["time_ms"] / 3_600_000).tolist() == [7, 8, 25]
    assert "car (1)" in note(city, "chosen_mode").message


def test_other_modes(read):
    text = PLANS.replace("drt", "ride").replace("activity", "act").replace("population", "plans")
    with pytest.raises(InputError, match=r"no drt or taxi legs.*ride \(1\).*--mode"):
        read(text)
    assert ends(read(text, mode="car, ride")) == [(2, 3)]


def test_times_are_followed_through_a_routed_day(read):
    home, stop, work = 'link="c" end_time="100"', 'link="a" max_dur="00:00:10"', 'link="b"'
    city = read(
        population(
            a=plan(home, 'walk trav_time="00:01:00"', stop, "drt", work),
            b=plan(home, "walk", stop, 'drt dep_time="00:05:00"', work),
            c=plan('link="a" end_time="400"', 'drt dep_time="999"', work),
            d=plan(home, "walk", stop, "drt", work),
            e=plan('link="a" end_time="undefined"', "drt", work),
        )
    )
    times = dict(zip(city.trips["request_id"], city.trips["time_ms"] // 1000, strict=True))
    assert times == {"a": 170, "b": 300, "c": 400, "d": 110}
    assert (dropped(city), note(city, "doubtful_times").count) == ({6: "bad_time"}, 2)


def test_a_link_outranks_a_point_and_a_point_stands_in_for_it(read):
    def trip(place):
        return plan(f'{place} end_time="5"', "drt", 'link="b"')

    routed = trip('facility="f"').replace('"drt" />', '"drt"><route start_link="c"/></leg>')
    city = read(
        population(
            a=trip('link="a" x="0" y="0"'),
            b=trip('x="5" y="5"'),
            c=trip('link="rail" x="990" y="0"'),
            d=routed,
            e=trip('link="2"'),
            f=trip('facility="f"'),
            g=trip('x="500" y="500000"'),
        )
    )
    assert ends(city) == [(2, 3), (1, 3), (2, 3), (1, 3)]
    assert dropped(city) == {6: "missing_node", 7: "no_coordinates", 8: "far_from_road"}


def test_persons_on_one_line_and_bookings(read):
    booking = (
        '<attributes><attribute name="prebooking:submissionTime:drt">0</attribute></attributes>'
    )
    city = read(population(a=plan(*RIDE), b=booking + plan(*RIDE)).replace("\n", ""))
    assert (len(city.trips), "prebooking" in note(city, "unused_column").message) == (2, True)


def test_vehicles(read):
    city = read(PLANS, fleet=VEHICLES)
    assert city.fleet.to_numpy().tolist() == [["v1", 0, 1], ["v2", 2, 6]]
    assert '"t_0", "t_1" are not used' in note(city, "unused_column").message
    with pytest.raises(InputError, match=r'row 3: vehicle "v1".*link 2'):
        read(PLANS, fleet=VEHICLES.replace('"c"', '"2"'))


def test_a_packed_scenario_as_a_folder_or_a_zip(tmp_path):
    folder = tmp_path / "town"
    for name, text in {"n": NETWORK, "p1": PLANS, "p2": "<population/>", "v": VEHICLES}.items():
        write(folder / f"{name}.xml.gz", gzip.compress(text.encode()))
    with zipfile.ZipFile(tmp_path / "town.zip", "w") as archive:
        for file in folder.iterdir():
            archive.write(file, f"town/{file.name}")
    apart = read_city(folder / "n.xml.gz", folder / "p1.xml.gz", fleet=folder / "v.xml.gz")
    for city in (apart, read_city(folder), whole := read_city(tmp_path / "town.zip")):
        assert (ends(city), len(city.fleet)) == ([(2, 3)], 2)
    assert "p1.xml.gz, not p2.xml.gz" in whole.notes[0].message


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"network": NETWORK[:-30]}, "network.xml is damaged or cut off"),
        ({"plans": PLANS[:-5]}, "plans.xml is damaged or cut off"),
        ({"network": NETWORK.replace('id="b"', 'id="a"')}, "row 10: the link has no id of its own"),
        ({"network": NETWORK.replace('x="0" y="0"', 'x="0"')}, 'node "1" has no valid'),
        ({"network": "<network/>"}, "no roads"),
        ({"network": PLANS}, "is a MATSim population's plans. Expected a network"),
        ({"plans": NETWORK}, "is a MATSim network. Expected a table of trips"),
        ({"fleet": "<vehicleDefinitions/>"}, "not a DVRP fleet"),
        ({"fleet": "<vehicles/>"}, "no vehicles"),
        ({"plans": '<!DOCTYPE population [<!ENTITY e "x">]>' + PLANS}, "XML entities"),
        ({"network": NETWORK.replace("Süd", "&street;")}, "XML entities"),
        ({"network": '<!-- <osm-files value="a"/> --><net version="1.16"/>'}, "SUMO.*netconvert"),
    ],
)
def test_faults_are_named(read, files, message):
    with pytest.raises(InputError, match=message):
        read(**files)


def test_a_dtd_is_never_opened(read, tmp_path):
    dtd = write(tmp_path / "network_v2.dtd", '<!ATTLIST link modes CDATA "pt">')
    assert len(read(PLANS, NETWORK.replace(dtd.name, dtd.as_uri())).network.source) == 3


def test_links_need_their_own_network(tmp_path):
    with pytest.raises(InputError, match=r"its own network\.xml"):
        read_city(load_city(), write(tmp_path / "plans.xml", PLANS))


@pytest.mark.parametrize("limit", ["MAX_NODES", "MAX_EDGES", "MAX_TRIPS"])
def test_limits(read, monkeypatch, limit):
    monkeypatch.setattr(f"geoprune.limits.{limit}", 1)
    with pytest.raises(LimitError):
        read(population(a=plan(*RIDE), b=plan(*RIDE)), fleet=VEHICLES)


def test_plans_arrive_a_block_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr("geoprune.data.xml_stream.XmlReader.block_bytes", 2000)
    streets = read_streets(write(tmp_path / "network.xml", NETWORK), ReadOptions())
    text = population(**{f"p{number}": plan(*RIDE) for number in range(60)})
    table = PlansTable(File(write(tmp_path / "plans.xml", text)), streets, ReadOptions())
    sizes = [len(chunk) for chunk in table.chunks()]
    assert sum(sizes) == 60 and max(sizes) < 20


def test_mielec_runs_as_it_is(real_data, geoprune_command):
    folder = real_data / "formats/mielec"
    city = read_city(folder, folder / "plans_only_drt_4.0.xml.gz")
    with gzip.open(folder / "plans_only_drt_4.0.xml.gz", "rt") as plans:
        assert len(city.trips) + len(city.dropped) == plans.read().count('mode="drt"')
    assert (len(city.network), len(city.network.source), len(city.fleet)) == (214, 610, 10)
    assert geoprune_command("run", "--network", folder, "--road-speeds").code == 0
