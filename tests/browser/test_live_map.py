"""The live map when its surroundings are not the usual ones."""

import io
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit

from PIL import Image
from playwright.sync_api import expect

from geoprune.picture.palette import GREEN, ORANGE, PARK, PURPLE, WATER
from tests.browser.driver import serve
from tests.browser.proxy import PREFIX, proxy_to
from tests.browser.test_data_page import MARKUP, TOWN, upload
from tests.browser.test_explore_page import SHOWN, SMALL, shows
from tests.data.town import BY_NODE

_STREET_PIXELS = f"""canvas => canvas.getContext("2d")
  .getImageData(0, 0, canvas.width, canvas.height).data
  .filter((blue, i) => i % 4 == 2 && blue < {WATER[2]} && blue != {PARK[2]}).length"""


def test_behind_a_proxy_with_a_prefix_and_while_the_server_is_away(visit, server):
    with proxy_to(server) as proxy:
        visitor = visit(SMALL, server=proxy)
        visitor.await_colour(GREEN)
        assert visitor.page.locator(".gp-ground").evaluate(_STREET_PIXELS) > 2000
        visitor.more().click("Debug this request")
        visitor.sees("Brute force")
        visitor.go_to("Explore")
        visitor.sees("Vehicles left at each stage")
        assert urlsplit(visitor.page.url).path.rstrip("/") == PREFIX and proxy.refused == []

        proxy.is_down = True
        visitor.page.keyboard.press("ArrowRight")
        visitor.sees("The server is not answering")
        shows(visitor, SHOWN)
        proxy.is_down = False
        expect(visitor.map).not_to_have_attribute("data-request", str(SHOWN))
        expect(visitor.page.locator(".gp-notice")).to_be_hidden()


def test_started_by_streamlit_itself_with_a_base_path(visit):
    command = sys.executable, "-m", "streamlit", "run", "app.py"
    with serve(command=command, cwd=Path(__file__).parents[2], base_path=PREFIX) as server:
        visitor = visit(SMALL, server=server)
        visitor.await_colour(GREEN)
        assert visitor.page.locator(".gp-ground").evaluate(_STREET_PIXELS) > 2000
        visitor.press("ArrowRight")
        expect(visitor.map).not_to_have_attribute("data-request", str(SHOWN))


def test_a_lost_webgl_context_is_replaced_and_a_browser_with_none_is_told(visit):
    visitor = visit(SMALL)
    page, canvas = visitor.page, visitor.page.locator(".gp-surface canvas").element_handle()
    canvas.evaluate('c => c.getContext("webgl2").getExtension("WEBGL_lose_context").loseContext()')
    visitor.until(lambda: not canvas.evaluate("c => c.isConnected"))
    visitor.await_colour(ORANGE, at_least=100)  # Only the canvas has this colour.

    page.add_init_script("""const real = HTMLCanvasElement.prototype.getContext;
      HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
        return kind.startsWith("webgl") ? null : real.call(this, kind, ...rest);
      };""")
    visitor.open(SMALL).sees("This browser has no WebGL")
    visitor.press("ArrowRight")
    assert visitor.params["request"] != str(SHOWN)
    visitor.sees(f"Request {visitor.params['request']} at")


def test_the_basemap_comes_from_the_named_server_and_says_when_it_fails(visit):
    tile, statuses = io.BytesIO(), [200]
    Image.new("RGB", (256, 256), (90, 90, 90)).save(tile, "PNG")

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(statuses[-1])
            self.send_header("Access-Control-Allow-Origin", "*")
            self.end_headers()
            self.wfile.write(tile.getvalue())

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}.png"
        with serve("--tiles", address, "--tiles-credit", "<b>Grey</b> tiles") as server:
            visitor = visit(f"{SMALL}&basemap=1", server=server)
            visitor.sees("Basemap: <b>Grey</b> tiles")
            visitor.await_colour((90, 90, 90), at_least=100_000)
            statuses.append(503)
            visitor.page.get_by_role("button", name="Zoom in").click()
            visitor.sees("tiles are not loading")
            visitor.more().choose("Online basemap")
            expect(visitor.page.locator(".gp-notice")).to_be_hidden()
        tiles.shutdown()


def test_an_upload_outlives_a_reload_and_its_names_stay_text(visit):
    owner = visit("/data?vehicles=3&requests=100")
    upload(owner, "streets", TOWN)
    upload(owner, "trips", {"trips.csv": f"request_id,{BY_NODE}A,0,10,21\n{MARKUP},5,11,20\n"})
    owner.click("Use this city")
    shows(owner, MARKUP)
    owner.press("ArrowLeft")
    shows(owner, "A")
    owner.press("ArrowRight")
    layers = owner.layers()
    assert "token" not in owner.page.url
    with owner.rerun():
        owner.page.reload()
    owner.sees(f"Request {MARKUP} at")
    owner.await_colour(PURPLE)
    assert owner.layers() == layers and owner.page.locator(".gp-live img").count() == 0
