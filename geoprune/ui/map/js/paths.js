// The geometry of paths on the screen. Points are [x, y] in pixels.

/** @import {Untyped} from "./types.js" */

const UNSEEN_PX = 0.15;
/** What is this far off the map may still reach onto it. */
const MARGIN_PX = 20;

/** As `viewport.project`, but many times faster. @param {Untyped} viewport */
export function projector({ longitude, latitude, scale, width, height }) {
  const worldPx = 512 * scale;
  const north = (/** @type {number} */ lat) =>
    Math.log(Math.tan(Math.PI / 4 + (lat * Math.PI) / 360)) / (2 * Math.PI);
  const middle = north(latitude);
  return (/** @type {number[]} */ place) => [
    width / 2 + ((place[0] - longitude) / 360) * worldPx,
    height / 2 - (north(place[1]) - middle) * worldPx,
  ];
}

/** @param {number[]} a @param {number[]} b */
export function apart(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/** @param {number[]} a @param {number[]} b @param {number} share */
export function between(a, b, share) {
  return [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])];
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

/** Without the points that make no bend to be seen. An avenue has one at every crossing. @param {number[][]} path */
export function simplified(path, unseenPx = UNSEEN_PX) {
  const kept = path.slice(0, 1);
  for (let at = 1; at < path.length; at++) {
    const from = kept[kept.length - 1];
    const [[x, y], to] = [path[at], path[at + 1] ?? from];
    if (distanceToLine(x, y, from[0], from[1], to[0], to[1]) > unseenPx) kept.push(path[at]);
  }
  return kept;
}

/** Alongside, to the right of travel. @param {number[][]} path @param {number} px */
export function shifted(path, px) {
  /** @param {number[] | undefined} a @param {number[] | undefined} b */
  const normal = (a, b) => a && b && [(a[1] - b[1]) / apart(a, b), (b[0] - a[0]) / apart(a, b)];
  return path.flatMap(([x, y], at) => {
    const [into, out] = [normal(path[at - 1], path[at]), normal(path[at], path[at + 1])];
    const [[ax, ay], [bx, by]] = [into ?? out ?? [0, 0], out ?? into ?? [0, 0]];
    const spread = 1 + ax * bx + ay * by;
    if (spread > 0.5) return [[x + (px * (ax + bx)) / spread, y + (px * (ay + by)) / spread]];
    // A mitre at so sharp a turn would shoot far out.
    return [
      [x + px * ax, y + px * ay],
      [x + px * bx, y + px * by],
    ];
  });
}

/**
 * The part of a straight piece that is over the map, if any.
 * @param {number[]} a @param {number[]} b @param {{width: number, height: number}} size
 */
export function clipped(a, b, { width, height }) {
  let [from, to] = [0, 1];
  for (let axis = 0; axis < 2; axis++) {
    const step = b[axis] - a[axis];
    const low = (-MARGIN_PX - a[axis]) / step;
    const high = ((axis ? height : width) + MARGIN_PX - a[axis]) / step;
    from = Math.max(from, Math.min(low, high));
    to = Math.min(to, Math.max(low, high));
  }
  return from < to ? [between(a, b, from), between(a, b, to)] : undefined;
}

/**
 * Points at even steps along the parts of a path that are over the map.
 * @param {number[][]} path @param {number} stepPx @param {{width: number, height: number}} size
 */
export function sampled(path, stepPx, size) {
  const points = [];
  let nextPx = 0;
  for (let at = 1; at < path.length; at++) {
    const seen = clipped(path[at - 1], path[at], size);
    if (!seen) continue;
    const px = apart(seen[0], seen[1]);
    for (; nextPx < px; nextPx += stepPx) points.push(between(seen[0], seen[1], nextPx / px));
    nextPx -= px;
  }
  return points;
}
