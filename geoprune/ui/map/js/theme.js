// Light or dark. Layers are declared for white paper, and only paper and ink change in the dark.

/** @import {Layer} from "./types.js" */
/** @typedef {{isDark: boolean, paper: number[]}} Theme */

const [WHITE, INK] = ["255,255,255", "30,34,42"];
const LIGHT = { isDark: false, paper: [255, 255, 255] };
const DARK = { isDark: true, paper: [24, 28, 35] };
const DARK_INK = [232, 235, 240];

/** @param {Element} element @returns {Theme} */
export function themeOf(element) {
  return Number(getComputedStyle(element).color.match(/\d+/)?.[0]) > 128 ? DARK : LIGHT;
}

/** @param {Layer} layer @param {Theme} theme @returns {Layer} */
export function themed(layer, theme) {
  if (!theme.isDark) return layer;
  const swapped = { ...layer };
  for (const name of ["getColor", "getFillColor", "getLineColor", "colour"]) {
    if (!Array.isArray(layer[name])) continue;
    const other = { [WHITE]: theme.paper, [INK]: DARK_INK }[layer[name].slice(0, 3).join()];
    if (other) swapped[name] = [...other, ...layer[name].slice(3)];
  }
  return swapped;
}
