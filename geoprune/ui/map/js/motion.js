// What moves in a frame that has just come: outlines open, and dots fade.

import { reducedMotion } from "./camera.js";

/** @import {Layer, Place, Row} from "./types.js" */

/**
 * The layers as they are at an age.
 * @param {Layer[]} layers @param {number} ageMs @param {number} openingMs 0 if outlines do not open
 * @returns {{layers: Layer[], isMoving: boolean}}
 */
export function atAge(layers, ageMs, openingMs) {
  const age = reducedMotion.matches ? Infinity : ageMs;
  const isOpening = age < openingMs;
  const seen = layers.filter((layer) => !(age >= layer.fadeMs));
  const moved = seen.flatMap((layer) => {
    if (layer.fadeMs) return { ...layer, opacity: (1 - age / layer.fadeMs) ** 2.2 };
    if (!isOpening || !Array.isArray(layer.data)) return layer;
    // A name waits for its outline.
    if (layer["@@type"] === "TextLayer" && layer.data[0]?.path) return [];
    if (!layer.data[0]?.opens_from) return layer;
    return { ...layer, data: layer.data.map((row) => opened(row, age / openingMs)) };
  });
  return { layers: moved, isMoving: isOpening || seen.some((layer) => layer.fadeMs) };
}

/** An outline on its way out from the place where it opens. @param {Row} row @param {number} share */
function opened(row, share) {
  const [[lon, lat], eased] = [row.opens_from ?? [0, 0], 1 - (1 - Math.max(share, 0.05)) ** 3];
  const name = row.path ? "path" : "ring";
  const ring = /** @type {Place[]} */ (row[name]);
  return {
    ...row,
    [name]: ring.map(([x, y]) => [lon + eased * (x - lon), lat + eased * (y - lat)]),
  };
}
