import shlex

import pytest
import typer

from geoprune.cli.scenario_options import ScenarioChoice, with_scenario
from geoprune.data import Area, save_city
from geoprune.errors import InputError
from geoprune.settings import Settings
from tests.data.town import FORMAT_1, FORMAT_2, ends, ms, note, write


def choose(line):
    app = typer.Typer()

    @app.command()
    @with_scenario
    def command(choice: ScenarioChoice, own: bool = False):
        return choice

    return app(shlex.split(line), standalone_mode=False)


def test_the_defaults_are_the_papers_on_manhattan():
    choice = choose("--own")
    assert (choice.settings, choice.load().name) == (Settings(), "Manhattan")


def test_every_setting_has_its_option():
    line = (
        "--vehicles 5 --capacity 2 --max-wait 60 --detour 0.5 --speed 30 --bound-speed 35 "
        "--start 10 --requests 7 --rate 0 --party-sizes --seed 9"
    )
    assert choose(line).settings == Settings(
        vehicles=5,
        capacity=2,
        max_wait_s=60,
        detour=0.5,
        speed_kph=30,
        bound_speed_kph=35,
        start="10",
        requests=7,
        rate=0,
        party_sizes=True,
        seed=9,
    )
    assert choose("--road-speeds").settings.road_speeds
    assert choose("--bbox=-74,40.7,-73.9,40.8").network == Area(box=(-74, 40.7, -73.9, 40.8))


def test_reading_options_reach_the_readers_and_a_saved_city_opens(town, tmp_path):
    trips = write(tmp_path / "t.csv", "When It Was,origin,destination\n03/04/2016 10:00,10,12\n")
    line = f"--network {town} --trips {trips} --column 'time=when it was' --date-order dmy"
    save_city(choose(f"{line} --timezone Europe/Paris").load(), tmp_path / "mine.zip")
    city = choose(f"--city {tmp_path / 'mine.zip'}").load()
    assert (ends(city), city.trips["time_ms"][0]) == ([(10, 12)], ms("2016-04-03 08:00"))


def test_a_number_of_vehicles_outranks_a_saved_fleet():
    assert len(choose(f"--city {FORMAT_1}").load().fleet) == 1
    assert choose(f"--city {FORMAT_1} --vehicles 3").load().fleet is None


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--city manhattan --network a", "--city or --network, not both"),
        ("--vehicles 8192 --fleet a", "--vehicles or --fleet, not both"),
        ("--speed 48 --road-speeds", "--speed or --road-speeds, not both"),
        ("--trips a", "--trips needs streets"),
        ("--zones a", "--zones places the trips"),
        ("--column time", "needs a role and a name"),
        ("--date-order american", "one of dmy, mdy, ymd"),
        ("--timezone Mars/Olympus", "is not a zone"),
        ("--encoding zip", "is not one like cp1252"),
        ("--network no/such/folder", "no such file"),
        ("--city gone.zip", "gone.zip: cannot open the saved city"),
    ],
)
def test_bad_options_are_named(line, message):
    with pytest.raises(InputError, match=message):
        choose(line).load()


def test_passenger_counts_that_are_not_used_are_named(town, tmp_path):
    trips = write(tmp_path / "t.csv", "0,10,12,3\n5,10,12,1\n")
    line = f"--network {town} --trips {trips} --no-header"
    for at, role in enumerate(("time", "origin", "destination", "passengers"), 1):
        line += f" --column {role}={at}"
    assert [(note.option, note.count) for note in choose(line).load().notes] == [
        ("--party-sizes", 1)
    ]
    assert not choose(f"{line} --party-sizes").load().notes


def test_a_saved_citys_settings_come_back_under_the_flags():
    choice = choose(f"--city {FORMAT_2} --max-wait 240 --speed 30 --no-strict-detour")
    assert choice.settings == Settings(
        vehicles=7, speed_kph=30, start="2020-06-01 08:01", objective="wait"
    )
    assert set(choice.given) == {"max_wait_s", "speed_kph", "road_speeds", "strict_detour"}
    city = choice.load()
    taken = "with --vehicles 7 --start '2020-06-01 08:01' --objective wait."
    assert taken in note(city, "saved_settings").message
    assert len(city.trips) == 2
    assert choose(f"--network {FORMAT_2}").settings.max_wait_s == 600
    assert choose(f"--city {FORMAT_2} --trips other.csv").settings.start is None
