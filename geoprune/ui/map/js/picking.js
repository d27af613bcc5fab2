// What is under the pointer. deck.gl would draw the map again to find out, and wait for the GPU.

import { opacityOf, radiusOf } from "./layers.js";
import { apart, distanceToLine, projector } from "./paths.js";

/** @import {Layer, Place, Row, Untyped} from "./types.js" */

const REACH_PX = 4;
/** A larger hollow dot is a ring round something else, and only its line is met. */
const LEAST_RING_PX = 8;
const RANKS = { near: 100, nearFaint: 200, handle: 300, path: 400, area: 500 };

/**
 * The topmost dot that covers the point; or else the nearest dot, path or area, in that order.
 * @param {Layer[]} layers @param {Untyped} viewport @param {number[]} point
 * @returns {Row | undefined}
 */
export function rowAt(layers, viewport, point) {
  const [project, [lon, lat]] = [projector(viewport), viewport.unproject(point)];
  /** @type {Row | undefined} */
  let found;
  let best = Infinity;
  layers.forEach((layer, height) => {
    if (!layer.pickable || !Array.isArray(layer.data)) return;
    const radius = Number.isFinite(layer.getRadius) ? radiusOf(layer, viewport.zoom) : REACH_PX;
    const isRing = radius > LEAST_RING_PX && layer.getFillColor?.[3] <= 1;
    const near = opacityOf(layer) < 0.3 ? RANKS.nearFaint : RANKS.near;
    for (const row of layer.data) {
      let rank = Infinity;
      if (row.p) {
        const away = apart(project(row.p), point);
        const outside = isRing ? Math.abs(away - radius) : away - radius;
        if (outside <= 1) rank = away / 100 - height;
        else if (outside <= REACH_PX) rank = near + outside;
      } else if (row.path) {
        const away = distanceToPath(point, row.path.map(project));
        if (away <= REACH_PX) rank = away + (row.handle ? RANKS.handle : RANKS.path);
      } else if (row.ring && surrounds(row.ring, lon, lat)) {
        rank = RANKS.area;
      }
      if (rank < Infinity && rank <= best) [found, best] = [row, rank];
    }
  });
  return found;
}

/** @param {number[]} point @param {number[][]} path */
function distanceToPath([x, y], path) {
  let least = Infinity;
  for (let at = 1; at < path.length; at++) {
    const [[x0, y0], [x1, y1]] = [path[at - 1], path[at]];
    least = Math.min(least, distanceToLine(x, y, x0, y0, x1, y1));
  }
  return least;
}

/** @param {Place[] | Place[][]} area one ring or several @param {number} x @param {number} y */
export function surrounds(area, x, y) {
  let isInside = false;
  for (const ring of /** @type {Place[][]} */ (Array.isArray(area[0][0]) ? area : [area])) {
    ring.forEach(([x1, y1], at) => {
      const [x0, y0] = ring[(at || ring.length) - 1];
      if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) isInside = !isInside;
    });
  }
  return isInside;
}
