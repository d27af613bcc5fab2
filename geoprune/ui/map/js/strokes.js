// Draw a PathLayer as the straight pieces of a LineLayer.
//
// In software WebGL, the shaders for paths and dashes take seconds to compile and double the cost
// of every frame. A line's are as light as a dot's.

import { distanceToLine } from "./picking.js";

/** @import {Layer, Place, Row, Untyped} from "./types.js" */

/** A turn by less than this (about 15°) leaves no gap that can be seen. */
const STRAIGHT_COSINE = 0.96;
const UNSEEN_PX = 0.2;

/** Whether `asLines` can stand in for it. @param {Layer} layer */
export function isPlainPath({ "@@type": type, getPath, getWidth, widthUnits }) {
  const hasOneWidth = typeof getWidth === "number" && widthUnits === "pixels";
  return type === "PathLayer" && getPath === "@@=path" && hasOneWidth;
}

/**
 * @param {Layer} layer @param {Untyped} viewport
 * @param {(a: Place, b: Place) => boolean} isSeen
 * @returns {Layer}
 */
export function asLines(layer, viewport, isSeen) {
  const { data, getPath, getDashArray, extensions, ...look } = layer;
  const [lon, lat] = viewport.unproject([0, 0]);
  const [east, north] = viewport.unproject([1, -1]);
  const halfPx = (layer.getWidth * (layer.widthScale ?? 1)) / 2;
  /** @type {Row[]} */
  const pieces = [];
  for (const row of data) {
    const path = simplified(row.path ?? [], east - lon, north - lat);
    const steps = path.slice(1).map((b, at) => {
      const [x, y] = [(b[0] - path[at][0]) / (east - lon), (b[1] - path[at][1]) / (north - lat)];
      const px = Math.hypot(x, y);
      return { a: path[at], b, px, x: x / px, y: y / px };
    });
    /** A piece reaches into a sharp corner, to fill it. @param {number} at */
    const reachPx = (at) => {
      const [before, after] = [steps[at - 1], steps[at]];
      const cosine = before && after ? before.x * after.x + before.y * after.y : 1;
      return cosine > STRAIGHT_COSINE ? 0 : halfPx * Math.sqrt(Math.min(2 / (1 + cosine) - 1, 1));
    };
    let drawnPx = 0;
    steps.forEach(({ a, b, px }, at) => {
      const along = (/** @type {number} */ to) =>
        a.map((from, i) => from + ((b[i] - from) * to) / px);
      const spans = !isSeen(a, b)
        ? []
        : getDashArray
          ? dashes(drawnPx, px, halfPx * getDashArray[0], halfPx * getDashArray[1])
          : [[-reachPx(at), px + reachPx(at + 1)]];
      for (const [from, to] of spans) {
        pieces.push({ ...row, sourcePosition: along(from), targetPosition: along(to) });
      }
      drawnPx += px;
    });
  }
  return { ...look, "@@type": "LineLayer", data: pieces };
}

/**
 * Without the points that make no bend to be seen. An avenue has one at every crossing.
 * @param {Place[]} path @param {number} lonPerPx @param {number} latPerPx
 */
function simplified(path, lonPerPx, latPerPx) {
  const kept = path.slice(0, 1);
  for (let at = 1; at < path.length; at++) {
    const [from, isLast] = [kept[kept.length - 1], at === path.length - 1];
    const px = (/** @type {Place} */ p) => [
      (p[0] - from[0]) / lonPerPx,
      (p[1] - from[1]) / latPerPx,
    ];
    const [[x, y], [toX, toY]] = [px(path[at]), px(isLast ? from : path[at + 1])];
    if (distanceToLine(x, y, 0, 0, toX, toY) > UNSEEN_PX) kept.push(path[at]);
  }
  return kept;
}

/**
 * Where the dashes begin and end on a piece that starts this far along its path.
 * @param {number} startPx @param {number} lengthPx @param {number} dashPx @param {number} gapPx
 */
function dashes(startPx, lengthPx, dashPx, gapPx) {
  const spans = [];
  for (let at = -(startPx % (dashPx + gapPx)); at < lengthPx; at += dashPx + gapPx) {
    if (at + dashPx > 0) spans.push([Math.max(at, 0), Math.min(at + dashPx, lengthPx)]);
  }
  return spans;
}
