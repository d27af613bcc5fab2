// What is under the pointer. deck.gl would draw the map again to find out, and wait for the GPU.

/** @import {Layer, Place, Row, Untyped} from "./types.js" */

const REACH_PX = 4;

/**
 * The nearest dot, or else the nearest path, or else the topmost area. Vehicles come first.
 * @param {Layer[]} layers @param {Untyped} viewport @param {number[]} point
 * @returns {Row | undefined}
 */
export function rowAt(layers, viewport, point) {
  const [lon, lat] = viewport.unproject(point);
  const [east, north] = viewport.unproject([point[0] + 1, point[1] - 1]);
  // So near the pointer, degrees are as good as proportional to pixels.
  const offset = (/** @type {Place} */ p) => [
    (p[0] - lon) / (east - lon),
    (p[1] - lat) / (north - lat),
  ];
  /** @type {Row | undefined} */
  let found;
  let best = Infinity;
  for (const layer of layers.filter(({ pickable, data }) => pickable && Array.isArray(data))) {
    const radius = typeof layer.getRadius === "number" ? layer.getRadius : REACH_PX;
    for (const row of layer.data) {
      let rank = Infinity;
      if (row.p) {
        const away = Math.hypot(...offset(row.p));
        if (away <= radius + REACH_PX) rank = away + (row.vehicle === undefined ? 100 : 0);
      } else if (row.path) {
        const away = distanceToPath(row.path.map(offset));
        if (away <= REACH_PX) rank = away + (row.handle ? 200 : 300);
      } else if (row.ring && surrounds(row.ring, lon, lat)) {
        rank = 400;
      }
      if (rank < Infinity && rank <= best) [found, best] = [row, rank];
    }
  }
  return found;
}

/**
 * From (x, y) to the straight piece between two points.
 * @param {number} x @param {number} y
 * @param {number} x0 @param {number} y0 @param {number} x1 @param {number} y1
 */
export function distanceToLine(x, y, x0, y0, x1, y1) {
  const dx = x1 - x0;
  const dy = y1 - y0;
  const share = Math.min(
    Math.max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy) || 0, 0),
    1,
  );
  return Math.sqrt((x0 + share * dx - x) ** 2 + (y0 + share * dy - y) ** 2);
}

/** From the origin. @param {number[][]} path */
function distanceToPath(path) {
  let least = Infinity;
  for (let at = 1; at < path.length; at++) {
    const [[x0, y0], [x1, y1]] = [path[at - 1], path[at]];
    least = Math.min(least, distanceToLine(0, 0, x0, y0, x1, y1));
  }
  return least;
}

/** @param {Place[] | Place[][]} area one ring or several @param {number} x @param {number} y */
function surrounds(area, x, y) {
  let isInside = false;
  for (const ring of /** @type {Place[][]} */ (Array.isArray(area[0][0]) ? area : [area])) {
    ring.forEach(([x1, y1], at) => {
      const [x0, y0] = ring[(at || ring.length) - 1];
      if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) isInside = !isInside;
    });
  }
  return isInside;
}
