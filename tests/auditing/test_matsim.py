"""MATSim's events. No public run has a rejection, so those are tested on events written here."""

import gzip
import re
import shutil

import pyarrow as pa
import pytest

import geoprune
from geoprune import InputError, ReadOptions
from tests.auditing.matsim_run import CONFIG, events, write_run

FINDINGS = ["same_vehicle", "could_be_served", "nobody_could", "not_judged"]


@pytest.mark.parametrize("answer", ["DrtRequest", "PassengersRequest", "PassengerRequest"])
def test_rejections_of_every_version_stand_beside_our_own_cause(tmp_path, answer):
    audit = geoprune.audit(write_run(tmp_path, events(answer)))
    assert audit.findings["finding"].tolist() == FINDINGS
    assert audit.findings["their_cause"].tolist() == ["", *["no_insertion_found"] * 2, ""]
    assert audit.summary()["dropped"] == {"same_node": 1}
    report = geoprune.explain(audit, "drt_2")
    assert "no_insertion_found" in str(report) and report.cause == "none_in_reach"


def test_stops_times_and_shifts_are_matsims(tmp_path):
    audit = geoprune.audit(write_run(tmp_path))
    first = geoprune.explain(audit, "drt_0").to_dict()["request"]
    assert [first[key] for key in ("origin", "pickup_s", "dropoff_s")] == ["link 2-3", 32, 83]
    assert (first["latest_pickup_s"], audit.scenario.settings.stop_time_s) == (70, 20)
    assert audit.fit.p95_s == 0
    [driving] = audit.snapshot("drt_1").vehicles
    assert (driving.vehicle_id, driving.capacity, driving.ready_ms) == ("a", 3, 63_000)
    assert [vehicle.vehicle_id for vehicle in audit.snapshot("drt_4").vehicles] == ["a", "b"]


def test_limits_come_from_the_configuration_if_the_events_have_none(tmp_path):
    stated = geoprune.audit(write_run(tmp_path))
    assumed = geoprune.audit(write_run(tmp_path, events(has_limits=False)))
    assert {"assumed_max_wait_s", "assumed_detour"} <= {note.code for note in assumed.notes}
    (tmp_path / "output_config.xml").write_text(CONFIG)
    assert geoprune.audit(tmp_path).scenario.requests.tolist() == stated.scenario.requests.tolist()


def test_events_may_be_packed_or_in_a_zip(tmp_path):
    (folder := tmp_path / "output").mkdir()
    content, network = events().encode(), write_run(folder) / "output_network.xml"
    (tmp_path / "e.xml.gz").write_bytes(gzip.compress(content))
    (tmp_path / "e.xml.zst").write_bytes(pa.compress(content, "zstd", asbytes=True))
    for log in (tmp_path / "e.xml.gz", tmp_path / "e.xml.zst"):
        assert geoprune.audit(log, network).findings["finding"].tolist() == FINDINGS
    whole = shutil.make_archive(tmp_path / "run", "zip", tmp_path, "output")
    assert geoprune.audit(whole).findings["finding"].tolist() == FINDINGS
    with pytest.raises(InputError, match="Give its network"):
        geoprune.audit(tmp_path / "e.xml.gz")


@pytest.mark.parametrize("stripped", ["left link", "left link|departure|arrival|BeforeVrp"])
def test_events_that_were_stripped_of_links_are_followed_by_our_routes(tmp_path, stripped):
    text = "\n".join(line for line in events().splitlines() if not re.search(stripped, line))
    vehicle = '<vehicle id="a" start_link="0-1" t_0="0" t_1="9999" capacity="3"/>'
    (tmp_path / "drt_vehicles.xml").write_text(f"<vehicles>{vehicle}</vehicles>")
    audit = geoprune.audit(write_run(tmp_path, text))
    assert audit.findings["finding"].tolist() == FINDINGS
    assert audit.snapshot("drt_1").vehicles[0].ready_ms == 63_000


def test_a_file_that_is_cut_short_is_read_up_to_the_cut(tmp_path):
    text = events()
    audit = geoprune.audit(write_run(tmp_path, text[: text.index('time="83.0"')]))
    assert audit.findings["why_not_judged"].tolist() == ["cut_short"] * 2
    assert any("read up to 0:01:14" in note.message for note in audit.notes)


def test_one_of_several_modes_is_chosen(real_data):
    folder = real_data / "runs/matsim-grid-drt-12"
    with pytest.raises(InputError, match="drt_A, drt_B, drt_C"):
        geoprune.audit(folder)
    audits = [geoprune.audit(folder, options=ReadOptions(mode=f"drt_{one}")) for one in "ABC"]
    assert sum(audit.summary()["served"] for audit in audits) == 10
    assert [audit.scenario.vehicles["capacity"].tolist() for audit in audits] == [[2]] * 3


def test_booked_trips_are_replayed_and_not_judged_even_from_a_cut_file(real_data, tmp_path):
    folder = real_data / "runs/matsim-mielec-drt-15"
    audit = geoprune.audit(folder)
    assert (audit.summary()["served"], audit.summary()["not_judged"]) == (
        1637,
        {"booked_ahead": 1637},
    )
    assert (audit.fit.p95_s, set(audit.scenario.vehicles["capacity"])) == (0, {8})
    (tmp_path / "e.xml.gz").write_bytes((folder / "output_events.xml.gz").read_bytes()[:200_000])
    assert 200 < len(geoprune.audit(tmp_path / "e.xml.gz", folder / "network.xml")) < 1637


def test_a_run_with_shifts_breaks_no_limit(real_data):
    audit = geoprune.audit(real_data / "runs/matsim-holzkirchen-drt-2026")
    findings = audit.summary()["findings"]
    assert findings["same_vehicle"] + findings["dearer_vehicle"] == len(audit) == 10
    assert len(audit.scenario_at(0).vehicles) < len(audit.scenario.vehicles) == 20
