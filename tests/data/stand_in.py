"""A stand-in for Nominatim and Overpass on 127.0.0.1, which knows the made-up town."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlparse

import shapely

from tests.data.town import CORNERS, STREETS

BOX = (4.34, 52.0, 4.37, 52.02)
PLACE = {
    "importance": 0.5,
    "display_name": "Smalltown, Lowland",
    "lat": "52.01",
    "lon": "4.35",
    "boundingbox": ["52.0", "52.02", "4.34", "4.37"],
    "geojson": shapely.geometry.mapping(shapely.box(*BOX)),
}
ELEMENTS = [
    *({"type": "node", "id": id, "lon": lon, "lat": lat} for id, (lon, lat) in CORNERS.items()),
    *(
        {
            "type": "way",
            "id": id,
            "nodes": way,
            "tags": {"highway": "residential", "oneway": "yes" if way == (11, 12) else "no"},
        }
        for id, way in enumerate(STREETS, 1)
    ),
]
SQUARE = {**PLACE, "importance": 0.9, "display_name": "Twin Square", "geojson": {"type": "Point"}}
PLACES = {
    "Smalltown": (200, [PLACE]),
    "Twin": (200, [PLACE, SQUARE, {**PLACE, "importance": 0.1, "display_name": "Twin, Upland"}]),
    "Square": (200, [SQUARE]),
    "Busytown": (429, None),
}


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        if self.path == "/status":
            self.server.events.append("status")
            self.send_response(200 if self.server.slots else 404)
            self.end_headers()
            self.wfile.write(("Connected\nTime\nEndpoint\nLimit\n" + self.server.slots).encode())
            return
        (name,) = parse_qs(urlparse(self.path).query)["q"]
        self.reply(*PLACES.get(name, (200, [])))

    def do_POST(self):
        form = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())
        (self.server.query,) = form["data"]
        self.server.events.append("query")
        self.reply(*self.server.overpass)

    def reply(self, status, body):
        self.server.agents.append(self.headers["User-Agent"])
        self.server.asked.set()
        if status is None:
            self.server.closing.wait()
            return
        self.send_response(status)
        if self.server.promised_bytes:
            self.send_header("Content-Length", str(self.server.promised_bytes))
        self.end_headers()
        if body is not None:
            self.wfile.write(body if isinstance(body, bytes) else json.dumps(body).encode())

    def log_message(self, *arguments):
        pass


@contextmanager
def stand_in():
    """The server. Set its `overpass` to a status and a body; a status of None never answers."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        url = f"http://127.0.0.1:{server.server_port}"
        server.environment = {
            "GEOPRUNE_NOMINATIM_URL": url,
            "GEOPRUNE_OVERPASS_URL": url,
            "no_proxy": "127.0.0.1",
        }
        server.overpass = 200, {"elements": ELEMENTS}
        server.slots, server.events = "2 slots available now.", []
        server.agents, server.promised_bytes = [], None
        server.asked, server.closing = threading.Event(), threading.Event()
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
