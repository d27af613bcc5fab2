"""An operator's log, from the Data page to its worst decision."""

import csv
import io

from playwright.sync_api import expect

from tests.auditing.logs import DIRTY_LOG, avenue_files
from tests.browser.test_data_page import upload


def test_a_log_is_uploaded_audited_and_its_worst_case_explained(visit):
    visitor = visit("/data?log_speed=36&log_wait=60&log_detour=0.5")
    page = visitor.page
    upload(visitor, "streets", avenue_files())
    page.get_by_text("Or another dispatcher's log").click()
    upload(visitor, "log", {"rides.csv": DIRTY_LOG})
    visitor.screenshot("audit-data")
    visitor.click("Open the audit")

    findings = page.get_by_test_id("findings")
    expect(findings.locator("[data-finding=could_be_served] b")).to_have_text("1")
    visitor.screenshot("audit-findings")
    with visitor.rerun():
        findings.locator("[data-finding=dearer_vehicle]").click()
    with visitor.rerun():
        page.reload()
    expect(page.get_by_test_id("cases")).to_contain_text("vehicle <b>far</b>")
    with page.expect_download() as download:
        page.get_by_role("button", name="Every finding").click()
    rows = csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig")))
    assert [row["request_id"] for row in rows if row["finding"] == "dearer_vehicle"] == ["dear"]

    with visitor.rerun():
        page.get_by_test_id("cases").get_by_role("link", name="dear").click()
    choice = page.get_by_test_id("choice")
    expect(choice).to_have_attribute("data-finding", "dearer_vehicle")
    expect(choice).to_contain_text("Vehicle <b>far</b>")
    expect(choice).to_contain_text("costs 30 s more")
    visitor.screenshot("audit-debug")
    visitor.go_to("Explore")
    expect(visitor.map).to_have_attribute("data-winner", "near")
    visitor.press("ArrowRight")
    expect(choice).to_have_attribute("data-finding", "could_be_served")
