// Land, water, streets and their names, on a canvas that is drawn only when the camera moves.
//
// It is a plain 2D canvas: in software WebGL, streets would be most of every frame's cost.

import { deck } from "./deck.js";
import { cssColour } from "./layers.js";
import { apart, between, clipped, distanceToLine, projector } from "./paths.js";
import { overlap } from "./room.js";

/** @import {PackedGround, Place, Untyped} from "./types.js" */
/** @import {Box} from "./room.js" */
/** @import {Theme} from "./theme.js" */

/** A drawing that takes longer is moved as a picture until the camera rests. */
const QUICK_MS = 20;
const REST_MS = 120;
/** The least zoom at which the streets of each rank are named, and districts. */
const SIGN_ZOOMS = [14.3, 13.2, 12.5];
const DISTRICT_ZOOM = 10.6;
const MAX_SIGNS = 40;

/** A city's ground in deck.gl's flat world, shared by the panes of a map. */
export class Ground {
  /** @param {PackedGround} packed */
  constructor(packed) {
    const [world, { a, b }] = [new deck.WebMercatorViewport(), packed];
    this.packed = packed;
    /** Four numbers to a straight piece. */
    this.pieces = new Float64Array(2 * a.length);
    for (let at = 0; at < a.length; at += 2) {
      this.pieces.set(world.projectFlat([a[at], a[at + 1]]), 2 * at);
      this.pieces.set(world.projectFlat([b[at], b[at + 1]]), 2 * at + 2);
    }
    const flat = (/** @type {Place[][][]} */ polygons) =>
      polygons.flat().map((ring) => ring.map((place) => world.projectFlat(place)));
    /** @type {Record<string, number[][][]>} */
    this.areas = { land: flat(packed.land), park: flat(packed.parks), water: flat(packed.water) };
  }

  /** The tooltip of the street at a point of the pane. @param {Untyped} viewport @param {number[]} point */
  tipAt(viewport, point) {
    const [{ pieces }, { name, names }] = [this, this.packed];
    if (!name) return "";
    const [x, y] = viewport.projectFlat(viewport.unproject(point));
    let [nearest, least] = [-1, 3 / viewport.scale];
    for (let at = 0; at < pieces.length; at += 4) {
      const away = distanceToLine(x, y, pieces[at], pieces[at + 1], pieces[at + 2], pieces[at + 3]);
      if (away < least) [nearest, least] = [at / 4, away];
    }
    return nearest < 0 ? "" : `Street: ${names[name[nearest]] || "no name"}`;
  }
}

export class GroundCanvas {
  /** @type {{ground: Ground, viewport: Untyped, theme: Theme} | undefined} */
  #drawn;
  #costMs = 0;
  #movedAt = 0;
  #timer = 0;
  /** The names that are on the canvas. @type {(Box & {name: string})[]} */
  names = [];

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
  }

  /** @param {Ground} ground @param {Untyped} viewport @param {Theme} theme */
  show(ground, viewport, theme) {
    const isSame = this.#drawn?.ground === ground && this.#drawn.theme === theme;
    const before = isSame ? this.#drawn?.viewport : undefined;
    clearTimeout(this.#timer);
    this.canvas.style.transform = "";
    if (before?.equals(viewport)) return;
    const isMoving = performance.now() - this.#movedAt < REST_MS;
    if (before && isMoving && this.#costMs > QUICK_MS) {
      const [left, top] = viewport.project(before.unproject([0, 0]));
      const scale = viewport.scale / before.scale;
      this.canvas.style.transform = `translate(${left}px, ${top}px) scale(${scale})`;
      this.#timer = window.setTimeout(() => this.#draw(ground, viewport, theme), REST_MS);
    } else {
      this.#draw(ground, viewport, theme);
    }
    this.#movedAt = performance.now();
  }

  /** @param {Ground} ground @param {Untyped} viewport @param {Theme} theme */
  #draw(ground, viewport, theme) {
    const [began, { canvas }, ratio] = [performance.now(), this, devicePixelRatio];
    const [width, height] = [viewport.width, viewport.height].map((px) => Math.round(px * ratio));
    if (canvas.width !== width || canvas.height !== height)
      Object.assign(canvas, { width, height });
    // Asking for a canvas that can be read keeps it off the GPU, where hairlines are slow.
    const pen = canvas.getContext("2d", { willReadFrequently: true });
    if (!pen) return;
    const colours = ground.packed.colours[theme.isDark ? "dark" : "light"];
    const paint = (/** @type {string} */ name) => cssColour(colours[name]);
    pen.resetTransform();
    drawAreas(pen, ground, viewport, paint);
    pen.strokeStyle = paint("street");
    drawStreets(pen, ground, viewport);
    pen.scale(ratio, ratio);
    [pen.fillStyle, pen.strokeStyle] = [paint("text"), paint("land")];
    this.names = drawNames(pen, ground.packed, viewport, getComputedStyle(canvas).fontFamily);
    pen.getImageData(0, 0, 1, 1); // The browser would put the work off, and it could not be timed.
    canvas.style.transform = "";
    this.#drawn = { ground, viewport, theme };
    this.#costMs = performance.now() - began;
  }
}

/**
 * @param {CanvasRenderingContext2D} pen @param {Ground} ground @param {Untyped} viewport
 * @param {(name: string) => string} paint
 */
function drawAreas(pen, { areas, packed }, viewport, paint) {
  const [left, top] = viewport.projectFlat(viewport.unproject([0, 0]));
  const scale = viewport.scale * devicePixelRatio;
  pen.fillStyle = paint(packed.backdrop);
  pen.fillRect(0, 0, pen.canvas.width, pen.canvas.height);
  for (const [name, rings] of Object.entries(areas)) {
    pen.beginPath();
    for (const ring of rings) {
      pen.moveTo((ring[0][0] - left) * scale, (top - ring[0][1]) * scale);
      for (const [x, y] of ring) pen.lineTo((x - left) * scale, (top - y) * scale);
    }
    pen.fillStyle = paint(name);
    pen.fill("evenodd");
  }
}

/** @param {CanvasRenderingContext2D} pen @param {Ground} ground @param {Untyped} viewport */
function drawStreets(pen, { pieces, packed }, viewport) {
  const [left, top] = viewport.projectFlat(viewport.unproject([0, 0]));
  const [scale, { width, height }] = [viewport.scale * devicePixelRatio, pen.canvas];
  const weight = Math.min(Math.max(1 + (viewport.zoom - 13.5) / 2.5, 0.6), 2.2) * devicePixelRatio;
  packed.widthsPx.forEach((widthPx, rank) => {
    pen.lineWidth = widthPx * weight;
    // A hairline is quickest as one path, and a wider line a piece at a time.
    const isHairline = pen.lineWidth <= 1;
    pen.beginPath();
    for (let at = 0; at < pieces.length; at += 4) {
      if (packed.rank[at / 4] !== rank) continue;
      const x0 = (pieces[at] - left) * scale;
      const y0 = (top - pieces[at + 1]) * scale;
      const x1 = (pieces[at + 2] - left) * scale;
      const y1 = (top - pieces[at + 3]) * scale;
      if (Math.max(x0, x1) < 0 || Math.min(x0, x1) > width) continue;
      if (Math.max(y0, y1) < 0 || Math.min(y0, y1) > height) continue;
      pen.moveTo(x0, y0);
      pen.lineTo(x1, y1);
      if (isHairline) continue;
      pen.stroke();
      pen.beginPath();
    }
    pen.stroke();
  });
}

/**
 * Districts, and then each street once, where it is free. Returns what was written.
 * @param {CanvasRenderingContext2D} pen @param {PackedGround} packed @param {Untyped} viewport
 * @param {string} family
 */
function drawNames(pen, { districts, signs }, viewport, family) {
  const project = projector(viewport);
  /** @type {(Box & {name: string})[]} */
  const taken = [];
  /** @param {string} name @param {number[]} point @param {number} turn @param {number} roomPx */
  const write = (name, [x, y], turn, roomPx) => {
    const px = pen.measureText(name).width;
    const [across, down] = [Math.abs(Math.cos(turn)) * px, Math.abs(Math.sin(turn)) * px];
    const box = { x, y, width: across + 12, height: down + 12, name };
    const isOff = Math.min(x, viewport.width - x) < across / 2 || y < 0 || y > viewport.height;
    if (px > roomPx || isOff || taken.some((other) => overlap(box, other))) return;
    taken.push(box);
    pen.save();
    pen.translate(x, y);
    pen.rotate(turn);
    const upPx = roomPx < Infinity ? -8 : 0; // Beside its street, where no route will cover it.
    if (upPx) pen.strokeText(name, 0, upPx);
    pen.fillText(name, 0, upPx);
    pen.restore();
  };
  Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineWidth: 3 });
  Object.assign(pen, { font: `600 10px ${family}`, letterSpacing: "1.4px", lineJoin: "round" });
  for (const [name, place] of viewport.zoom < DISTRICT_ZOOM ? [] : districts) {
    write(name.toUpperCase(), project(place), 0, Infinity);
  }
  Object.assign(pen, { font: `11px ${family}`, letterSpacing: "0px" });
  for (const [name, a, b, rank] of signs) {
    if (viewport.zoom < SIGN_ZOOMS[rank] || taken.length >= MAX_SIGNS) break;
    const seen = clipped(project(a), project(b), viewport);
    if (!seen || taken.some((box) => box.name === name)) continue;
    const [from, to] = seen;
    const turn = Math.atan((to[1] - from[1]) / (to[0] - from[0]));
    write(name, between(from, to, 0.5), turn, apart(from, to));
  }
  return taken;
}
