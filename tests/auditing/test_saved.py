"""An audit's folder, and the commands that take it."""

import hashlib
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import geoprune
from geoprune.errors import SavedFileError
from tests.auditing.logs import DIRTY_LOG, audit_files

FORMAT_1 = Path(__file__).parents[1] / "fixtures/audit-format-1"


def test_format_1_opens_whole():
    audit = geoprune.open_audit(FORMAT_1)
    stored = json.loads((FORMAT_1 / "audit.json").read_text("utf-8"))["audit"]["summary"]
    assert audit.summary().items() >= stored.items()
    findings = pd.read_csv(FORMAT_1 / "findings.csv", encoding="utf-8-sig")
    assert audit.findings["finding"].tolist() == findings["finding"].tolist()
    for row in findings.itertuples():
        report = geoprune.explain(audit, row.request_id)
        assert report.explanation.feasible.sum() == row.feasible_vehicles
    assert geoprune.report(audit).figures["served"] == stored["served"] > 0


def test_the_commands_take_an_audit_without_its_original_files(tmp_path, geoprune_command):
    (files := tmp_path / "files").mkdir()
    audit, out = audit_files(files, DIRTY_LOG), tmp_path / "audit"
    command = "audit", files / "log.csv", "--network", files, "--speed", 36, "--max-wait", 60
    text = geoprune_command(*command, "--detour", 0.5, "--out", out)
    assert "Refused, though a vehicle could serve" in text.out and "request dear: 30 s" in text.out
    assert "Assumed a stop time of 0 s" in text.err
    assert geoprune_command(*command, "--detour", 0.5, "--json").json == audit.summary()
    shutil.rmtree(files)

    findings = pd.read_csv(out / "findings.csv", encoding="utf-8-sig")
    assert findings.columns[:7].tolist() == [
        *("request_id", "finding", "vehicle_id", "our_vehicle_id", "feasible_vehicles"),
        *("margin_s", "uncertain"),
    ]
    explained = geoprune_command("explain", out, "dear", "--json").json
    assert explained["logged"] == {"vehicle_id": "<b>far</b>", "finding": "dearer_vehicle"}
    assert geoprune_command("snapshot", out, "dear", "--out", tmp_path / "s.json").code == 0
    copied = geoprune_command("explain", tmp_path / "s.json", "--json").json
    assert (copied["vehicles"], copied["logged"]) == (explained["vehicles"], explained["logged"])
    assert geoprune_command("figure", out, "dear", "--out", tmp_path / "f.svg").code == 0
    assert geoprune_command("report", out, "--json").json["unserved"]["could_be_served"] == 1


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(SavedFileError, match="left as it is"):
        geoprune.save_audit(geoprune.open_audit(FORMAT_1), tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["notes.txt"]


def test_damage_and_a_newer_format_are_named(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "audit")
    description = (folder / "audit.json").read_text("utf-8")
    (folder / "visits.parquet").unlink()
    with pytest.raises(SavedFileError, match=r"visits\.parquet is missing"):
        geoprune.open_audit(folder)
    (folder / "audit.json").write_text(
        description.replace('"format_version": 1', '"format_version": 2')
    )
    with pytest.raises(SavedFileError, match=r"format_version 2, which is newer.* Upgrade"):
        geoprune.open_audit(folder)


@pytest.mark.parametrize(
    ("name", "column"),
    [
        *[("visits.parquet", column) for column in ("node", "vehicle", "request", "boarding")],
        *[("places.parquet", column) for column in ("node", "vehicle", "heading_to")],
        ("requests.parquet", "origin"),
        ("judged.parquet", "vehicle"),
    ],
)
def test_no_forged_table_reaches_a_kernel(tmp_path, name, column):
    folder = shutil.copytree(FORMAT_1, tmp_path / "audit")
    table = pd.read_parquet(folder / name)
    table.loc[0, column] = 10_000
    table.to_parquet(folder / name)
    description = json.loads((folder / "audit.json").read_text("utf-8"))
    description["sha256"][name] = hashlib.sha256((folder / name).read_bytes()).hexdigest()
    (folder / "audit.json").write_text(json.dumps(description))
    with pytest.raises(SavedFileError, match="are not valid"):
        geoprune.open_audit(folder)
