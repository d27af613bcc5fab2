"""Trip logs on the Avenue, where a block takes 10 s."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import geoprune
from geoprune import InputError, ReadOptions
from geoprune.results.files import FILE_NAMES, file_content
from tests.auditing.logs import DIRTY_LOG, audit_files, audit_of, avenue_audit, own_run
from tests.towns import avenue_city


def found(audit, *columns):
    table = audit.findings[list(columns)].astype(object)
    return table.where(table.notna(), None).to_numpy().tolist()


def test_each_finding_has_its_vehicles_and_its_margin():
    rides = [
        (0, 1, 5, 0, 10, 50),
        (100, 6, 9, 1, 140, 170),
        (200, 10, 14),
        (300, 30, 35),
        (400, 17, 20, 1, 480, 510),
    ]
    audit = avenue_audit([0, 10], rides)
    assert found(audit, "finding", "our_vehicle_id", "feasible_vehicles", "margin_s", "limit") == [
        ["same_vehicle", 0, 1, None, ""],
        ["dearer_vehicle", 0, 2, 30, ""],
        ["could_be_served", 1, 2, 50, "pickup"],
        ["nobody_could", None, 0, 150, "pickup"],
        ["breaks_limit", None, 0, 20, "pickup"],
    ]
    assert not audit.findings["uncertain"].any()
    assert audit.opening_number == 2
    report = geoprune.explain(audit, 1).to_dict()
    assert (report["winner"], report["logged"]) == (
        0,
        {"vehicle_id": 1, "finding": "dearer_vehicle"},
    )
    assert geoprune.report(audit).unserved() == {"could_be_served": 1, "none_in_reach": 1}


def test_a_log_that_overfills_a_vehicle_breaks_its_seats():
    audit = avenue_audit([0], [(0, 1, 9, 0, 10, 90), (5, 2, 8, 0, 20, 80), (30, 4, 6)], seats=1)
    assert found(audit, "finding", "margin_s", "limit")[1] == ["breaks_limit", None, "seats"]
    assert audit.findings["finding"][2] == "nobody_could"
    assert len(audit.snapshot(2).vehicles[0].stops) == 2


def test_a_stop_that_is_already_late_keeps_its_deadline_and_may_not_be_made_later():
    audit = avenue_audit([0], [(0, 10, 14, 0, 100, 140), (10, 2, 3), (10, 2, 1)])
    assert audit.findings["finding"].tolist() == ["breaks_limit", "could_be_served", "nobody_could"]
    stop = geoprune.explain(audit, 1).vehicle(0)["stops"][0]
    assert (stop["deadline_s"], stop["late_s"]) == (60, 40)


def test_with_no_fleet_file_a_vehicle_is_known_from_its_first_pickup():
    rides = [
        (0, 3, 9),
        (0, 1, 5, "a", 10, 50),
        (60, 6, 8, "b", 90, 110),
        (70, 6, 2),
        (120, 8, 9, "b", 120, 130),
    ]
    audit = avenue_audit([], rides)
    assert found(audit, "finding", "why_not_judged", "feasible_vehicles") == [
        ["not_judged", "no_fleet_yet", 0],
        ["not_judged", "first_ride", 0],
        ["not_judged", "first_ride", 1],
        ["could_be_served", "", 1],
        ["same_vehicle", "", 2],
    ]
    assert [vehicle.vehicle_id for vehicle in audit.snapshot(3).vehicles] == ["a"]
    assert geoprune.explain(audit, 0).winner is None
    assert {"no_fleet", "assumed_capacity"} <= {note.code for note in audit.notes}


@pytest.mark.parametrize(
    ("ride", "reason"),
    [
        ((20, 30, 35, 0, 60, 30), "dropoff_first"),
        ((20, 30, 35, 0, 15, 65), "pickup_first"),
        ((20, 30, 35, 0, 30, None), "no_times"),
        ((20, 30, 35, None, 30, 80), "no_vehicle"),
        ((20, 30, 35, 0, 30, 9e6), "too_long"),
        ((20, 35, 38, 0, 55, 85), "two_places"),
    ],
)
def test_a_faulty_ride_is_not_judged_and_spoils_no_other(ride, reason):
    good = [(0, 1, 5, 0, 10, 50), (45, 9, 12, 0, 90, 120), (130, 13, 16, 0, 140, 170)]
    audit = avenue_audit([0], [*good, ride])
    by_id = audit.findings.set_index("request_id")
    assert by_id.loc[3, "why_not_judged"] == reason
    assert set(by_id["finding"].drop(3)) == {"same_vehicle"}
    assert audit.summary()["served"] == 3
    assert "Not judged" in str(geoprune.explain(audit, 3))


def test_a_dirty_file_that_is_cut_short_gives_every_finding_and_every_file(tmp_path):
    audit = audit_files(tmp_path, DIRTY_LOG + "nowhere,850,3,99,near,860,870,done\ncut,900,3")
    by_id = audit.findings.set_index("request_id")
    assert by_id["finding"][["dear", "refused", "hopeless", "late", "best"]].tolist() == [
        *("dearer_vehicle", "could_be_served", "nobody_could", "breaks_limit", "same_vehicle")
    ]
    assert by_id.loc["gone", "why_not_judged"] == "cancelled"
    assert "The log sent no vehicle (no car)" in str(geoprune.explain(audit, "refused"))
    assert audit.summary()["dropped"] == {"missing_node": 1, "cut_off": 1}
    results = geoprune.report(audit)
    assert results.unserved() == {"not_judged": 3, "could_be_served": 1, "none_in_reach": 1}
    files = {name: file_content(name, results) for name in FILE_NAMES}
    assert b"Sent a dearer vehicle" in files["report.html"]
    assert len(pd.read_csv(io.BytesIO(files["stops.csv"]))) == 2 * audit.summary()["served"]


def test_times_may_be_dates_under_other_names(tmp_path):
    log = pd.read_csv(io.StringIO(DIRTY_LOG))
    for column in ("time_s", "pickup_s", "dropoff_s"):
        log[column] = pd.Timestamp("2024-03-01 23:55") + pd.to_timedelta(log[column], "s")
    names = {
        "time_s": "Requested at",
        "pickup_s": "Pickup time",
        "dropoff_s": "out",
        "vehicle_id": "Taxi ID",
    }
    text = log.rename(columns=names).to_csv(index=False, sep=";")
    dated = audit_files(tmp_path, text, options=ReadOptions(columns={"dropoff_time": "out"}))
    assert dated.findings.equals(audit_files(tmp_path, DIRTY_LOG).findings)
    assert dated.scenario.clock(dated.scenario.decided_ms[-1]) == "00:08:20"


def test_options_outrank_the_limits_of_the_log():
    run = own_run(1, objective="driving")
    own, changed = run.scenario.requests, audit_of(run, max_wait_s=77).scenario.requests
    assert set(changed["latest_pickup_ms"] - changed["time_ms"]) == {77_000}
    spans = [
        (one["latest_dropoff_ms"] - one["latest_pickup_ms"])[
            own["latest_dropoff_ms"] >= own["latest_pickup_ms"]
        ]
        for one in (own, changed)
    ]
    assert spans[0].tolist() == spans[1].tolist()
    assert not {"assumed_max_wait_s", "assumed_detour"} & {
        note.code for note in audit_of(run).notes
    }


@pytest.mark.parametrize(
    ("truth", "advice"),
    [({"speed_kph": 24}, "try --speed 24."), ({"stop_time_s": 60}, "try --stop-time 60.")],
)
def test_a_bad_fit_is_said_first_with_its_likely_cause(truth, advice):
    city = geoprune.load_city()
    run = geoprune.run(city, geoprune.Settings(vehicles=60, requests=150, **truth))
    audit = geoprune.audit(run.requests_table(), city, fleet=geoprune.report(run).vehicles_table())
    first_line = str(audit).splitlines()[0]
    assert "fit this log badly" in first_line and first_line.endswith(advice)
    error_s, findings = audit.summary()["time_error_s"]["p95"], audit.findings
    assert findings["uncertain"].any()
    assert findings["uncertain"].equals(findings["margin_s"] <= error_s)


def test_what_cannot_be_audited_is_refused_with_the_cause():
    city = avenue_city([0], [(0, 0, 1)])
    log = pd.read_csv(io.StringIO(DIRTY_LOG))
    for arguments, words in [
        ({"log": log}, "Give --network"),
        ({"log": log.drop(columns="vehicle_id"), "network": city}, "no column for vehicle_id"),
        (
            {"log": log, "network": city, "fleet": pd.DataFrame({"id": [7], "node": [0]})},
            "none of the vehicles",
        ),
        ({"log": log, "network": city, "requests": 5}, "takes the log whole"),
        ({"log": log, "network": city, "wait": 5}, 'no setting "wait"'),
    ]:
        with pytest.raises(InputError, match=words):
            geoprune.audit(**arguments)


@pytest.mark.parametrize("seed", range(8))
def test_no_mangled_log_stops_an_audit_or_any_view_of_it(seed, tmp_path):
    run, random = own_run(seed, objective="driving"), np.random.default_rng(seed)
    log, city = run.requests_table(), run.scenario.city
    for column in ("vehicle_id", "pickup_s", "dropoff_s"):
        rows = random.choice(len(log), 12, replace=False)
        log.loc[rows, column] = log[column].to_numpy()[random.permutation(rows)]
    log[["pickup_s", "dropoff_s"]] = log[["pickup_s", "dropoff_s"]].round(-1 * (seed % 3))
    rules = {"strict_detour": seed % 2 == 0, "stop_time_s": 20 * (seed % 3), "party_sizes": True}
    geoprune.save_audit(
        geoprune.audit(log, replace(city, fleet=None) if seed % 4 == 0 else city, **rules), tmp_path
    )
    audit = geoprune.open_audit(tmp_path)
    assert len(audit) == len(log) and "not_judged" in set(audit.findings["finding"])
    for number in range(0, len(audit), 2):
        found = audit.findings.iloc[number]
        assert audit.explanation(number).feasible.sum() == found["feasible_vehicles"]
        copy = audit.snapshot(found["request_id"])
        assert geoprune.explain(copy).to_dict()["logged"]["finding"] == found["finding"]
    results = geoprune.report(audit)
    assert results.figures["served"] + sum(results.unserved().values()) == len(log)
    assert sum(results.funnel().removed.values()) <= audit.decisions["busy"].sum()
    assert (results.vehicles_table()["idle_s"] >= 0).all() and results.tracks_geojson()
