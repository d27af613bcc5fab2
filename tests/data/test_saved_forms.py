"""A file as people save it gives the same trips as a clean one."""

import datetime as dt
import gzip
import io
import re
import zipfile

import openpyxl
import pandas as pd
import pytest

from geoprune import limits
from geoprune.errors import InputError, LimitError
from tests.data.town import BY_NODE, dropped, ends, ms, note

CLEAN = """request_id,time,pickup_lon,pickup_lat,dropoff_lon,dropoff_lat,max_wait
007,2016-03-14 09:05:30,4.35,52.01,4.362,52.016,1200.5
A12,2016-03-14 12:00:00,4.354,52.013,4.35,52.01,90
Zoë,2016-03-15 00:00:00,4.358,52.016,4.354,52.01,
"""
HEADER, *ROWS = CLEAN.splitlines()
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def table():
    return pd.read_csv(io.StringIO(CLEAN), parse_dates=["time"], dtype={"request_id": str})


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(f"{name}.csv", content)
    return packed.getvalue()


def workbook():
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Trips")
    for row in (["March trips"], [], HEADER.split(",")):
        sheet.append(row)
    for row in table().itertuples(index=False):
        sheet.append([None if pd.isna(cell) else cell for cell in row])
    sheet["A4"], sheet["A4"].number_format = 7, "000"
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def with_times(form):
    return re.sub(r"2016[^,]+", lambda m: f'"{dt.datetime.fromisoformat(m[0]):{form}}"', CLEAN)


FORMS = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
    },
    "windows lines": CLEAN.replace("\n", "\r\n"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "no last newline": CLEAN.rstrip(),
    "semicolons and decimal commas": EUROPEAN,
    "thousands marks": EUROPEAN.replace("1200", "1.200"),
    "thousands spaces": EUROPEAN.replace("1200", "1\u202f200"),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', CLEAN),
    "sep line": "sep=;\n" + EUROPEAN,
    "tabs in utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "spaces after commas": CLEAN.replace(",", ", "),
    "all quoted": "\n".join('"' + row.replace(",", '","') + '"' for row in (HEADER, *ROWS)),
    "loud header": "\n".join([HEADER.upper().replace("_", " ").replace(",", " , "), *ROWS]),
    "title rows": "Trips, by time; March 2016\nExported,today\n\n" + CLEAN,
    "blank rows": CLEAN.replace("\n", "\n\n,,,,,,\n  \n"),
    "trailing commas": CLEAN.replace("\n", ",,\n"),
    "trailing commas on rows only": "\n".join([HEADER, *(row + ",," for row in ROWS)]),
    "last empty cell left out": CLEAN.replace(",\n", "\n"),
    "unsorted": "\n".join([HEADER, *reversed(ROWS)]),
    "two files joined": "\n".join([HEADER, ROWS[0], HEADER, *ROWS[1:]]),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(trips=CLEAN),
    "parquet": table().to_parquet(),
    "excel": workbook(),
    "midnight as a bare date": CLEAN.replace(" 00:00:00", ""),
    "date and time apart": CLEAN.replace("time", "date,time").replace(" ", ","),
    **{
        form: with_times(form)
        for form in (
            *("%Y-%m-%dT%H:%M:%S.000", "%Y/%m/%d %H:%M:%S", "%Y%m%dT%H%M%S", "%Y%m%d%H%M%S"),
            *("%m/%d/%Y %I:%M:%S %p", "%m/%d/%y %H:%M:%S", "%d/%m/%Y %H:%M:%S"),
            *("%d.%m.%Y, %H:%M:%S", "%d-%m-%Y %H.%M.%S", "%d %b %Y %H:%M:%S"),
            *("%A, %B %d, %Y %I:%M:%S %p", "%Y-%m-%dT%H:%M:%SZ"),
        )
    },
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_trips(read_trips, form):
    city = read_trips(FORMS[form])
    assert city.trips["request_id"].tolist() == ["007", "A12", "Zoë"]
    times = ["2016-03-14 09:05:30", "2016-03-14 12:00", "2016-03-15"]
    assert city.trips["time_ms"].tolist() == [ms(time) for time in times]
    assert ends(city) == [(10, 21), (15, 10), (20, 11)]
    assert city.trips["max_wait_s"].fillna(-1).tolist() == [1200.5, 90, -1]
    assert city.dated
    assert city.dropped.empty


def test_a_code_page_is_assumed_aloud_or_can_be_named(read_trips):
    content = CLEAN.replace("Zoë", "Зоя").encode("cp1251")
    assert "--encoding" in note(read_trips(content), "assumed_encoding").message
    assert read_trips(content, encoding="cp1251").trips["request_id"][2] == "Зоя"


def test_a_number_that_reads_two_ways_is_asked_about(read_trips):
    content = "time;origin;destination\n1,250;10;11\n"
    with pytest.raises(InputError, match=r'row 2: "1,250" .* --decimal point or --decimal comma'):
        read_trips(content)
    assert read_trips(content, decimal="comma").trips["time_ms"][0] == 1250
    assert read_trips(content, decimal="point").trips["time_ms"][0] == 1_250_000


def test_rows_are_numbered_as_an_editor_shows_them(read_trips, small_pieces):
    good = '1,10,11,"two\nlines"\n\n' * 9
    city = read_trips(f"Title\n\ntime,origin,destination,remark\n{good}2,10,99,\n{good}3,10")
    assert dropped(city) == {31: "missing_node", 59: "cut_off"}
    assert len(city.trips) == 18


def test_a_cut_inside_the_last_value_is_suspected(read_trips):
    whole = "origin,destination,time\n10,11,100\n10,11,110\n10,11,120"
    assert read_trips(whole).notes == ()
    assert note(read_trips(whole[:-1]), "maybe_cut_off").rows == (4,)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "trips.csv is empty. Expected a table of trips"),
        ("\ufeff\r\n\r\n", "trips.csv is empty. Expected a table of trips"),
        (BY_NODE, "trips.csv has a header but no rows. Expected a table of trips"),
        (table().head(0).to_parquet(), "has a header but no rows"),
        (b"\x89PNG\r\n", "is an image. Expected a table of trips"),
        ("<!doctype html><p>404", "is XML or a web page"),
        ('{"trips": []}', "is a JSON file"),
        (bytes(range(256)) * 4, "is not a text table"),
        (b"\xd0\xcf\x11\xe0", "damaged Excel workbook, one locked with a password"),
        ("id,lon,lat\n1,2,3\n", 'no column for time, .* Found "id", "lon", "lat"'),
        (gzip.compress(CLEAN.encode())[:-20], "is damaged or cut off"),
        (table().to_parquet()[:-20], "damaged or cut-off Parquet"),
        (workbook()[:-200], "is damaged or cut off"),
        (zipped(march=CLEAN, april=CLEAN), "holds march.csv, april.csv. Expected one file"),
        ("time,origin,destination,time\n1,10,11,2\n", 'two columns are called "time"'),
        (BY_NODE + "1,10,11\n2,5,10,11\n3,10,11\n", "row 3: 4 values under 3 column names"),
        (BY_NODE + '1,10,11\n2,10,"11\n3,10,11\n4,10,11\n', "row 3: a quotation mark is never"),
    ],
    ids=lambda value: value[:25] if isinstance(value, str) else "bytes",
)
def test_unusable_files_are_refused_with_the_cause(read_trips, content, message):
    with pytest.raises(InputError, match=message):
        read_trips(content)


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped(trips=content)])
def test_a_file_that_unpacks_past_the_limit_is_refused(read_trips, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_UNPACKED_MB", 1)
    with pytest.raises(LimitError, match="unpacks to more than the limit of 1 MB"):
        read_trips(pack((BY_NODE + "1,10,11\n" * 200_000).encode()))


def test_a_tiny_zip_of_a_huge_file_is_refused(read_trips):
    with pytest.raises(LimitError, match="200 times its own size"):
        read_trips(zipped(trips=b"\n" * 51_000_000))
