// Turn the layers that Python declared with pydeck into deck.gl's.

import { asPoints, isCrowd } from "./crowds.js";
import { deck } from "./deck.js";
import { asLines, isPlainPath } from "./strokes.js";

/** @import {Layer, Place, Untyped} from "./types.js" */

/** A dot this far off the map may still reach onto it. */
const MARGIN_PX = 40;

/** @type {Untyped} */
let converter;

/** The layers of one canvas. */
export class LayerStack {
  /** By id, the latest of every layer that has been drawn. @type {Map<string, Untyped>} */
  #made = new Map();

  /**
   * A layer that has gone is only hidden: setting one up again costs more than a whole frame.
   * @param {Layer[]} layers @param {Untyped} viewport
   */
  update(layers, viewport) {
    const shown = inView(layers, viewport).map((layer) =>
      isCrowd(layer) ? asPoints(layer, viewport) : converted(layer),
    );
    const ids = new Set(shown.map((layer) => layer.id));
    for (const layer of shown) this.#made.set(layer.id, layer);
    for (const [id, layer] of this.#made) {
      if (!ids.has(id) && layer.props.visible) this.#made.set(id, layer.clone({ visible: false }));
    }
    return [...[...this.#made.values()].filter((layer) => !ids.has(layer.id)), ...shown];
  }
}

/**
 * Without a GPU, a dot off the map costs nearly as much as one on it.
 * @param {Layer[]} layers @param {Untyped} viewport
 */
function inView(layers, viewport) {
  const [west, north] = viewport.unproject([-MARGIN_PX, -MARGIN_PX]);
  const [east, south] = viewport.unproject([
    viewport.width + MARGIN_PX,
    viewport.height + MARGIN_PX,
  ]);
  const isSeen = (/** @type {Place} */ a, b = a) =>
    Math.max(a[0], b[0]) > west &&
    Math.min(a[0], b[0]) < east &&
    Math.max(a[1], b[1]) > south &&
    Math.min(a[1], b[1]) < north;
  const cut = (/** @type {Layer} */ layer) => {
    if (isPlainPath(layer)) return asLines(layer, viewport, isSeen);
    if (layer.radiusUnits !== "pixels") return layer;
    return { ...layer, data: layer.data.filter(({ p }) => !p || isSeen(p)) };
  };
  return layers.map(cut).filter((layer) => layer.data.length);
}

/** Rows never pass through the converter, which would take users' text for expressions. @param {Layer} layer */
function converted({ data, ...look }) {
  const id = `${look["@@type"]}/${look.id}`;
  converter ??= new deck.JSONConverter({ configuration: { classes: deck } });
  const bare = converter.convert({ layers: [{ ...look, id, pickable: false }] }).layers[0];
  return bare.clone(look["@@type"] === "TileLayer" ? tiles(String(data)) : { data });
}

/** @param {string} address */
function tiles(address) {
  const text = getComputedStyle(document.querySelector(".gp-live") ?? document.body).color;
  const isDark = Number(text.match(/\d+/)?.[0]) > 128;
  return {
    data: address.replace("{theme}", isDark ? "dark" : "light"),
    onTileError: () => {},
    renderSubLayers: (/** @type {Untyped} */ { data, ...props }) =>
      new deck.BitmapLayer({ ...props, image: data, bounds: props.tile.boundingBox.flat() }),
  };
}

/** @param {number[]} colour red, green, blue and perhaps opacity, each to 255 */
export function cssColour([red, green, blue, opacity = 255]) {
  return `rgb(${red} ${green} ${blue} / ${opacity / 255})`;
}
