import gzip
import io
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

from geoprune.data import open_city
from geoprune.ui.data.preview import PICKUP
from tests.browser.driver import serve
from tests.data.stand_in import stand_in
from tests.data.test_matsim import NETWORK, PLANS, VEHICLES
from tests.data.town import BY_NODE, CORNERS, EDGES, NODES, at, ends, ms

TOWN = {"nodes.csv": NODES + "90,4.345,52.012\n", "edges.csv": EDGES}
MARKUP = "<img src=x onerror=alert(1)> **b**"


@pytest.fixture(scope="module")
def openstreetmap():
    with stand_in() as running:
        yield running


@pytest.fixture(scope="module")
def server(browser, openstreetmap):
    with serve(env=openstreetmap.environment) as running:
        yield running


def upload(visitor, part, files):
    payloads = [
        {
            "name": name,
            "mimeType": "application/octet-stream",
            "buffer": content if isinstance(content, bytes) else content.encode(),
        }
        for name, content in files.items()
    ]
    with visitor.rerun():
        visitor.page.locator(f".st-key-data_{part} input[type=file]").set_input_files(payloads)


def saved_file(visitor):
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="Save as one file").click()
    return download.value.path().read_bytes()


def test_an_upload_is_previewed_used_kept_private_and_opened_again(visit):
    owner = visit("/")
    owner.go_to("Data")
    owner.sees("This is the city in use")
    owner.screenshot("data-opening")
    upload(owner, "streets", TOWN)
    owner.sees("generated trips")
    rows = f"{MARKUP},0,10,21\nB,5,11,20\nC,6,10,90\nD,7,10,{MARKUP}\n"
    upload(owner, "trips", {"[my](trips).csv": f"request_id,{BY_NODE}{rows}"})
    owner.sees("[my](trips).csv: dropped 1 trip with an end on an island")
    owner.sees(f'such as "{MARKUP}" (row 5)')
    owner.await_colour(PICKUP.colour)
    assert [row["p"] for row in owner.layer("Dropped nodes")] == [[4.345, 52.012]]
    assert owner.until(lambda: owner.hover(owner.screen_point(CORNERS[10]))) == f"Request {MARKUP}"
    owner.screenshot("data-preview")
    owner.go_to("Results")
    owner.go_to("Data")
    owner.sees("[my](trips).csv: dropped 1 trip")

    saved = saved_file(owner)
    assert ends(open_city(io.BytesIO(saved))) == [(10, 21), (11, 20)]
    owner.click("Use this city")
    owner.sees("My city: 2 real trips")
    assert urlsplit(owner.page.url).path == "/"

    other = visit("/data?city=own&capacity=7", theme="dark")
    other.sees("uploads are private")
    other.sees("4,197")
    assert "My city" not in other.page.inner_text("body")
    upload(other, "streets", {"mine.zip": saved})
    other.sees(f'such as "{MARKUP}" (row 5)')
    assert saved_file(other) == saved
    other.screenshot("data-saved")
    other.click("Use this city")
    other.sees("My city: 2 real trips · 1,500 vehicles · 7 seats · 18 km/h")


def test_unknown_columns_and_an_ambiguous_date_are_asked_about(visit):
    visitor = visit("/data", theme="dark")
    upload(visitor, "streets", TOWN)
    upload(visitor, "trips", {"ritten.csv": "wanneer;van;naar\n03/04/2016 10:00;10;12\n"})
    visitor.sees('Found "wanneer", "van", "naar"')
    visitor.screenshot("data-columns")
    visitor.choose("Node ids")
    for role, column in (("Time", "wanneer"), ("Origin", "van"), ("Destination", "naar")):
        visitor.select(role, column)
    visitor.sees('"03/04/2016" is ambiguous')
    visitor.screenshot("data-question")
    visitor.select("Date order", "Day first")
    visitor.sees("Trips from 2016-04-03 10:00:00")
    with visitor.rerun():
        visitor.page.reload()
    visitor.sees("Trips from 2016-04-03 10:00:00")
    visitor.screenshot("data-reloaded")
    city = open_city(io.BytesIO(saved_file(visitor)))
    assert (ends(city), city.trips["time_ms"][0]) == ([(10, 12)], ms("2016-04-03 10:00"))

    upload(visitor, "trips", {"next.csv": BY_NODE + "05/06/2016 10:00,10,12\n"})
    visitor.sees('"05/06/2016" is ambiguous')
    header = "time,pickup_lat,pickup_lon,dropoff_lat,dropoff_lon"
    upload(visitor, "trips", {"swapped.csv": f"{header}\n0,{at(10)},{at(11)}\n"})
    visitor.sees("swapped.csv: latitude and longitude are swapped")
    visitor.screenshot("data-refusal")
    expect(visitor.page.get_by_role("button", name="Use this city")).to_have_count(0)


def test_a_download_that_hangs_can_be_stopped_and_tried_again(visit, openstreetmap):
    visitor = visit("/data")
    visitor.choose("Download")
    visitor.page.get_by_label("Place", exact=True).fill("Smalltown")
    working, openstreetmap.overpass = openstreetmap.overpass, (None, None)
    visitor.page.get_by_role("button", name="Download from OpenStreetMap").click()
    visitor.sees("Downloading streets")
    visitor.screenshot("data-downloading")
    visitor.click("Stop the download")
    visitor.sees("This is the city in use")

    openstreetmap.overpass = working
    visitor.click("Download from OpenStreetMap")
    visitor.sees("the demand is generated")
    assert open_city(io.BytesIO(saved_file(visitor))).name == "Smalltown"

    visitor.choose("Bundled")
    visitor.click("Use this city")
    visitor.sees("Manhattan: 17,966 real trips")
    assert visitor.until(lambda: visitor.params.get("city")) == "manhattan"


def test_a_matsim_scenario_and_a_table_with_no_header(visit):
    visitor = visit("/data")
    scenario = {"network.xml": NETWORK, "plans.xml.gz": gzip.compress(PLANS.encode())}
    upload(visitor, "streets", {**scenario, "vehicles.xml": VEHICLES})
    visitor.sees("Its own fleet of 2 vehicles. Its coordinates are plain metres")
    upload(visitor, "trips", {"bare.csv": "0,1,2\n5,2,3\n"})
    visitor.sees("bare.csv seems to have no header row")
    visitor.select("Header row", "There is none")
    visitor.choose("Node ids")
    for role, column in (("Time", "1: 0"), ("Origin", "2: 1"), ("Destination", "3: 2")):
        visitor.select(role, column)
    visitor.sees("Trips from 0 s to 5 s")
    assert ends(open_city(io.BytesIO(saved_file(visitor)))) == [(1, 2), (2, 3)]


def test_a_log_is_audited_and_results_leads_with_its_findings(visit):
    visitor = visit("/data?log_wait=77")
    upload(visitor, "streets", TOWN)
    visitor.page.get_by_text("Or another dispatcher's log").click()
    header = "time,origin,destination,vehicle_id,pickup_s,dropoff_s"
    upload(visitor, "log", {"log.csv": f"{header}\n0,10,11,A,0,20\n30,11,12,,,\n"})
    visitor.click("Open the audit")
    visitor.sees("2 logged requests")
    visitor.sees("wait limit 77 s")
    expect(visitor.page.locator('[data-finding="could_be_served"] b')).to_have_text("1")
    expect(visitor.page.get_by_role("radio", name="Fleet size")).to_have_count(0)
