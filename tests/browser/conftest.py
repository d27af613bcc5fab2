import pytest
from playwright.sync_api import sync_playwright

from tests.browser.driver import Visitor, find_chromium, launch_chromium, serve
from tests.conftest import skip_or_fail_in_ci


@pytest.fixture(scope="session")
def browser():
    if find_chromium() is None:
        skip_or_fail_in_ci("No Chromium found; install it, or set CHROMIUM to its path.")
    with sync_playwright() as playwright:
        yield launch_chromium(playwright)


@pytest.fixture(scope="session")
def server(browser):
    with serve() as running:
        yield running


@pytest.fixture
def visit(browser, request):
    """Open a path as a new visitor. Afterwards, no page may have failed or left this machine."""
    visitors = []

    def open_page(path="/", *, server=None, **options):
        url = (server or request.getfixturevalue("server")).url
        visitors.append(Visitor(browser, url, **options))
        return visitors[-1].open(path)

    yield open_page
    try:
        for visitor in visitors:
            visitor.check_healthy()
    finally:
        for visitor in visitors:
            visitor.context.close()
