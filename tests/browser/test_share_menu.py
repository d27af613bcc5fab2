"""The Share menu gives the view that is on the screen."""

import numpy as np
from playwright.sync_api import expect

from tests.browser.driver import PANE
from tests.figures.reading import having, parse, words


def test_the_link_and_the_picture_are_of_the_view_as_it_is_now(visit):
    visitor = visit("/debug?vehicles=200&requests=300&time=100&if_wait=250")
    page = visitor.page
    visitor.context.grant_permissions(["clipboard-read", "clipboard-write"])
    first_bounds = visitor.map.get_attribute("data-bounds")
    page.locator(PANE).hover()
    page.mouse.wheel(0, -400)
    expect(visitor.map).not_to_have_attribute("data-bounds", first_bounds)
    visitor.click("Share")
    page.get_by_role("button", name="Copy link").click()
    visitor.sees("Copied.")
    assert page.evaluate("navigator.clipboard.readText()") == page.url
    with page.expect_download() as download:
        page.get_by_role("button", name="SVG").click()
    request_id = visitor.map.get_attribute("data-request")
    assert download.value.suggested_filename == f"request-{request_id}-what-if-wait-250s.svg"
    root = parse(download.value.path().read_text("utf-8"))
    assert "a wait limit of 250 s" in words(root)
    saved, shown = (
        np.array(text.split(","), float)
        for text in (
            having(root, "id", "map")[0].get("data-bounds"),
            visitor.map.get_attribute("data-bounds"),
        )
    )
    np.testing.assert_allclose(saved, shown, atol=(shown[2] - shown[0]) / 100)
    visitor.screenshot("share")
