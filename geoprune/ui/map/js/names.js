// Find where a name can be written along an outline, and write it there.

import { apart, sampled, shifted } from "./paths.js";

/** @import {Box, Room} from "./room.js" */
/** @typedef {{points: number[][], boxes: Box[], cost: number}} Stretch */

const SVG = "http://www.w3.org/2000/svg";
const STEP_PX = 8;
/** In radians: the most that letters may turn from one step to the next, and over the whole name. */
const [MAX_KINK, MAX_BEND] = [0.2, 1.5];
const COSTS = { steep: 45, bend: 14, below: 5, moved: 0.04 };

let written = 0;

/**
 * The best stretch beside a path, running from left to right.
 * @param {number[][]} path in pixels @param {number} widthPx @param {number} sizePx
 * @param {Room} room @param {number[] | undefined} before where the name last stood
 * @returns {Stretch | undefined}
 */
export function stretchFor(path, widthPx, sizePx, room, before) {
  const count = Math.ceil(widthPx / STEP_PX) + 2;
  /** @type {Stretch | undefined} */
  let best;
  for (const side of [-1, 1]) {
    let points = sampled(shifted(distinct(path), side * (sizePx / 2 + 3)), STEP_PX, room.size);
    if (points.length < count) continue;
    const starts = points.length;
    if (apart(points[0], points[starts - 1]) < 2 * STEP_PX)
      points = [...points, ...points.slice(1)];
    const boxes = points.map(([x, y]) => ({ x, y, width: sizePx - 2, height: sizePx - 2 }));
    const costs = boxes.slice(0, starts).map((box) => costOf(box, room));
    for (let first = 0; first < starts && first + count <= points.length; first += 2) {
      let cost = 0;
      for (let at = first; at < first + count; at++)
        cost += costs[at < starts ? at : at - starts + 1];
      if (!(cost < (best?.cost ?? Infinity))) continue;
      const run = points.slice(first, first + count);
      const [dx, dy] = [run[count - 1][0] - run[0][0], run[count - 1][1] - run[0][1]];
      cost += COSTS.steep * Math.abs(dy / Math.hypot(dx, dy)) ** 2 + COSTS.bend * bendOf(run);
      if (side * dx > 0) cost += COSTS.below;
      if (before) cost += Math.min(COSTS.moved * apart(before, run[count >> 1]), 8);
      if (cost < (best?.cost ?? Infinity)) {
        best = {
          points: dx < 0 ? run.reverse() : run,
          boxes: boxes.slice(first, first + count),
          cost,
        };
      }
    }
  }
  return best;
}

/** @param {Stretch} stretch @param {string} label @returns {SVGElement} */
export function nameAlong({ points }, label) {
  const [svg, path, text, along] = ["svg", "path", "text", "textPath"].map((tag) =>
    document.createElementNS(SVG, tag),
  );
  path.id = `gp-name-${written++}`;
  path.setAttribute("d", `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`);
  along.setAttribute("href", `#${path.id}`);
  along.setAttribute("startOffset", "50%");
  along.textContent = label;
  text.append(along);
  svg.append(path, text);
  return svg;
}

/** @param {Box} box @param {Room} room */
function costOf(box, room) {
  return room.isFree(box) ? room.under(box, -3) : Infinity;
}

/** How far a run turns in all, or Infinity if that is too much to write along. @param {number[][]} run */
function bendOf(run) {
  let [bend, before] = [0, Number.NaN];
  for (let at = 1; at < run.length; at++) {
    const [dx, dy] = [run[at][0] - run[at - 1][0], run[at][1] - run[at - 1][1]];
    const angle = Math.atan2(dy, dx);
    const turn = Math.acos(Math.cos(angle - before)) || 0;
    if (turn > MAX_KINK || Math.hypot(dx, dy) > 2 * STEP_PX) return Infinity;
    [bend, before] = [bend + turn, angle];
  }
  return bend > MAX_BEND ? Infinity : bend;
}

/** @param {number[][]} path */
function distinct(path) {
  return path.filter((point, at) => !at || apart(point, path[at - 1]) > 0.01);
}
