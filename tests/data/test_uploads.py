"""The Data page's reading and wording, without a browser."""

import io
import tempfile
from dataclasses import replace

import pytest

from geoprune.data import load_city, open_city, save_city
from geoprune.data.fleet import FLEET
from geoprune.data.trips.layout import TRIPS
from geoprune.progress import silent
from geoprune.ui.data import reading
from geoprune.ui.data.columns import ways_of
from geoprune.ui.data.draft import Draft, NamedFile
from geoprune.ui.data.keeping import file_name
from geoprune.ui.data.questions import note_in_page_words, problem_in_page_words, settling
from geoprune.ui.data.reading import Inputs, read_inputs
from tests.data.test_centrelines import layer
from tests.data.test_matsim import NETWORK, PLANS, VEHICLES
from tests.data.town import BY_COORDINATES, BY_NODE, EDGES, NODES, at, ends, note


def file(name, content):
    return NamedFile(name, content.encode())


STREETS = [file("delft_nodes.csv", NODES), file("delft_edges.csv", EDGES)]


def read(trips=None, earlier=None, *, streets=STREETS, answers=None, columns=None, progress=silent):
    uploads = {"streets": streets, "trips": [file("t.csv", trips)] if trips else []}
    return read_inputs(Inputs(None, uploads, answers or {}, columns or {}), earlier, progress)


def test_uploads_leave_nothing_on_disk_whatever_they_are_called(tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    city = read(streets=[file("../../nodes.csv", NODES), file("C:\\data\\edges.csv", EDGES)]).city
    assert (len(city.network), city.name) == (12, "My city")
    assert list(tmp_path.rglob("*")) == [scratch]


def test_new_trips_reuse_the_streets_and_a_new_projection_does_not():
    first = read()
    second = read(BY_NODE + "0,10,11\n", first)
    assert (second.city.network is first.city.network, ends(second.city)) == (True, [(10, 11)])
    assert read(None, second, answers={"crs": "EPSG:4326"}).city.network is not first.city.network


def test_a_fleet_can_be_added_to_a_bundled_city():
    inputs = Inputs(load_city(), {"fleet": [file("f.csv", "node,seats\n42421728,9\n")]})
    city = read_inputs(inputs, None, silent).city
    assert (len(city.trips), city.fleet["capacity"].tolist()) == (17_966, [9])


def test_the_app_says_when_it_stops_short_of_a_long_file(monkeypatch):
    monkeypatch.setattr(reading, "MAX_REQUESTS", 2)
    city = read(BY_NODE + "0,10,11\n" * 3).city
    assert len(city.trips) == 2
    assert "at most 2 trips" in note(city, "window").message


@pytest.mark.parametrize(
    ("given", "words", "questions"),
    [
        ({"trips": "a,b\n1,2\n"}, "dropoff_lat. Choose the columns below.", []),
        ({"trips": BY_NODE + "soon,10,11\n"}, "18:00. Choose the columns below.", []),
        ({"trips": BY_NODE + "0,10,11\n", "columns": {"time": "x"}}, 'no column "x"', []),
        (
            {"trips": "id," + BY_NODE + "a,0,10,11\n" * 2},
            "are numbered. Choose the columns below.",
            [],
        ),
        (
            {
                "trips": BY_COORDINATES.replace("lon", "y").replace("lat", "x")
                + f"0,{at(10)},{at(11)}"
            },
            "other way round. Choose the columns below.",
            [],
        ),
        ({"trips": BY_NODE + "1/2/16 10:00,10,11\n"}, "with “Date order”", ["date_order"]),
        ({"trips": "time,PULocationID,DOLocationID\n0,1,2\n"}, "under “Zones and fleet”", []),
        ({"answers": {"timezone": "/etc/localtime"}}, "is not a zone", ["timezone"]),
        ({"streets": STREETS[:1] * 2}, "Two of the files are called", []),
        ({"streets": STREETS[:1]}, "Expected a network", []),
    ],
)
def test_problems_name_the_pages_fields_and_no_server_path(given, words, questions):
    problem = read(**given).problem
    shown = problem_in_page_words(problem)
    assert words in shown
    assert "--" not in shown
    assert tempfile.gettempdir() not in shown
    assert [question.name for question in [settling(problem)] if question] == questions


def test_a_file_that_quotes_an_option_is_shown_as_it_is_and_asks_nothing():
    problem = read(BY_NODE + "0,10,use --crs or --column x\n").problem
    assert '"use --crs or --column x"' in problem_in_page_words(problem)
    assert (settling(problem), problem.column) == (None, None)


def test_a_note_points_to_the_pages_field_even_after_saving():
    save_city(read(BY_NODE + "1700000000,10,11\n").city, saved := io.BytesIO())
    assumed = note(open_city(saved), "assumed_utc")
    assert assumed.message.endswith("with --timezone.")
    assert note_in_page_words(assumed).endswith(
        "UTC. See “Time zone” under “How to read the files”."
    )


def test_a_matsim_scenario_is_one_upload_whose_streets_are_read_once():
    texts = {"n.xml": NETWORK, "p.xml": PLANS.replace("drt", "ride"), "v.xml": VEHICLES}
    files = [file(name, text) for name, text in texts.items()]
    assert settling(read(streets=files).problem).name == "mode"
    first = read(streets=files, answers={"mode": "ride"})
    city = read(None, first, streets=files, answers={"mode": "ride", "seed": 1}).city
    assert (ends(city), len(city.fleet), city.network) == ([(2, 3)], 2, first.streets.network)


def test_the_columns_of_centrelines_and_of_a_table_with_no_header_can_be_chosen():
    lines = [file("s.geojson", layer([(4, 52), (4.01, 52)], tempo=[30]))]
    first = read(streets=lines)
    second = read(None, first, streets=lines, columns={"edges.speed_kph": "tempo"})
    assert (second.headers["streets"].names, second.city.network.speed_kph[0]) == (["tempo"], 30)
    headerless = read("0,10,11\n")
    assert settling(headerless.problem).name == "no_header"
    assert headerless.headers["trips"][1:] == (["1", "2", "3"], ["0", "10", "11"])


def test_an_answer_goes_with_the_file_that_it_was_given_for():
    draft = Draft()
    draft.add("streets", STREETS, alone=False)
    draft.answer("decimal", "point")
    draft.add("trips", [file("t.csv", BY_NODE + "0,10,11\n")], alone=True)
    draft.keep(read_inputs(Inputs(None, draft.files), None, silent))
    for name, value in {"crs": "EPSG:4326", "date_order": "dmy", "encoding": "cp1252"}.items():
        draft.answer(name, value)
    draft.columns |= {"time": "when", "edges.speed_kph": "tempo"}
    draft.add("fleet", [file("f.csv", "")], alone=True)
    draft.remove("fleet", *draft.files["fleet"])
    assert (len(draft.answers), len(draft.columns)) == (4, 2)
    draft.add("trips", [file("next.csv", "")], alone=True)
    assert (list(draft.answers), list(draft.columns)) == (["decimal", "crs"], ["edges.speed_kph"])
    draft.add("streets", [file(STREETS[0].name, NODES)], alone=False)
    assert (draft.answers, draft.columns, len(draft.files["streets"])) == ({}, {}, 2)


def test_nothing_that_is_given_for_a_bundled_city_is_ignored_in_silence():
    uploads = {"zones": [file("z.geojson", "{}")]}
    city = read_inputs(Inputs(load_city(), uploads, {"requests": 9}), None, silent).city
    assert len(city.trips) == 9
    assert "zones are not used" in note(city, "unused_option").message


def test_trips_in_the_place_of_streets_are_sent_to_their_own():
    problem = read(streets=[file("t.csv", BY_NODE + "0,10,11\n")]).problem
    assert problem_in_page_words(problem).endswith("Trips go under “2. Trips”.")


def test_a_comma_separated_file_with_unknown_names_gives_menus_of_its_columns():
    unknown = read(f"time,x1,y1,x2,y2\n2015-12-01 18:19:21,{at(10)},{at(11)}\n")
    assert unknown.headers["trips"].names == ["time", "x1", "y1", "x2", "y2"]
    assert problem_in_page_words(unknown.problem).endswith("Choose the columns below.")


@pytest.mark.parametrize(
    ("name", "saved_as"),
    [("My city", "my-city.zip"), ("São Paulo/..", "são-paulo-city.zip"), ("?", "city.zip")],
)
def test_a_saved_citys_file_is_named_after_it(name, saved_as):
    assert file_name(replace(load_city(), name=name)) == saved_as


def test_a_log_is_audited_by_the_rules_that_are_given_and_never_beside_trips():
    log = "time,origin,destination,vehicle_id,pickup_s,dropoff_s\n0,10,11,A,0,20\n30,11,12,,,\n"
    uploads = {"streets": STREETS, "log": [file("log.csv", log)]}
    read_log = read_inputs(Inputs(None, uploads, rules={"max_wait_s": 77}), None, silent)
    assert read_log.audit.findings["finding"].iloc[-1] == "could_be_served"
    assert (read_log.city, read_log.audit.scenario.settings.max_wait_s) == (
        read_log.audit.scenario.city,
        77,
    )
    both = Inputs(None, uploads | {"trips": [file("t.csv", BY_NODE + "0,10,11\n")]})
    assert "Remove either" in str(read_inputs(both, None, silent).problem)


def test_only_an_answer_that_applied_to_nothing_is_said_to_even_if_the_streets_are_reused():
    answers = {"length_unit": "m", "date_order": "dmy"}
    lengths = "source,target,length\n10,11,900\n11,10,900\n"
    streets = [STREETS[0], file("edges.csv", lengths)]
    first = read(streets=streets, answers=answers)
    second = read(BY_NODE + "0,10,11\n", first, streets=streets, answers=answers)
    for one in first, second:
        unused = [note for note in one.city.notes if note.code == "unused_option"]
        assert [note_in_page_words(note)[:28] for note in unused] == [
            "“Date order” changed nothing"
        ]


@pytest.mark.parametrize("layout", [TRIPS, FLEET], ids=["trips", "fleet"])
def test_every_way_to_give_a_place_has_a_name_of_its_own(layout):
    assert tuple(ways_of(layout).values()) == layout.needs and all(ways_of(layout))
