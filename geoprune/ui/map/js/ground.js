// Land and streets, on a canvas of their own that is drawn only when the camera moves.
//
// It is a plain 2D canvas: in software WebGL, streets would be most of every frame's cost.

import { deck } from "./deck.js";
import { cssColour } from "./layers.js";
import { distanceToLine } from "./picking.js";

/** @import {Column, Layer, Place, Untyped} from "./types.js" */

/** A drawing that takes longer is moved as a picture until the camera rests. */
const QUICK_MS = 20;
const REST_MS = 120;

/** A city's ground in deck.gl's flat world, shared by the panes of a map. */
export class Ground {
  /** @param {{land: Layer, streets: Layer<Record<string, Column>>, tips: string[]}} packed */
  constructor({ land, streets, tips }) {
    const world = new deck.WebMercatorViewport();
    const { a, b, name } = streets.data;
    /** Four numbers to a straight piece. */
    this.pieces = new Float64Array(2 * a.length);
    for (let at = 0; at < a.length; at += 2) {
      this.pieces.set(world.projectFlat([a[at], a[at + 1]]), 2 * at);
      this.pieces.set(world.projectFlat([b[at], b[at + 1]]), 2 * at + 2);
    }
    /** @type {number[][][]} */
    this.rings = (land.data ?? [])
      .flatMap((row) => /** @type {Place[][]} */ (row.ring))
      .map((ring) => ring.map((place) => world.projectFlat(place)));
    this.landColour = cssColour(land.getFillColor);
    this.streetColour = cssColour(streets.getColor);
    this.names = name;
    this.tips = tips;
  }

  /** The tooltip of the street at a point of the pane. @param {Untyped} viewport @param {number[]} point */
  tipAt(viewport, point) {
    if (!this.names) return "";
    const [x, y] = viewport.projectFlat(viewport.unproject(point));
    const { pieces } = this;
    let [nearest, least] = [-1, 3 / viewport.scale];
    for (let at = 0; at < pieces.length; at += 4) {
      const away = distanceToLine(x, y, pieces[at], pieces[at + 1], pieces[at + 2], pieces[at + 3]);
      if (away < least) [nearest, least] = [at / 4, away];
    }
    return nearest < 0 ? "" : this.tips[this.names[nearest]];
  }
}

export class GroundCanvas {
  /** @type {{ground: Ground, viewport: Untyped} | undefined} */
  #drawn;
  #costMs = 0;
  #movedAt = 0;
  #timer = 0;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
  }

  /** @param {Ground} ground @param {Untyped} viewport */
  show(ground, viewport) {
    const before = this.#drawn?.ground === ground ? this.#drawn.viewport : undefined;
    clearTimeout(this.#timer);
    this.canvas.style.transform = "";
    if (before?.equals(viewport)) return;
    const isMoving = performance.now() - this.#movedAt < REST_MS;
    if (before && isMoving && this.#costMs > QUICK_MS) {
      const [left, top] = viewport.project(before.unproject([0, 0]));
      const scale = viewport.scale / before.scale;
      this.canvas.style.transform = `translate(${left}px, ${top}px) scale(${scale})`;
      this.#timer = window.setTimeout(() => this.#draw(ground, viewport), REST_MS);
    } else {
      this.#draw(ground, viewport);
    }
    this.#movedAt = performance.now();
  }

  /** @param {Ground} ground @param {Untyped} viewport */
  #draw(ground, viewport) {
    const [began, { canvas }, ratio] = [performance.now(), this, devicePixelRatio];
    const [width, height] = [viewport.width, viewport.height].map((px) => Math.round(px * ratio));
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    // Asking for a canvas that can be read keeps it off the GPU, where hairlines are slow.
    const pen = canvas.getContext("2d", { willReadFrequently: true });
    if (!pen) return;
    const [left, top] = viewport.projectFlat(viewport.unproject([0, 0]));
    const scale = viewport.scale * ratio;
    pen.clearRect(0, 0, width, height);
    pen.beginPath();
    for (const ring of ground.rings) {
      pen.moveTo((ring[0][0] - left) * scale, (top - ring[0][1]) * scale);
      for (const [x, y] of ring) pen.lineTo((x - left) * scale, (top - y) * scale);
    }
    pen.fillStyle = ground.landColour;
    pen.fill("evenodd");
    pen.beginPath();
    const { pieces } = ground;
    for (let at = 0; at < pieces.length; at += 4) {
      const x0 = (pieces[at] - left) * scale;
      const y0 = (top - pieces[at + 1]) * scale;
      const x1 = (pieces[at + 2] - left) * scale;
      const y1 = (top - pieces[at + 3]) * scale;
      if (Math.max(x0, x1) < 0 || Math.min(x0, x1) > width) continue;
      if (Math.max(y0, y1) < 0 || Math.min(y0, y1) > height) continue;
      pen.moveTo(x0, y0);
      pen.lineTo(x1, y1);
    }
    pen.strokeStyle = ground.streetColour;
    pen.stroke();
    pen.getImageData(0, 0, 1, 1); // The browser would put the work off, and it could not be timed.
    canvas.style.transform = "";
    this.#drawn = { ground, viewport };
    this.#costMs = performance.now() - began;
  }
}
