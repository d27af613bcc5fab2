// A map's TextLayers, as elements: any script is legible, and each goes where it hides least.
// The offline export holds this file as it is, so it imports nothing.

/** @import {Layer, Place, Row, Untyped} from "./types.js" */
/** @typedef {{width: number, height: number}} Size */
/** @typedef {Size & {x: number, y: number}} Box about its centre */
/** @typedef {Box & {anchor: number[], cost: number, name: string}} Spot */

const GAPS_PX = [12, 26, 46, 72, 110];
const SIDES = [0, 4, 2, 6, 1, 3, 5, 7].map((eighth) => [
  Math.sin((eighth * Math.PI) / 4),
  -Math.cos((eighth * Math.PI) / 4),
]);
const CELL_PX = 6;
const LINE_HEIGHT = 1.1;
/** Thinner lines and smaller dots than these are ground, which a label may cover. */
const LEAST_WIDTH_PX = 2;
const LEAST_RADIUS_PX = 4;
const COSTS = {
  line: 1.2,
  dot: 24,
  anchor: 200,
  clash: 10_000,
  crossing: 30,
  perPx: 0.5,
  change: 4,
};
const ruler = new OffscreenCanvas(1, 1).getContext("2d");

/** The spot that each label had, so that none jumps about. @type {WeakMap<Element, Set<string>>} */
const earlier = new WeakMap();

/** @param {HTMLElement} holder @param {Layer[]} layers all of the map's @param {Untyped} viewport */
export function placeLabels(holder, layers, viewport) {
  const texts = layers.filter((layer) => layer["@@type"] === "TextLayer").toReversed();
  const [clutter, taken] = [new Clutter(texts.length ? layers : [], viewport), furniture(holder)];
  const [before, now] = [earlier.get(holder), new Set()];
  /** @type {HTMLElement[]} */
  const elements = [];
  for (const layer of texts) {
    const font = `${layer.fontWeight} ${layer.getSize}px ${layer.fontFamily}`;
    for (const row of layer.data) {
      const spots = spotsFor(row, layer, sizeOf(row.label ?? "", font, layer.getSize), viewport);
      for (const spot of spots) {
        const isClash = !fits(spot, viewport) || taken.some((other) => overlap(spot, other));
        spot.cost += clutter.under(spot);
        if (!before?.has(spot.name)) spot.cost += COSTS.change;
        if (taken.some((other) => overlap(leaderMiddle(spot), other))) spot.cost += COSTS.crossing;
        if (isClash) spot.cost = Math.max(spot.cost, 0) + COSTS.clash;
      }
      const [best] = spots.sort((a, b) => a.cost - b.cost);
      if (!best || best.cost >= COSTS.clash) continue;
      taken.push(best);
      now.add(best.name);
      elements.unshift(leader(best, layer));
      elements.push(chip(best, layer, font, row.label ?? ""));
    }
  }
  earlier.set(holder, now);
  holder.replaceChildren(...elements);
}

/** How much it would matter to cover each part of the map. */
class Clutter {
  /** @param {Layer[]} layers @param {Untyped} viewport */
  constructor(layers, viewport) {
    this.viewport = viewport;
    this.across = Math.ceil(viewport.width / CELL_PX);
    this.cells = new Float32Array(this.across * Math.ceil(viewport.height / CELL_PX));
    for (const layer of layers.filter(({ data }) => Array.isArray(data))) {
      const isText = layer["@@type"] === "TextLayer";
      const isMark = layer.getRadius >= LEAST_RADIUS_PX && (layer.opacity ?? 1) === 1;
      if (!(isText || isMark || layer.getWidth >= LEAST_WIDTH_PX)) continue;
      for (const { p, path, along } of layer.data) {
        if (path) this.#addPath(path, COSTS.line * layer.getWidth * (layer.opacity ?? 1));
        else if (p && !along) this.#add(viewport.project(p), isText ? COSTS.anchor : COSTS.dot);
      }
    }
  }

  /** @param {Box} box */
  under({ x, y, width, height }) {
    const cell = (/** @type {number} */ px) => Math.floor(px / CELL_PX);
    let sum = 0;
    for (let row = cell(y - height / 2 - 3); row <= cell(y + height / 2 + 3); row++) {
      for (let at = cell(x - width / 2 - 3); at <= cell(x + width / 2 + 3); at++) {
        sum += this.cells[row * this.across + at] ?? 0;
      }
    }
    return sum;
  }

  /** @param {number[]} point @param {number} cost */
  #add([x, y], cost) {
    if (!fits({ x, y, width: 0, height: 0 }, this.viewport)) return;
    const at = Math.floor(y / CELL_PX) * this.across + Math.floor(x / CELL_PX);
    this.cells[at] = Math.max(this.cells[at], cost);
  }

  /** @param {Place[]} path @param {number} cost */
  #addPath(path, cost) {
    const points = path.map((place) => this.viewport.project(place));
    points.slice(1).forEach(([x1, y1], at) => {
      const [x0, y0] = points[at];
      const steps = Math.min(Math.hypot(x1 - x0, y1 - y0) / CELL_PX, 500);
      for (let step = 0; step < steps; step++) {
        this.#add([x0 + ((x1 - x0) * step) / steps, y0 + ((y1 - y0) * step) / steps], cost);
      }
    });
  }
}

/**
 * A label that was laid out elsewhere, or stands for its mark, stays put unless it clashes.
 * @param {Row} row @param {Layer} layer @param {Size} size @param {Untyped} viewport
 * @returns {Spot[]}
 */
function spotsFor(row, layer, size, viewport) {
  const points = (row.along ?? [row.p]).map((place) => viewport.project(place));
  let anchors = points.filter(([x, y]) => fits({ x, y, width: 0, height: 0 }, viewport));
  if (!anchors.length && row.stays) anchors = [onEdge(points[0], viewport)];
  const [dx, dy] = row.offset ?? layer.getPixelOffset;
  const isPinned = Boolean(row.offset) || (dx === 0 && dy === 0);
  return anchors.flatMap((anchor, rank) => {
    /** @param {number} right @param {number} down @param {number} cost */
    const spot = (right, down, cost) => {
      const name = `${layer.id} ${row.label} ${rank} ${right} ${down}`;
      return { x: anchor[0] + right, y: anchor[1] + down, ...size, anchor, cost, name };
    };
    const beside = GAPS_PX.slice(0, anchors.length > 1 ? 2 : undefined).flatMap((gap) =>
      SIDES.map(([across, down], side) =>
        spot(
          across * gap + (Math.round(across) * size.width) / 2,
          down * gap + (Math.round(down) * size.height) / 2,
          gap * COSTS.perPx + side / 4 + rank / 2,
        ),
      ),
    );
    return isPinned ? [spot(dx, dy, -Infinity), ...beside] : beside;
  });
}

/** @param {number[]} point @param {Size} size */
function onEdge([x, y], { width, height }) {
  return [Math.min(Math.max(x, 0), width), Math.min(Math.max(y, 0), height)];
}

/** @param {string} label @param {string} font @param {number} fontPx @returns {Size} */
function sizeOf(label, font, fontPx) {
  if (ruler) ruler.font = font;
  const widths = label.split("\n").map((line) => ruler?.measureText(line).width ?? 0);
  return { width: Math.max(...widths) + 8, height: widths.length * fontPx * LINE_HEIGHT + 4 };
}

/** What else lies on the map. @param {HTMLElement} holder @returns {Box[]} */
function furniture(holder) {
  const map = /** @type {HTMLElement} */ (holder.parentElement);
  const { left, top } = map.getBoundingClientRect();
  const parts = map.querySelectorAll(
    '.gp-zoom, .gp-scale, .gp-banner, .gp-docked, [data-handle="rim"]',
  );
  return [...parts].map((part) => {
    const { x, y, width, height } = part.getBoundingClientRect();
    return { x: x - left + width / 2, y: y - top + height / 2, width, height };
  });
}

/** @param {Spot} spot @param {Layer} layer @param {string} font @param {string} label */
function chip({ x, y, width, height }, layer, font, label) {
  const element = Object.assign(document.createElement("b"), { textContent: label });
  Object.assign(element.style, {
    font,
    color: `rgb(${layer.getColor})`,
    background: `rgb(${layer.getBackgroundColor})`,
    translate: `${Math.round(x - width / 2)}px ${Math.round(y - height / 2)}px`,
  });
  return element;
}

/** From what is named to the nearest edge of its label. @param {Spot} spot */
function leaderOf({ x, y, width, height, anchor }) {
  return [
    Math.min(Math.max(anchor[0], x - width / 2 + 2), x + width / 2 - 2) - anchor[0],
    Math.min(Math.max(anchor[1], y - height / 2 + 2), y + height / 2 - 2) - anchor[1],
  ];
}

/** @param {Spot} spot @param {Layer} layer */
function leader(spot, layer) {
  const [[dx, dy], { anchor }] = [leaderOf(spot), spot];
  const element = document.createElement("i");
  Object.assign(element.style, {
    width: `${Math.hypot(dx, dy)}px`,
    // It starts clear of the mark, whose middle tells a pickup from a drop-off.
    background: `linear-gradient(90deg, transparent 5px, rgb(${layer.getBackgroundColor}) 5px)`,
    translate: `${anchor[0]}px ${anchor[1]}px`,
    rotate: `${Math.atan2(dy, dx)}rad`,
  });
  return element;
}

/** @param {Spot} spot @returns {Box} */
function leaderMiddle(spot) {
  const [dx, dy] = leaderOf(spot);
  const size = { width: Math.abs(dx) * 0.6, height: Math.abs(dy) * 0.6 };
  return { x: spot.anchor[0] + dx / 2, y: spot.anchor[1] + dy / 2, ...size };
}

/** @param {Box} box @param {Size} map */
function fits({ x, y, width, height }, map) {
  return Math.min(x, map.width - x) > width / 2 && Math.min(y, map.height - y) > height / 2;
}

/** @param {Box} a @param {Box} b */
function overlap(a, b) {
  const isAcross = Math.abs(a.x - b.x) < (a.width + b.width) / 2 + 2;
  return isAcross && Math.abs(a.y - b.y) < (a.height + b.height) / 2 + 2;
}
