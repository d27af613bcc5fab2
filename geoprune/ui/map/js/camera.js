// Where the panes of a map look. It goes to each new focus until the visitor moves it.

import { deck } from "./deck.js";

/** @import {Corners, Place, Untyped, View} from "./types.js" */

export const ZOOMS = { minZoom: 1, maxZoom: 20 };
const FLIGHT_MS = 350;
const MARGIN = 0.05;
const MAX_FIT_ZOOM = 17;
/** A focus that is in view is left alone, unless it could be this many zoom levels larger. */
const TOLERATED_ZOOM = 0.6;

export const reducedMotion = matchMedia("(prefers-reduced-motion: reduce)");

export class Camera {
  /** @type {View} */
  view = { longitude: 0, latitude: 0, zoom: 1 };
  /** Whether the visitor has moved it. */
  isHeld = false;
  /** @type {Corners | undefined} */
  #focus;
  /** @type {{from: View, to: View, began: number} | undefined} */
  #flight;
  #size = { width: 1, height: 1 };

  /** @returns {Untyped} */
  viewport(size = this.#size) {
    return new deck.WebMercatorViewport({ ...this.view, ...size });
  }

  /** @param {{width: number, height: number}} size that of a pane */
  resize(size) {
    if (size.width === this.#size.width && size.height === this.#size.height) return;
    this.#size = size;
    if (this.#focus && !this.isHeld) this.#go(this.#fitted(this.#focus), false);
  }

  /**
   * @param {Corners} focus
   * @param {{flies?: boolean, widens?: boolean, exactly?: boolean}} how one that `widens` keeps
   *   the focus before in view too
   */
  bringIntoView(focus, { flies = false, widens = false, exactly = false }) {
    const before = this.#focus;
    this.#focus = widens && before ? around([...before, ...focus]) : focus;
    if (this.isHeld) return;
    const fitted = this.#fitted(this.#focus);
    const isLargeEnough = fitted.zoom - this.view.zoom < TOLERATED_ZOOM;
    const stays = before && !exactly && !this.#flight && isLargeEnough && this.#holds(this.#focus);
    if (!stays) this.#go(fitted, flies && Boolean(before));
  }

  /** Give the camera back to the map. @param {Corners} focus @param {boolean} flies */
  release(focus, flies) {
    this.isHeld = false;
    this.bringIntoView(focus, { flies, exactly: true });
  }

  /** Start afresh, as in another city. */
  forget() {
    this.isHeld = false;
    this.#focus = undefined;
  }

  /** The visitor's own move. @param {View} view */
  hold({ longitude, latitude, zoom }) {
    this.isHeld = true;
    const allowed = Math.min(Math.max(zoom, ZOOMS.minZoom), ZOOMS.maxZoom);
    this.#go({ longitude, latitude, zoom: allowed }, false);
  }

  /** @param {number} levels */
  zoomBy(levels) {
    this.hold({ ...this.view, zoom: this.view.zoom + levels });
  }

  /** @param {number[]} pixels right and down */
  panBy([right, down]) {
    const { width, height } = this.#size;
    const [longitude, latitude] = this.viewport().unproject([width / 2 + right, height / 2 + down]);
    this.hold({ ...this.view, longitude, latitude });
  }

  /** @param {Place} place */
  centreOn([longitude, latitude]) {
    this.#go({ ...this.view, longitude, latitude }, false);
  }

  /** Move on along a flight, and say whether there is more of it. @param {number} now */
  advance(now) {
    if (!this.#flight) return false;
    const { from, to, began } = this.#flight;
    const share = Math.min(Math.max((now - began) / FLIGHT_MS, 0), 1);
    const eased = 1 - (1 - share) ** 3;
    const mix = (/** @type {keyof View} */ name) => from[name] + eased * (to[name] - from[name]);
    this.view = { longitude: mix("longitude"), latitude: mix("latitude"), zoom: mix("zoom") };
    if (share === 1) this.#flight = undefined;
    return share < 1;
  }

  /** @param {View} to @param {boolean} flies */
  #go(to, flies) {
    const isFlown = flies && !reducedMotion.matches;
    this.#flight = isFlown ? { from: this.view, to, began: performance.now() } : undefined;
    if (!isFlown) this.view = to;
  }

  /** @param {Corners} focus @returns {View} */
  #fitted(focus) {
    const padding = MARGIN * Math.min(this.#size.width, this.#size.height);
    const options = { padding, maxZoom: MAX_FIT_ZOOM, minExtent: 1e-6 };
    const { longitude, latitude, zoom } = this.viewport().fitBounds(focus, options);
    return { longitude, latitude, zoom };
  }

  /** @param {Corners} focus */
  #holds(focus) {
    const viewport = this.viewport();
    return focus.every((corner) => isInView(viewport, viewport.project(corner), 8));
  }
}

/** @param {Untyped} viewport @param {number[]} point @param {number} [insetPx] */
export function isInView({ width, height }, [x, y], insetPx = 0) {
  return Math.min(x, y, width - x, height - y) >= insetPx;
}

/** @param {Place[]} places @returns {Corners} */
function around(places) {
  const [lons, lats] = [places.map((place) => place[0]), places.map((place) => place[1])];
  return [
    [Math.min(...lons), Math.min(...lats)],
    [Math.max(...lons), Math.max(...lats)],
  ];
}
