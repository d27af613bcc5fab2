import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import geoprune
from geoprune.results import replay
from geoprune.results.figures import FIGURES
from geoprune.results.files import FILE_NAMES
from geoprune.results.html_report import html_report
from tests.results.conftest import TRIPS, mixed_run, run_on, street


@pytest.fixture(scope="module")
def folder(tiny, tmp_path_factory):
    path = tmp_path_factory.mktemp("results")
    geoprune.save_results(geoprune.report(tiny), path)
    return path


def test_the_tables_say_what_happened(folder):
    requests, stops, vehicles = (
        pd.read_parquet(folder / f"{name}.parquet") for name in ("requests", "stops", "vehicles")
    )
    assert requests["request_id"].tolist() == [trip[0] for trip in TRIPS]
    assert requests["cause"].isna().tolist() == requests["served"].tolist()
    assert requests["direct_km"].tolist() == [4, 2, 1, 1, 2, 1]
    assert stops[["kind", "request_id", "arrival_s", "onboard"]].to_numpy().tolist() == [
        ["pickup", "=a", 100, 1],
        ["pickup", "b", 200, 3],
        ["dropoff", "b", 400, 1],
        ["dropoff", "=a", 500, 0],
        ["pickup", "c", 600, 1],
        ["dropoff", "c", 700, 0],
    ]
    columns = ["vehicle_id", "served", "vehicle_km", "empty_km", "driving_s", "idle_s"]
    assert vehicles[columns].to_numpy().tolist() == [["<b>van", 3, 6, 1, 600, 100]]


def test_users_text_stays_text(folder, tiny):
    for name in "requests", "stops":
        table = pd.read_csv(folder / f"{name}.csv")
        assert table["request_id"][0] == "'=a"
        assert table.shape == pd.read_parquet(folder / f"{name}.parquet").shape
    city = replace(tiny.scenario.city, name="<img src=x>", credit="<img src=y>")
    page = html_report(geoprune.report(run_on(city, max_wait_s=800)), geoprune.report(tiny))
    page = page.partition("<script>")[0]  # What follows is Vega itself.
    assert "<img src=" not in page and "&lt;img src=x&gt;" in page
    assert "<b>van" not in page and "&lt;b&gt;van" in page


def test_tracks_are_the_line_strings_of_four_numbers_that_kepler_animates(folder, tiny):
    tracks = json.loads((folder / "tracks.geojson").read_bytes())
    (feature,) = tracks["features"]
    assert (tracks["type"], feature["geometry"]["type"]) == ("FeatureCollection", "LineString")
    assert feature["properties"] == {"vehicle_id": "<b>van"}
    lon, _, altitude, unix_ms = np.array(feature["geometry"]["coordinates"]).T
    assert lon == pytest.approx(tiny.scenario.city.network.lon[[0, 1, 2, 3, 4, 5, 5, 6]], abs=1e-6)
    assert not altitude.any()
    assert (unix_ms - pd.Timestamp("2000-01-01").timestamp() * 1000).tolist() == [
        100_000 * step for step in range(8)
    ]


@pytest.mark.parametrize("seed", range(200, 206))
def test_a_track_passes_each_stop_at_its_time(seed):
    results = geoprune.report(mixed_run(seed))
    network, zero_ms = results.run.scenario.city.network, 946_684_800_000
    lines = {
        feature["properties"]["vehicle_id"]: np.array(feature["geometry"]["coordinates"])
        for feature in json.loads(results.tracks_geojson())["features"]
    }
    assert all((np.diff(line[:, 3]) > 0).all() for line in lines.values())
    for stop in results.stops_table().itertuples():
        line, node = lines[stop.vehicle_id], list(network.node_ids).index(stop.node)
        for time_s in stop.arrival_s, stop.departure_s:
            place = [np.interp(zero_ms + 1000 * time_s, line[:, 3], axis) for axis in line.T[:2]]
            assert place == pytest.approx([network.lon[node], network.lat[node]], abs=2e-6)


def test_real_trips_keep_their_dates():
    run = geoprune.run(geoprune.load_city(), geoprune.Settings(vehicles=500, requests=1))
    (feature,) = json.loads(geoprune.report(run).tracks_geojson())["features"]
    arrival_ms = run.scenario.start_ms + run.outcomes.dropoff_ms[0]
    assert feature["geometry"]["coordinates"][-1][3] == arrival_ms


def test_a_run_that_served_nobody_has_every_file(tmp_path):
    geoprune.save_results(geoprune.report(run_on(street(TRIPS[2:4], {"van": 0}))), tmp_path)
    assert json.loads((tmp_path / "tracks.geojson").read_bytes())["features"] == []
    assert pd.read_csv(tmp_path / "stops.csv").empty
    assert "NaN" not in (tmp_path / "report.html").read_text("utf-8").partition("<script>")[0]


def test_out_replaces_earlier_results_and_never_a_saved_run(tiny, geoprune_command, tmp_path):
    run, out = tmp_path / "run", tmp_path / "out"
    geoprune.save_run(tiny, run)
    for _ in range(2):
        assert geoprune_command("report", run, "--out", out).code == 0
    assert sorted(path.name for path in out.iterdir()) == sorted(FILE_NAMES)
    refused = geoprune_command("report", run, "--out", run)
    assert refused.code == 2 and "holds other files" in refused.err
    assert len(geoprune.open_run(run)) == len(tiny)


def test_a_report_sets_a_pinned_run_first_as_the_page_does():
    city = street(TRIPS, {"van": 0})
    pinned, now = (geoprune.report(run_on(city, max_wait_s=wait_s)) for wait_s in (50, 200))
    gained = now.figures["served"] - pinned.figures["served"]
    html = html_report(now, before=pinned)
    assert gained > 0 and "<th>Pinned</th><th>Now</th><th>Change</th>" in html
    assert (
        f"<td>{pinned.figures['served']}</td><td>{now.figures['served']}</td><td>+{gained}</td>"
        in html
    )
    assert "<td>Wait limit (s)</td><td>50</td><td>200</td>" in html


def test_a_change_that_rounds_to_nothing_has_no_sign():
    changes = [FIGURES["vehicle_km"].show_change(5, after) for after in (4.99, 4, 6.5)]
    assert changes == ["0.0 km", "−1.0 km", "+1.5 km"]


def test_results_are_the_same_on_several_threads(monkeypatch):
    run = mixed_run(203)
    alone = geoprune.report(run).to_dict()
    monkeypatch.setattr(replay, "_AT_ONCE", 4)
    monkeypatch.setattr("os.cpu_count", lambda: 3)
    assert geoprune.report(run).to_dict() == alone
    assert sum(alone["unserved"].values()) > 12
