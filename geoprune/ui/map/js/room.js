// The room that a map has for words: what is taken, and how much it would matter to cover the rest.

import { opacityOf } from "./layers.js";
import { projector, sampled } from "./paths.js";

/** @import {Layer, Untyped} from "./types.js" */
/** @typedef {{width: number, height: number}} Size */
/** @typedef {Size & {x: number, y: number}} Box about its centre */

const CELL_PX = 6;
/** Thinner lines and smaller dots than these are ground, which words may cover. */
const LEAST_WIDTH_PX = 1.2;
const LEAST_RADIUS_PX = 4;
const COSTS = { name: 1.5, line: 1.2, dot: 24, anchor: 200 };
const FURNITURE = `.gp-zoom, .gp-scale, .gp-banner, .gp-docked, .gp-inset,
  [data-handle="rim"]`;

export class Room {
  /** @param {HTMLElement} map @param {Layer[]} layers @param {Untyped} viewport */
  constructor(map, layers, viewport) {
    /** @type {Size} */
    this.size = viewport;
    this.project = projector(viewport);
    this.taken = furniture(map);
    this.across = Math.ceil(viewport.width / CELL_PX);
    this.cells = new Float32Array(this.across * Math.ceil(viewport.height / CELL_PX));
    for (const layer of layers.filter(({ data }) => Array.isArray(data))) {
      const isText = layer["@@type"] === "TextLayer";
      const isMark = layer.getRadius >= LEAST_RADIUS_PX && opacityOf(layer) === 1;
      if (!(isText || isMark || layer.getWidth >= LEAST_WIDTH_PX)) continue;
      for (const { p, path, along } of layer.data) {
        const points = path && !isText ? sampled(path.map(this.project), CELL_PX, viewport) : [];
        for (const point of points) this.#add(point, COSTS.line * layer.getWidth);
        if (p && !along) this.#add(this.project(p), isText ? COSTS.anchor : COSTS.dot);
      }
    }
  }

  /** A name on the ground is better left to be read. @param {Box} box */
  spare({ x, y, width, height }) {
    if (Math.min(width, height) > 30) return; // It slants, and leaves most of its box free.
    for (let down = -height / 2; down <= height / 2; down += CELL_PX) {
      for (let across = -width / 2; across <= width / 2; across += CELL_PX) {
        this.#add([x + across, y + down], COSTS.name);
      }
    }
  }

  /** Whether the box is on the map, and on nothing that is taken. @param {Box} box */
  isFree(box) {
    return this.holds(box) && !this.taken.some((other) => overlap(box, other));
  }

  /** @param {Box} box */
  holds({ x, y, width, height }) {
    const { size } = this;
    return Math.min(x, size.width - x) > width / 2 && Math.min(y, size.height - y) > height / 2;
  }

  /** The cost of covering a box, and a margin round it. @param {Box} box */
  under({ x, y, width, height }, marginPx = 3) {
    const cell = (/** @type {number} */ px) => Math.floor(px / CELL_PX);
    const [across, down] = [width / 2 + marginPx, height / 2 + marginPx];
    let sum = 0;
    for (let row = cell(y - down); row <= cell(y + down); row++) {
      for (let at = cell(x - across); at <= cell(x + across); at++) {
        sum += this.cells[row * this.across + at] ?? 0;
      }
    }
    return sum;
  }

  /** @param {number[]} point @param {number} cost */
  #add([x, y], cost) {
    if (!this.holds({ x, y, width: 0, height: 0 })) return;
    const at = Math.floor(y / CELL_PX) * this.across + Math.floor(x / CELL_PX);
    this.cells[at] = Math.max(this.cells[at], cost);
  }
}

/** @param {Box} a @param {Box} b */
export function overlap(a, b) {
  const isAcross = Math.abs(a.x - b.x) < (a.width + b.width) / 2 + 2;
  return isAcross && Math.abs(a.y - b.y) < (a.height + b.height) / 2 + 2;
}

/** What else lies on the map. @param {HTMLElement} map @returns {Box[]} */
function furniture(map) {
  const { left, top } = map.getBoundingClientRect();
  return [...map.querySelectorAll(FURNITURE)].map((part) => {
    const { x, y, width, height } = part.getBoundingClientRect();
    return { x: x - left + width / 2, y: y - top + height / 2, width, height };
  });
}
