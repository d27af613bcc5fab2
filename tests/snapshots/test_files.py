"""The reader takes what editors save, and refuses the rest by name."""

import base64
import json
import random
import re
import sys
import zlib
from pathlib import Path

import jsonschema
import pytest

from geoprune import InputError, LimitError, SavedFileError, explain, load_city, save_city
from geoprune.pruning.pruner import BruteForce
from geoprune.snapshots import (
    cities,
    files,
    from_dict,
    from_json,
    open_snapshot,
    pack,
    sandbox_link,
    to_dict,
    to_json,
    unpack,
)
from geoprune.snapshots.reading import KEYS
from tests.snapshots.examples import at, changed, stop, street, with_rows

FIXTURES = Path(__file__).parents[1] / "fixtures" / "snapshot-format-1"
SCHEMA = json.loads(files.SCHEMA.read_text("utf-8"))
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)
B, FIRST = "vehicles.1", "vehicles.1.stops.0"

REFUSALS = [
    (f"{B}.seats", 2, 'Vehicle "B": "seats" is an unknown key'),
    (
        f"{FIRST}.deadline",
        2,
        'Vehicle "B", stop 1: "deadline" is an unknown key. Did you mean "deadline_s"',
    ),
    (f"{FIRST}.deadline_s", ..., 'Vehicle "B", stop 1: "deadline_s" is missing'),
    (f"{FIRST}.deadline_s", float("nan"), 'Vehicle "B", stop 1: "deadline_s" must be a finite'),
    (f"{FIRST}.deadline_s", 1e300, 'Vehicle "B", stop 1: "deadline_s" must be a finite'),
    (f"{FIRST}.node", 10**6, 'Vehicle "B", stop 1: "node" is 1000000, which is not a node'),
    (
        f"{FIRST}.kind",
        "pickup",
        'Vehicle "B": "stops" has a pickup of request "7" with no drop-off',
    ),
    (f"{FIRST}.kind", "drop-off", 'Vehicle "B", stop 1: "kind" must be "pickup" or "dropoff"'),
    (f"{FIRST}.passengers", 5, 'Vehicle "B": "capacity" is 4 seats, but "passengers" put 5 riders'),
    (f"{FIRST}.passengers", True, 'Vehicle "B", stop 1: "passengers" must be a whole number'),
    (f"{FIRST}.request_id", "9", 'Vehicle "B", stop 1: "request_id" is repeated: "9"'),
    (f"{FIRST}.request_id", [7], 'Vehicle "B", stop 1: "request_id" must be a whole number or'),
    (
        "vehicles.0.stops",
        [stop(7, "dropoff", 3, 0)],
        '"7" is also the rider of vehicle "A", stop 1',
    ),
    (
        f"{B}.stops",
        [stop(7, "pickup", 1, 0, passengers=1), stop(7, "dropoff", 3, 0, passengers=2)],
        'Vehicle "B", stop 2: "passengers" is 2, but 1 got in',
    ),
    (f"{B}.vehicle_id", "A", 'Vehicle "A": "vehicle_id" is repeated'),
    (f"{B}.vehicle_id", ..., 'Vehicle 2 of the list: "vehicle_id" is missing'),
    (f"{B}.vehicle_id", "\ud800", '"vehicle_id" has half of a Unicode character'),
    (
        f"{B}.ready_s",
        599,
        'Vehicle "B": "ready_s" is 599 s, before the request is decided, at 600 s',
    ),
    (f"{B}.heading_to", at(3), 'Vehicle "B": "heading_to" is for a vehicle with no stops'),
    (f"{B}.node", [40.7, -74.0], 'Vehicle "B": "node" is over 200 m from every node'),
    ("request.destination", at(2), 'Request "9": "destination" is on the same street corner'),
    ("request.latest_pickup_s", 5, 'Request "9": "latest_pickup_s" must be from 600 s to'),
    ("settings.max_wait_s", -1, '"settings": "max_wait_s" must be a number from 0 to'),
    ("settings.road_speeds", "no", '"settings": "road_speeds" must be true or false'),
    ("settings.road_speeds", True, '"settings": "road_speeds" is true, but the city has no speeds'),
    (
        "settings.objective",
        "best",
        '"settings": "objective" is wrong. There is no objective "best"',
    ),
    ("batch", {}, '"batch" needs a "batch_s" above 0'),
    ("vehicles", [], "at least one vehicle"),
    ("city", "../city.zip", "A link or an upload may name no path"),
    ("city", {"nodes": [{"id": 1}], "edges": [{}], "crs": "+init=x"}, '"crs" must be "local"'),
    (
        "city",
        {"nodes": [{"id": 1}], "edges": [{}], "exact": True},
        '"exact" is true, but there is no',
    ),
    ("format", "geojson", "not a snapshot"),
    ("format_version", 2, "newer than this version reads"),
]


@pytest.mark.parametrize(("path", "value", "message"), REFUSALS)
def test_a_refusal_names_the_vehicle_and_the_key(path, value, message):
    with pytest.raises(InputError, match=re.escape(message)):
        from_json(json.dumps(changed(street(), path, value)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "line 1, column 1"),
        (b'{\n "format": "geoprune-snapshot",\n}', "line 3, column 1"),
        (b'{"title": "caf\xe9"}', "not text in UTF-8"),
        (b'{"vehicle_id": "A", "node": 1, "node": 2}', 'Vehicle "A": "node" is given twice'),
        (b"[" * 100_000, "nested too deeply"),
        (b"9" * 5_000, "a number that is too long"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_not_json_is_refused_by_name(content, message):
    with pytest.raises(InputError, match=f"^case.json: .*{message}"):
        from_json(content, "case.json")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_opens_as_editors_save_it(encoding, tmp_path):
    text = json.dumps(street() | {"title": "Đường 北"}, indent="\t", ensure_ascii=False)
    (file := tmp_path / "a case.json").write_text(text, encoding, newline="\r\n")
    assert open_snapshot(file) == from_dict(street()).replace(title="Đường 北")


def test_a_path_starts_from_the_file_and_a_copy_needs_none(tmp_path):
    (tmp_path / "streets").mkdir()
    (tmp_path / "streets/nodes.csv").write_text("id,lon,lat\n1,4.35,52\n2,4.36,52\n")
    (tmp_path / "streets/edges.csv").write_text("source,target,length_m\n1,2,750\n2,1,750\n")
    save_city(city := load_city(), tmp_path / "saved.zip")
    a, b = city.network.node_ids[:2].tolist()
    for name, origin, destination in ("streets", 1, 2), ("saved.zip", a, b):
        data = street() | {"city": name, "request": {"origin": origin, "destination": destination}}
        data["vehicles"] = [{"vehicle_id": 5, "node": origin}]
        (tmp_path / "case.json").write_text(json.dumps(data))
        assert (
            explain(from_json(to_json(opened := open_snapshot(tmp_path / "case.json")))).winner == 5
        )
    assert to_dict(opened)["city"] == "manhattan"


def test_a_snapshot_imports_nothing(tmp_path, monkeypatch):
    (tmp_path / "never_imported.py").write_text("raise SystemExit")
    monkeypatch.syspath_prepend(tmp_path)
    own = street() | {"pruner": "never_imported:Mine"}
    with pytest.raises(InputError, match="add --pruner never_imported:Mine"):
        explain(from_dict(own))
    assert to_dict(from_dict(own))["pruner"] == "never_imported:Mine"
    assert explain(from_dict(own, pruner=BruteForce)).winner == "B"
    with pytest.raises(InputError, match="add --objective never_imported:cost"):
        explain(from_dict(changed(street(), "settings.objective", "never_imported:cost")))
    assert "never_imported" not in sys.modules


def packed(content):
    return base64.urlsafe_b64encode(zlib.compress(content)).decode()


def test_a_link_is_base64_of_compressed_json_padded_or_not():
    for title in "a", "ab", "abc":
        snapshot, text = (
            from_dict(street() | {"title": title}),
            packed(json.dumps(street() | {"title": title}).encode()),
        )
        assert unpack(text) == unpack(text.rstrip("=")) == unpack(pack(snapshot)) == snapshot
    assert sandbox_link(snapshot) == f"sandbox?snapshot={pack(snapshot)}"
    assert unpack(pack(snapshot, with_city=False), city=snapshot.city) == snapshot
    for damaged in "", "é", text[:-9], text[1:], f"{text[:20]}!{text[20:]}":
        with pytest.raises(InputError, match="damaged"):
            unpack(damaged)


def test_what_is_too_large_is_refused_before_it_is_read(tmp_path):
    with pytest.raises(LimitError, match="limit of 1 MB"):
        unpack(packed(b" " * 20_000_000))
    with (file := tmp_path / "large.json").open("wb") as stream:
        stream.truncate(200_000_001)
    with pytest.raises(LimitError, match="limit of 200 MB"):
        open_snapshot(file)
    with pytest.raises(LimitError, match=r'"stops" in vehicle "B": 2,001. The limit is 2,000'):
        from_dict(changed(street(), f"{B}.stops", [None] * 2_001))
    with pytest.raises(LimitError, match="The limit is 1,048,576"):
        from_dict(changed(street(), "vehicles", [None] * 1_048_577))
    with pytest.raises(SavedFileError, match="cannot open the snapshot"):
        open_snapshot(tmp_path / "missing.json")


def test_the_schema_has_the_readers_keys():
    VALIDATOR.check_schema(SCHEMA)
    parts = SCHEMA["$defs"] | {"snapshot": SCHEMA}
    for name, keys in (KEYS | {"streets": cities.KEYS}).items():
        assert set(parts[name]["properties"]) == set(keys), name
    VALIDATOR.validate(street())
    for path, value, _ in REFUSALS[:3]:
        assert not VALIDATOR.is_valid(changed(street(), path, value))


@pytest.mark.parametrize("name", ["by-hand", "copied"])
def test_format_1_opens_whole(name):
    data = json.loads((FIXTURES / f"{name}.json").read_bytes())
    expected = json.loads((FIXTURES / "verdicts.json").read_bytes())[name]
    VALIDATOR.validate(data)
    snapshot = open_snapshot(FIXTURES / f"{name}.json")
    found = explain(snapshot).to_dict()["vehicles"]
    assert [[one[key] for key in ("vehicle_id", "reason", "added_s")] for one in found] == expected
    VALIDATOR.validate(to_dict(snapshot))
    assert name == "by-hand" or to_dict(snapshot) == data


ODD_VALUES = [
    *(
        None,
        True,
        0,
        1,
        -1,
        2,
        3,
        7,
        200,
        201,
        0.5,
        1e-9,
        86_400,
        3.9e9,
        -3.9e9,
        2**31,
        2**63,
        10**400,
    ),
    *(float("inf"), float("nan"), "", " ", "0", "A", "pickup", "dropoff", "a:b", "\0", "x" * 999),
    *([], [[]], [0, 0], [0, 90], [None, 1], {}, {"node": 1}, ...),
]


def paths_in(value, path=()):
    keys = (
        range(len(value)) if isinstance(value, list) else value if isinstance(value, dict) else ()
    )
    for key in keys:
        yield ".".join(map(str, (*path, key)))
        yield from paths_in(value[key], (*path, key))


FUZZED = {name: (FIXTURES / f"{name}.json").read_text("utf-8") for name in ("by-hand", "copied")}
FUZZED["rows"] = json.dumps(with_rows("local"))


@pytest.mark.parametrize("name", FUZZED)
def test_fuzzed_files_are_explained_or_refused(name):
    """CI checks every bound in the kernels, so one that is overstepped fails here."""
    text, chance, opened = FUZZED[name], random.Random(1), 0
    paths = list(paths_in(json.loads(text)))
    outside_streets = [path for path in paths if not re.match(r"city\.\w+\.[1-9]", path)]
    for _ in range(120 if name == "rows" else 300):
        data = changed(json.loads(text), chance.choice(outside_streets), chance.choice(ODD_VALUES))
        try:
            report = explain(from_json(json.dumps(data)))
        except InputError:
            continue
        found = report.to_dict()
        json.dumps([found, report.vehicle(found["vehicles"][-1]["vehicle_id"])], allow_nan=False)
        opened += 1
    assert 5 < opened < 200
