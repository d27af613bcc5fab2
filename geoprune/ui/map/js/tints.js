// Flat tints, as SVG under the WebGL canvas. In software WebGL they would be a sixth of a frame.

import { cssColour, opacityOf } from "./layers.js";
import { projector } from "./paths.js";
import { surrounds } from "./picking.js";

/** @import {Layer, Place, Row, Untyped} from "./types.js" */

const SVG = "http://www.w3.org/2000/svg";

/**
 * Draw the layers of rings in one colour, and return the others. Tiles would hide them, so with
 * those all are returned.
 * @param {Element} svg @param {Layer[]} layers @param {Untyped} viewport
 */
export function drawTints(svg, layers, viewport) {
  const hasTiles = layers.some((layer) => layer["@@type"] === "TileLayer");
  const [tints, project] = [hasTiles ? [] : layers.filter(isTint), projector(viewport)];
  const outline = (/** @type {Place[]} */ ring) =>
    `M${ring.map((place) => project(place).map((px) => px.toFixed(1))).join("L")}Z`;
  const [west, south, east, north] = viewport.getBounds();
  // A tint over the whole map marks nothing off, and would only discolour the city.
  const hasEdge = (/** @type {Row} */ { ring = [] }) =>
    [west, east].some((lon) => [south, north].some((lat) => !surrounds(ring, lon, lat)));
  const paths = tints.flatMap((layer) =>
    layer.data.filter(hasEdge).map(({ ring = [] }) => {
      const rings = /** @type {Place[][]} */ (Array.isArray(ring[0][0]) ? ring : [ring]);
      const path = document.createElementNS(SVG, "path");
      path.setAttribute("d", rings.map(outline).join(""));
      path.setAttribute("fill", cssColour(layer.getFillColor));
      path.setAttribute("fill-opacity", String(opacityOf(layer)));
      return path;
    }),
  );
  svg.replaceChildren(...paths);
  return layers.filter((layer) => !tints.includes(layer));
}

/** @param {Layer} layer */
function isTint({ "@@type": type, getPolygon, getFillColor }) {
  return type === "SolidPolygonLayer" && getPolygon === "@@=ring" && Array.isArray(getFillColor);
}
