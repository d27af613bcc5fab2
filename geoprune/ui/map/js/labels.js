// A map's TextLayers, as elements: any script is legible, and they can keep out of each other's way.

import { isInView } from "./camera.js";
import { cssColour } from "./layers.js";

/** @import {Layer, Untyped} from "./types.js" */
/** @typedef {{x: number, y: number, width: number, height: number}} Box about its centre */

const GAP_PX = 11;
const ruler = new OffscreenCanvas(1, 1).getContext("2d");

/** @param {HTMLElement} holder @param {Layer[]} layers @param {Untyped} viewport */
export function placeLabels(holder, layers, viewport) {
  /** @type {Box[]} */
  const taken = [];
  for (const layer of layers.toReversed()) {
    const font = `${layer.fontWeight} ${layer.getSize}px ${layer.fontFamily}`;
    for (const { p, label = "", offset = layer.getPixelOffset } of layer.data) {
      const anchor = viewport.project(p);
      if (!isInView(viewport, anchor)) continue;
      if (ruler) ruler.font = font;
      const size = { width: (ruler?.measureText(label).width ?? 0) + 8, height: layer.getSize + 5 };
      const box = freeBox(anchor, offset, size, taken, viewport);
      const chip = holder.children[taken.length] ?? holder.appendChild(document.createElement("b"));
      if (chip.textContent !== label) chip.textContent = label;
      Object.assign(/** @type {HTMLElement} */ (chip).style, {
        font,
        color: cssColour(layer.getColor),
        background: cssColour(layer.getBackgroundColor),
        translate: `${Math.round(box.x - box.width / 2)}px ${Math.round(box.y - box.height / 2)}px`,
      });
      taken.push(box);
    }
  }
  while (holder.children.length > taken.length) holder.lastElementChild?.remove();
}

/**
 * Where the label was asked for if that is free, or else on another side of its anchor.
 * @param {number[]} anchor @param {number[]} offset @param {{width: number, height: number}} size
 * @param {Box[]} taken @param {Untyped} viewport
 */
function freeBox([x, y], offset, size, taken, viewport) {
  const [across, up] = [size.width / 2 + GAP_PX, size.height / 2 + GAP_PX];
  const sides = [-1, 1].flatMap((sign) => [
    [sign * across, 0],
    [0, sign * up],
    [sign * across, -up],
    [sign * across, up],
  ]);
  const boxes = [offset, ...sides].map(([dx, dy]) => ({ x: x + dx, y: y + dy, ...size }));
  const isFree = (/** @type {Box} */ box) =>
    Math.min(box.x, viewport.width - box.x) >= box.width / 2 &&
    Math.min(box.y, viewport.height - box.y) >= box.height / 2 &&
    !taken.some((other) => overlap(box, other));
  return boxes.find(isFree) ?? boxes[0];
}

/** @param {Box} a @param {Box} b */
function overlap(a, b) {
  const isAcross = Math.abs(a.x - b.x) < (a.width + b.width) / 2;
  return isAcross && Math.abs(a.y - b.y) < (a.height + b.height) / 2;
}
