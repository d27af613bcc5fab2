// Turn the layers that Python declared with pydeck into deck.gl's.

import { deck } from "./deck.js";

/** @import {Layer, Untyped} from "./types.js" */

/** @type {Untyped} */
let converter;

/** The layers of one canvas. */
export class LayerStack {
  /** By id, the latest of every layer that has been drawn. @type {Map<string, Untyped>} */
  #made = new Map();
  /** @type {WeakMap<Layer, Untyped>} */
  #converted = new WeakMap();

  /**
   * A layer that has gone is only hidden: setting one up again costs more than a whole frame.
   * @param {Layer[]} layers
   */
  update(layers) {
    const shown = layers.filter((layer) => layer.data.length).map((layer) => this.#make(layer));
    const ids = new Set(shown.map((layer) => layer.id));
    for (const [id, layer] of this.#made) {
      if (!ids.has(id) && layer.props.visible) this.#made.set(id, layer.clone({ visible: false }));
    }
    return [...[...this.#made.values()].filter((layer) => !ids.has(layer.id)), ...shown];
  }

  /** @param {Layer} layer */
  #make(layer) {
    const id = `${layer["@@type"]}/${layer.id}`;
    const known = this.#converted.get(layer);
    if (known && this.#made.get(id) === known) return known;
    // Rows never pass through the converter, which would take users' text for expressions.
    const { data, ...look } = layer;
    converter ??= new deck.JSONConverter({ configuration: { classes: deck } });
    const bare = converter.convert({ layers: [{ ...look, id, pickable: false }] }).layers[0];
    const made = bare.clone(layer["@@type"] === "TileLayer" ? tiles(String(data)) : { data });
    this.#converted.set(layer, made);
    this.#made.set(id, made);
    return made;
  }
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
