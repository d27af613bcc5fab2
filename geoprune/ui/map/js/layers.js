// Turn the layers that Python declared with pydeck into deck.gl's.

import { deck } from "./deck.js";
import { Ink, packed } from "./ink.js";
import { apart, between, clipped, projector, shifted, simplified } from "./paths.js";
import { themed } from "./theme.js";

/** @import {Layer, Place, Untyped} from "./types.js" */
/** @import {Theme} from "./theme.js" */

/** From this zoom on vehicles grow, until there is room to show how full they are. */
const CLOSE_ZOOM = 13.8;
const CLOSE_RADIUS_PX = 6.5;
const LEAST_LOADED_PX = 5;
const DASH_PX = [5, 6];

/** @type {Untyped} */
let converter;

/** The layers of one canvas. */
export class LayerStack {
  /** By id, the latest of every layer that has been drawn. @type {Map<string, Untyped>} */
  #made = new Map();

  /** @param {(hasFailed: boolean) => void} onTile */
  constructor(onTile) {
    this.onTile = onTile;
  }

  /**
   * A layer that has gone is only hidden: setting one up again costs more than a whole frame.
   * @param {Layer[]} layers @param {Untyped} viewport @param {Theme} theme
   */
  update(layers, viewport, theme) {
    /** @type {(Ink | Layer)[]} */
    const runs = [];
    for (const layer of floorsFirst(layers.filter(({ data }) => data.length))) {
      const draw = inkFor(layer);
      if (draw && !(runs.at(-1) instanceof Ink)) runs.push(new Ink(viewport));
      if (draw) draw(/** @type {Ink} */ (runs.at(-1)), themed(layer, theme), viewport, theme);
      else runs.push(themed(layer, theme));
    }
    let inks = 0;
    const shown = runs.map((run) =>
      run instanceof Ink ? run.layer(`ink-${inks++}`) : this.#converted(run, theme),
    );
    const ids = new Set(shown.map((layer) => layer.id));
    for (const layer of shown) this.#made.set(layer.id, layer);
    for (const [id, layer] of this.#made) {
      if (!ids.has(id) && layer.props.visible) this.#made.set(id, layer.clone({ visible: false }));
    }
    return [...[...this.#made.values()].filter((layer) => !ids.has(layer.id)), ...shown];
  }

  /**
   * Rows never pass through the converter, which would take users' text for expressions.
   * @param {Layer} layer @param {Theme} theme
   */
  #converted({ data, ...look }, theme) {
    const id = `${look["@@type"]}/${look.id}`;
    converter ??= new deck.JSONConverter({ configuration: { classes: deck } });
    const bare = converter.convert({ layers: [{ ...look, id, pickable: false }] }).layers[0];
    if (look["@@type"] !== "TileLayer") return bare.clone({ data });
    const quiet = { desaturate: 0.6, tintColor: theme.isDark ? [90, 90, 100] : [255, 255, 255] };
    return bare.clone({
      data,
      onTileLoad: () => this.onTile(false),
      onTileError: () => this.onTile(true),
      renderSubLayers: (/** @type {Untyped} */ { data: image, ...props }) =>
        image &&
        new deck.BitmapLayer({ ...props, ...quiet, image, bounds: props.tile.boundingBox.flat() }),
    });
  }
}

/** A layer's true opacity. deck.gl takes this root of the property. @param {Layer} layer */
export function opacityOf(layer) {
  return (layer.opacity ?? 1) ** (1 / 2.2);
}

/** The size at which a layer's dots are drawn. @param {Layer} layer @param {number} zoom */
export function radiusOf(layer, zoom) {
  const radius = layer.getRadius;
  if (layer.data[0]?.load === undefined) return radius;
  return Math.max(radius, Math.min(radius + 2.6 * (zoom - CLOSE_ZOOM), CLOSE_RADIUS_PX));
}

/** @param {number[]} colour red, green, blue and perhaps opacity, each to 255 */
export function cssColour([red, green, blue, opacity = 255]) {
  return `rgb(${red} ${green} ${blue} / ${opacity / 255})`;
}

/** Tiles and fills go under all the ink, which can then be one layer. @param {Layer[]} layers */
function floorsFirst(layers) {
  const floor = (/** @type {Layer} */ layer) =>
    ["SolidPolygonLayer", "TileLayer"].indexOf(layer["@@type"]);
  return layers.toSorted((a, b) => floor(b) - floor(a));
}

/** How ink can stand in for a layer, if all its rows look alike. @param {Layer} layer */
function inkFor(layer) {
  const { getRadius, getWidth, getColor, getFillColor, getLineColor } = layer;
  if (layer.getPosition === "@@=p" && layer.radiusUnits === "pixels") {
    const isPlain = Number.isFinite(getRadius) && [getFillColor, getLineColor].every(Array.isArray);
    return isPlain ? drawDots : undefined;
  }
  if (!Number.isFinite(getWidth) || !Array.isArray(getColor)) return undefined;
  if (layer.getSourcePosition === "@@=a") return drawPaths;
  return layer.getPath === "@@=path" && layer.widthUnits === "pixels" ? drawPaths : undefined;
}

/** @param {Ink} ink @param {Layer} layer @param {Untyped} viewport @param {Theme} theme */
function drawDots(ink, layer, viewport, theme) {
  const [project, opacity] = [projector(viewport), opacityOf(layer)];
  const radius = radiusOf(layer, viewport.zoom);
  const half = layer.stroked ? layer.getLineWidth / 2 : 0;
  const isClose = viewport.zoom > CLOSE_ZOOM && radius >= LEAST_LOADED_PX;
  const showsLoad = isClose && layer.getFillColor[3] > 1;
  // A pie is cut out in the edge's colour, so a dot that shows its load needs one.
  const plainEdge =
    showsLoad && layer.data[0].load !== undefined ? theme.paper : layer.getFillColor;
  const fill = packed(layer.getFillColor, opacity);
  const edge = packed(layer.stroked ? layer.getLineColor : plainEdge, opacity);
  for (const { p, heading = -1, load = -1 } of layer.data) {
    const point = project(/** @type {Place} */ (p));
    ink.dot(point, radius + half, radius - half, fill, edge, heading, showsLoad ? load : -1);
  }
}

/** @param {Ink} ink @param {Layer} layer @param {Untyped} viewport @param {Theme} theme */
function drawPaths(ink, layer, viewport, theme) {
  const [project, widthPx] = [projector(viewport), layer.getWidth];
  const share = ((layer.getColor[3] ?? 255) / 255) * opacityOf(layer);
  // Pieces overlap where they meet, so a faint line is a paler one and not a translucent one.
  const pale = theme.paper.map((paper, at) => paper + share * (layer.getColor[at] - paper));
  const colour = packed(pale.map(Math.round));
  for (const { path: places, a, b } of layer.data) {
    let path = (places ?? /** @type {Place[]} */ ([a, b])).map(project);
    if (places) path = simplified(path, layer.offsetPx ? 0.8 : undefined);
    if (layer.offsetPx) path = shifted(path, layer.offsetPx);
    let drawnPx = 0;
    for (let at = 1; at < path.length; at++) {
      const seen = clipped(path[at - 1], path[at], viewport);
      if (!seen) continue;
      const [[from, to], px] = [seen, apart(seen[0], seen[1])];
      for (const [begin, end] of layer.getDashArray ? dashes(drawnPx, px) : [[0, px]]) {
        ink.piece(between(from, to, begin / px), between(from, to, end / px), widthPx, colour);
      }
      drawnPx += px;
    }
  }
}

/**
 * Where the dashes begin and end on a piece that starts this far along its path.
 * @param {number} startPx @param {number} lengthPx
 */
function dashes(startPx, lengthPx) {
  const [[dashPx, gapPx], spans] = [DASH_PX, /** @type {number[][]} */ ([])];
  for (let at = -(startPx % (dashPx + gapPx)); at < lengthPx; at += dashPx + gapPx) {
    if (at + dashPx > 0) spans.push([Math.max(at, 0), Math.min(at + dashPx, lengthPx)]);
  }
  return spans;
}
