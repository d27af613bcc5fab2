"""A map as a file: GeoJSON for other tools, or one HTML page that needs no network."""

import json
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from pathlib import Path

import pydeck as pdk
import shapely
from pydeck.bindings.json_tools import serialize

from geoprune.city import NOT_REAL
from geoprune.picture.camera import Camera
from geoprune.picture.layers import Row, places

_TOOLTIP = {"text": "{t}", "style": {"fontSize": "13px", "maxWidth": "320px", "color": "white"}}
_PAGE = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data: blob:;
  style-src 'unsafe-inline'; script-src 'unsafe-inline' 'unsafe-eval' blob:; worker-src blob:">
<title>{title}</title>
<style>
{style}
body {{ margin: 0; height: 100vh; display: flex; flex-direction: column; font: 15px sans-serif; }}
header, footer {{ padding: 0.5rem 1rem; }}
#map {{ position: relative; flex: 1; overflow: hidden; background: #f3f8fb; }}
</style>
<header>{header}</header>
<div id="map"></div>
<footer>{footer}</footer>
<script>{bundle}</script>
<script type="module">
{labels}
const [container, marks] = [document.getElementById("map"), {marks}];
const map = createDeck({{container, jsonInput: {deck}, tooltip: {tooltip}}});
const holder = container.appendChild(document.createElement("div"));
holder.className = "gp-labels";
map.setProps({{onAfterRender: () => placeLabels(holder, marks, map.getViewports()[0])}});
</script>
</html>
"""


def to_geojson(layers: Sequence[pdk.Layer], *, is_local: bool = False) -> bytes:
    """Every object that has a tooltip, with that and its layer's name as properties."""
    import geopandas  # Slow to load, and rarely needed.

    features = [
        {"layer": layer.id, "label": row["t"], "geometry": _geometry(layer, row)}
        for layer in layers
        if layer.type != "TextLayer"
        for row in _rows(layer)
        if "t" in row
    ]
    collection = geopandas.GeoDataFrame(features, crs="EPSG:4326").to_geo_dict(drop_id=True)
    return json.dumps(collection | ({"note": NOT_REAL} if is_local else {})).encode()


def _script_text(value: object) -> str:
    return serialize(value, compact=True).replace("<", "\\u003c")


def _rows(layer: pdk.Layer) -> list[Row]:
    if not isinstance(layer.data, dict):
        return layer.data
    columns = [places(column) for column in layer.data.values()]
    return [dict(zip(layer.data, row, strict=True)) for row in zip(*columns, strict=True)]


def _geometry(layer: pdk.Layer, row: Row) -> shapely.Geometry:
    if "p" in row:
        return shapely.Point(row["p"])
    path = row["path"]
    is_shape = len(path) > 3 and path[0] == path[-1] and "route" not in layer.id
    return shapely.orient_polygons(shapely.Polygon(path)) if is_shape else shapely.LineString(path)


def to_html(
    layers: Sequence[pdk.Layer], camera: Camera, *, title: str, header: str, footer: str
) -> bytes:
    """`header` and `footer` are HTML. pydeck's own page would fetch scripts from other hosts."""
    bundle = files("pydeck").joinpath("nbextension/static/index.js").read_text(encoding="utf-8")
    view = pdk.ViewState(**camera._asdict())
    for layer in layers:
        layer.data = _rows(layer)
    deck = pdk.Deck(
        [layer for layer in layers if layer.type != "TextLayer"],
        initial_view_state=view,
        map_provider=None,
    )
    return _PAGE.format(
        title=escape(title),
        style=(Path(__file__).parents[1] / "style.css").read_text(encoding="utf-8"),
        header=header,
        footer=footer,
        bundle=bundle.replace("</script", "<\\/script"),
        labels=(Path(__file__).parent / "js/labels.js").read_text(encoding="utf-8"),
        marks=_script_text([layer for layer in layers if layer.type != "LineLayer"]),
        deck=_script_text(deck),
        tooltip=json.dumps(_TOOLTIP),
    ).encode()
