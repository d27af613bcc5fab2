// A gap that is too small to see, drawn again under a magnifying glass in a corner of the map.

import { deck } from "./deck.js";
import { cssColour, opacityOf } from "./layers.js";
import { apart, between, projector } from "./paths.js";
import { themed } from "./theme.js";

/** @import {Layer, PaneFrame, Place, Untyped} from "./types.js" */
/** @import {Theme} from "./theme.js" */

/** As in picture/marks.py. */
const INSET_BELOW_PX = 16;
const SIZE_PX = 132;
const GAP_PX = 44;

/**
 * @param {HTMLElement} figure @param {PaneFrame["inset"]} inset
 * @param {Layer[]} layers @param {Untyped} viewport @param {Theme} theme
 */
export function showInset(figure, inset, layers, viewport, theme) {
  const [a, b] = inset?.[0].map(projector(viewport)) ?? [];
  const gapPx = inset ? apart(a, b) : Infinity;
  figure.hidden = !(gapPx > 0 && gapPx < INSET_BELOW_PX) || viewport.width < 2 * SIZE_PX;
  if (!inset || figure.hidden) return;
  const [[ends, title], times] = [inset, GAP_PX / gapPx];
  const [longitude, latitude] = between(ends[0], ends[1], 0.5);
  const zoom = viewport.zoom + Math.log2(times);
  const glass = { longitude, latitude, zoom, width: SIZE_PX, height: SIZE_PX };
  const project = projector(new deck.WebMercatorViewport(glass));
  figure.classList.toggle("gp-left", a[0] > viewport.width / 2 && a[1] > viewport.height / 2);
  const [canvas, caption] = [
    /** @type {HTMLCanvasElement} */ (figure.children[0]),
    figure.children[1],
  ];
  caption.textContent = `${title}, magnified ${Math.round(times).toLocaleString("en")}×`;
  canvas.width = canvas.height = SIZE_PX * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen?.scale(devicePixelRatio, devicePixelRatio);
  for (const layer of layers) {
    const isDrawn = Array.isArray(layer.data) && layer["@@type"] !== "TextLayer";
    if (pen && isDrawn) draw(pen, themed(layer, theme), project);
  }
}

/** @param {CanvasRenderingContext2D} pen @param {Layer} layer @param {(p: number[]) => number[]} project */
function draw(pen, layer, project) {
  const edge = layer.stroked ? layer.getLineColor : layer.getColor;
  pen.globalAlpha = opacityOf(layer);
  pen.lineWidth = layer.getWidth ?? layer.getLineWidth ?? 1;
  pen.setLineDash(layer.getDashArray ? [5, 6] : []);
  for (const { p, path, ring } of layer.data) {
    pen.beginPath();
    for (const place of path ?? /** @type {Place[] | undefined} */ (ring) ?? []) {
      const [x, y] = project(place);
      pen.lineTo(x, y);
    }
    if (p) pen.arc(project(p)[0], project(p)[1], layer.getRadius, 0, 2 * Math.PI);
    if (layer.getFillColor) {
      pen.fillStyle = cssColour(layer.getFillColor);
      pen.fill();
    }
    if (edge) {
      pen.strokeStyle = cssColour(edge);
      pen.stroke();
    }
  }
}
