from playwright.sync_api import expect

import geoprune
from geoprune.snapshots import named_city, open_snapshot, unpack
from geoprune.town import corner_of, node_at


def handle(visitor, kind, vehicle):
    return visitor.page.locator(f'[data-testid="{kind}-handle"][data-vehicle="{vehicle}"]').first


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def corner_point(visitor, corner):
    network, node = named_city("town").network, node_at(corner)
    return visitor.screen_point([network.lon[node], network.lat[node]])


def wins(visitor, vehicle):
    expect(visitor.map).to_have_attribute("data-winner", vehicle)


def built(visitor):
    """The address is written only a few times a second, so this waits for it to catch up."""
    visitor.settle()
    visitor.until(lambda: visitor.params["snapshot"] in visitor.page.url)
    return unpack(visitor.params["snapshot"])


def test_a_situation_is_built_undone_and_passed_on(visit):
    visitor = visit("/sandbox")
    page = visitor.page
    expect(page.get_by_test_id("stops")).to_contain_text("09:26:00")
    expect(page.get_by_test_id("timeline")).to_be_in_viewport(ratio=1)
    visitor.screenshot("sandbox")
    page.get_by_role("button", name="Examples").click()
    visitor.click("A river makes")
    wins(visitor, "C")

    page.mouse.move(*middle(handle(visitor, "vehicle", "A")))
    page.mouse.down()
    page.mouse.move(*corner_point(visitor, (22, 20)), steps=4)
    wins(visitor, "A")  # The hand is still on it.
    page.mouse.up()
    assert corner_of(built(visitor).vehicle("A").node) == (22, 20)
    page.go_back()
    wins(visitor, "C")
    page.go_forward()
    wins(visitor, "A")
    visitor.settle()

    page.mouse.click(*corner_point(visitor, (42, 0)))
    visitor.click("Add a vehicle here")
    visitor.click("Add a rider")
    expect(page.get_by_test_id("stop-handle")).to_have_count(2)
    before = built(visitor)
    visitor.click("Make the drop-off of rider 1 earlier")
    visitor.sees("Not changed. Rider 1 must be picked up")
    visitor.fill("Seats", 0)
    expect(page.get_by_label("Seats", exact=True)).to_have_value("4")
    assert built(visitor) == before
    visitor.screenshot("sandbox-refused")

    handle(visitor, "stop", "F").focus()
    visitor.press("Shift+ArrowRight")
    visitor.fill("Title", "<b>Mine</b>")
    mine = built(visitor)
    assert mine.vehicle("F").stops[0].node > before.vehicle("F").stops[0].node

    page.get_by_role("button", name="File").click()
    with page.expect_download() as started:
        page.get_by_role("link", name="Download this snapshot").click()
    assert open_snapshot(started.value.path()) == mine
    page.keyboard.press("Escape")
    visitor.go_to("Learn")
    visitor.go_to("Sandbox")
    expect(page.get_by_label("Title", exact=True)).to_have_value("<b>Mine</b>")

    other = visit(page.url)
    wins(other, geoprune.explain(mine).winner)
    handle(other, "vehicle", "B").press("Enter")
    other.sees("Vehicle B. ")
    other.click("Remove vehicle")
    expect(other.page.get_by_test_id("vehicle-handle")).to_have_count(5)
    other.page.get_by_role("button", name="File").click()
    file = {"name": "mine.json", "mimeType": "application/json"}
    chooser = other.page.locator("input[type=file]")
    chooser.set_input_files(file | {"buffer": b"{"})
    other.sees("not a snapshot's JSON")
    chooser.set_input_files(file | {"buffer": started.value.path().read_bytes()})
    expect(other.page.get_by_test_id("vehicle-handle")).to_have_count(6)


def test_a_moment_of_a_run_is_edited_by_touch_and_back_returns_to_it(visit):
    visitor = visit("/debug?vehicles=100&requests=300", size=(1024, 768))
    page, winner = visitor.page, visitor.map.get_attribute("data-winner")
    visitor.click("Edit this moment")
    visitor.sees("other vehicles left behind")
    wins(visitor, winner)
    before, touch = built(visitor), visitor.context.new_cdp_session(page)
    x, y = middle(page.get_by_test_id("pickup-handle"))
    for kind, offsets in ("Start", [0]), ("Move", [20]), ("Move", [50]), ("End", []):
        points = [{"x": x + offset, "y": y} for offset in offsets]
        touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    visitor.until(lambda: built(visitor).request.origin != before.request.origin)
    visitor.screenshot("sandbox-tablet")
    page.go_back()
    visitor.until(lambda: built(visitor) == before)
    page.go_back()
    visitor.sees("Brute force, trying 100 vehicles")
    visitor.open("/sandbox?snapshot=eNq").sees("snapshot is damaged")
    wins(visitor, "A")
