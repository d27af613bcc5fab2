from itertools import chain
from pathlib import Path

import pytest

import geoprune
from geoprune.results import FleetSizing
from tests.results.conftest import TRIPS, run_on, street
from tests.towns import fussy

FORMAT_1 = Path(__file__).parents[1] / "fixtures/run-format-1"
APART = [(n, 0, 3 * n, 3 * n + 1, 1) for n in range(4)]


def saved(run, folder):
    geoprune.save_run(run, folder)
    return folder


def test_report_gives_what_python_gives(tiny, geoprune_command, tmp_path):
    found = geoprune_command("report", saved(tiny, tmp_path), "--json").json
    assert found == geoprune.report(tiny).to_dict()
    assert sum(found["unserved"].values()) == 3
    text = geoprune_command("report", tmp_path).out
    for words in "50.0%", "6.0 km", "No vehicle in reach", "Another 600 s", "Road time":
        assert words in text


def test_every_key_and_cause_is_documented(tiny):
    results = geoprune.report(tiny)
    sizing = geoprune.size(tiny.scenario.city, serve=0.1)
    found = results.to_dict(), results.against(results).to_dict(), sizing.to_dict()
    text = (Path(__file__).parents[2] / "docs/results.md").read_text("utf-8")
    names = [*chain(*found), *found[0]["unserved"], *results.vehicles_table()]
    assert [name for name in names if f"`{name}`" not in text] == []


def test_report_reads_format_1(geoprune_command):
    found = geoprune_command("report", FORMAT_1, "--json").json
    summary = geoprune.open_run(FORMAT_1).summary()
    assert found["mean_wait_s"] == pytest.approx(summary["mean_wait_s"])
    assert sum(found["unserved"].values()) == summary["requests"] - summary["served"]
    assert found["passenger_km"] >= found["direct_km"] - 1e-9 > 0


def test_report_needs_no_objective_of_the_user_s(geoprune_command, tmp_path):
    run = run_on(street(TRIPS, {"van": 0}), objective=fussy, batch_s=5)
    found = geoprune_command("report", saved(run, tmp_path), "--json").json
    assert found == geoprune.report(run).to_dict()


def test_two_runs_side_by_side(tiny, geoprune_command, tmp_path):
    patient = run_on(tiny.scenario.city, max_wait_s=800)
    folders = saved(tiny, tmp_path / "a"), saved(patient, tmp_path / "b")
    found = geoprune_command("report", *folders, "--json").json
    assert found["other"] == geoprune.report(patient).to_dict()
    difference = found["difference"]
    assert difference["settings"] == {"max_wait_s": [200, 800]}
    assert difference["same_requests"]
    assert difference["first_request_id"] == "far"
    assert difference["first_vehicle_ids"] == [None, "<b>van"]
    result = geoprune_command("report", *folders)
    assert "differently is far: nobody takes it in the first run" in result.out
    assert "Warning" not in result.err
    assert "decide the same for the 6" in geoprune_command("report", folders[0], folders[0]).out


def test_report_says_if_the_requests_differ(tiny, geoprune_command, tmp_path):
    other = run_on(street([TRIPS[0], ("b", 50_000, 2, 3, 2), ("new", 70_000, 1, 2, 1)], {"v": 0}))
    result = geoprune_command("report", saved(tiny, tmp_path / "a"), saved(other, tmp_path / "b"))
    assert "4 only in the first, 1 only in the second, 1 with another time" in result.err


def test_the_same_vehicle_at_another_place_is_a_difference():
    city = street([("a", 0, 0, 5, 1), ("b", 1000, 2, 1, 1)], {"van": 0})
    runs = [run_on(city, max_wait_s=900, strict_detour=strict) for strict in (False, True)]
    parting = geoprune.RunDifference(*runs).first
    assert (parting.request_id, parting.vehicle_ids) == ("b", ("van", "van"))


def test_report_refuses_what_is_not_a_run(geoprune_command, tmp_path):
    result = geoprune_command("report", tmp_path)
    assert (result.code, result.out) == (2, "")
    assert "is not a saved run" in result.err


@pytest.mark.parametrize("options", [{}, {"stop_time_s": 20, "rebalance_s": 30, "batch_s": 10}])
@pytest.mark.parametrize("share", [0.25, 0.7, 1])
def test_the_fleet_found_is_enough_and_one_fewer_is_not(share, options):
    city, settings = street(APART), {"max_wait_s": 120, **options}
    found = geoprune.size(city, geoprune.Settings(speed_kph=36, **settings), serve=share)

    def served(vehicles):
        return run_on(city, vehicles=vehicles, **settings).summary()["served"] if vehicles else 0

    assert served(found.vehicles - 1) < 4 * share <= served(found.vehicles)
    assert all(trial.served == served(trial.vehicles) for trial in found.tried)


@pytest.mark.parametrize(
    ("options", "cause", "reachable"),
    [({"party_sizes": True}, "party_too_large", 5 / 6), ({"batch_s": 3600}, "none_in_reach", 0)],
)
def test_a_share_that_no_fleet_reaches_has_a_cause(options, cause, reachable):
    found = geoprune.size(street(TRIPS), geoprune.Settings(**options), serve=0.9)
    assert (found.vehicles, found.tried, found.cause) == (None, [], cause)
    assert found.reachable_share == reachable
    assert str(found).startswith("No fleet serves 90% of the 6 requests")


def test_the_search_ends_at_the_largest_fleet_allowed():
    found = geoprune.size(street(APART), geoprune.Settings(max_wait_s=9), serve=1, max_vehicles=3)
    assert (found.vehicles, found.is_finished, found.cause) == (None, True, "none_in_reach")


def test_a_stopped_search_goes_on_from_where_it_was():
    def stop(task, share):
        raise KeyboardInterrupt

    arguments = street(APART), geoprune.Settings(max_wait_s=60)
    sizing = FleetSizing(*arguments, serve=1)
    sizing.step()
    with pytest.raises(KeyboardInterrupt):
        sizing.step(stop)
    assert len(sizing.tried) == 1 and "not finished" in str(sizing)
    while not sizing.is_finished:
        sizing.step()
    assert sizing.tried == geoprune.size(*arguments, serve=1).tried


def test_size_on_the_command_line(geoprune_command):
    scenario = "--requests", 40, "--stop-time", 10
    found = geoprune_command("size", *scenario, "--serve", 0.9, "--json").json
    shares = {trial["vehicles"]: trial["served_share"] for trial in found["tried"]}
    assert shares[found["vehicles"] - 1] < 0.9 <= shares[found["vehicles"]]
    run = geoprune_command("run", *scenario, "--vehicles", found["vehicles"], "--json").json
    assert run["served"] / 40 == found["served_share"]
    assert (
        f"It takes {found['vehicles']} vehicles"
        in geoprune_command("size", *scenario, "--serve", 0.9).out
    )


@pytest.mark.parametrize("share", ["95", "0", "nan"])
def test_size_refuses_what_is_not_a_share(geoprune_command, share):
    result = geoprune_command("size", "--serve", share)
    assert result.code == 2 and "--serve must be a share" in result.err
