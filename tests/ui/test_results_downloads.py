"""Each file of the Results page says what the page says."""

import io
import json
import re
from html import escape

import pandas as pd
import pytest

from geoprune.results import summary
from geoprune.ui.results.downloads import shared_files
from geoprune.ui.results.headline import headline_html
from geoprune.ui.results.state import whole_results, within
from geoprune.ui.results.where import where_figure
from geoprune.ui.state import url

SMALL = {"vehicles": "40", "requests": "300"}


@pytest.fixture(scope="module")
def live():
    return url.read_strictly(SMALL | {"max_wait": "400"}).live_run()


def made(live, shown, pinned=None):
    return {file.name: file.make for file in shared_files(live, shown, pinned)}


def cells(row):
    return r"\s*".join(rf"<t[dh][^>]*>{re.escape(escape(cell))}</t[dh]>" for cell in row)


def test_the_report_has_the_pages_order_signs_and_names(live):
    pinned, now = url.read_strictly(SMALL), whole_results(live)
    before = whole_results(pinned.live_run())
    report = made(live, now, pinned)["report.html"]().decode()
    gained = now.figures["served"] - before.figures["served"]
    rows = summary.side_by_side(before, now)
    assert gained > 0 and rows[1][::3] == ("Requests served", f"+{gained}")
    for row in ("Pinned", "Now", "Change"), ("Wait limit (s)", "240", "400"), *rows:
        assert re.search(cells(row), report), row


@pytest.mark.parametrize("span_s", [None, (30, 90)])
def test_the_tables_add_up_to_the_headline(live, span_s):
    whole = whole_results(live)
    shown = within(whole, span_s)
    files = made(live, shown)
    for kind, read in ("csv", pd.read_csv), ("parquet", pd.read_parquet):
        requests, stops, vehicles = (
            read(io.BytesIO(files[f"{name}.{kind}"]()))
            for name in ("requests", "stops", "vehicles")
        )
        served = requests["served"].sum()
        assert f"{served} of {len(requests)} requests" in headline_html(shown)
        assert requests["wait_s"].mean() == pytest.approx(shown.figures["mean_wait_s"])
        assert len(stops) / 2 == vehicles["served"].sum() == whole.figures["served"]
        assert vehicles["vehicle_km"].sum() == pytest.approx(whole.figures["vehicle_km"], abs=0.1)
    tracks = json.loads(files["tracks.geojson"]())["features"]
    assert len(tracks) == (vehicles["served"] > 0).sum()
    report = files["report.html"]().decode()
    assert all(re.search(cells(row[:2]), report) for row in summary.figure_rows(shown))


def test_the_figure_of_where_has_the_maps_hexagons_and_names_its_span(live):
    shown = within(whole_results(live), (30, 90))
    svg = where_figure(shown, "requests").svg()
    assert len(re.findall(r'data-layer="hexagon-\d', svg)) == len(shown.hexagons())
    assert "Only from 0:00:30 to 0:01:30." in svg
