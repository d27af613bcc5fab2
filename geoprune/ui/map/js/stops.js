// A stop is one thing on the timeline and on the map: pointing at it in either marks it in both.

/** @import {Layer, Row} from "./types.js" */

export const STOP = ".gp-stop[data-kind]";

/** As `stop_key` in picture/marks.py. @param {HTMLElement | SVGElement} stop a timeline's */
export function keyOf({ dataset }) {
  return `${dataset.kind}:${dataset.requestId}`;
}

/** @param {Element} root @param {string[]} keys */
export function markTimeline(root, keys) {
  for (const stop of /** @type {NodeListOf<SVGElement>} */ (root.querySelectorAll(STOP))) {
    stop.classList.toggle("gp-marked", keys.includes(keyOf(stop)));
  }
}

/**
 * A ring round each of these stops, and a bold outline and a fill for its ellipse.
 * @param {Layer[]} layers @param {string[]} keys @returns {Layer[]}
 */
export function markedLayers(layers, keys) {
  if (!keys.length) return [];
  const isMarked = (/** @type {Row} */ { stops }) => stops?.some((key) => keys.includes(key));
  return layers.flatMap(
    /** @returns {Layer | Layer[]} */ (layer) => {
      const isShape = Array.isArray(layer.data) && layer["@@type"] !== "TextLayer";
      const data = isShape ? layer.data.filter(isMarked) : [];
      if (!data.length) return [];
      const marked = { ...layer, id: `marked-${layer.id}`, data, pickable: false, opacity: 1 };
      const colour = (layer.getColor ?? layer.getFillColor).slice(0, 3);
      if (!data[0].path) {
        const ring = { getLineColor: colour, getFillColor: [...colour, 60], getLineWidth: 2.5 };
        return { ...marked, ...ring, stroked: true, getRadius: 16 };
      }
      const area = {
        "@@type": "SolidPolygonLayer",
        id: `${marked.id}-area`,
        getPolygon: "@@=ring",
      };
      return [
        { ...area, data: data.map(({ path }) => ({ ring: path })), getFillColor: [...colour, 40] },
        { ...marked, getColor: colour, getWidth: 4 },
      ];
    },
  );
}
