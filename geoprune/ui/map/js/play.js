// Play: move a clock along the tracks that the server sends ahead of it.

import { reducedMotion } from "./camera.js";
import { rowsOf } from "./frames.js";

/** @import {Layer, Place, Row, Tracks} from "./types.js" */

/** How much is fetched at a time, and how far ahead, in the visitor's own time. */
const STRETCH_MS = 3000;
const LEAST_STRETCH_MS = 10_000;
/** After a longer gap, as in a hidden tab, the clock goes on from where it was. */
const MAX_TICK_MS = 500;
const OPENING_MS = 300;
/** With reduced motion, the picture changes this seldom. */
const STILL_MS = 1000;

export class Play {
  /** The one that holds the clock, and the next. @type {Stretch[]} */
  #stretches = [];
  #isFetching = false;
  #tickedAt = performance.now();

  /**
   * @param {number} clockMs @param {number} lastMs @param {number} speed
   * @param {(fromMs: number, spanMs: number) => Promise<Tracks | undefined>} fetchTracks
   */
  constructor(clockMs, lastMs, speed, fetchTracks) {
    this.clockMs = clockMs;
    this.lastMs = lastMs;
    this.speed = speed;
    this.fetchTracks = fetchTracks;
  }

  /** Whether there are tracks to draw. */
  get isReady() {
    return this.#stretches.length > 0;
  }

  /** Move the clock, though never beyond the tracks, and say whether it moved. @param {number} now */
  tick(now) {
    const [before, stretches] = [this.clockMs, this.#stretches];
    const isStill = reducedMotion.matches;
    if (isStill && now - this.#tickedAt < STILL_MS && this.isReady) return false;
    const passedMs = Math.min(Math.max(now - this.#tickedAt, 0), isStill ? STILL_MS : MAX_TICK_MS);
    const knownMs = stretches.at(-1)?.tracks.toMs ?? before;
    this.#tickedAt = now;
    this.clockMs = Math.min(before + passedMs * this.speed, knownMs, this.lastMs);
    if (stretches.length > 1 && this.clockMs >= stretches[1].tracks.fromMs) stretches.shift();
    if (stretches.length < 2 && knownMs < this.lastMs) this.#fetchFrom(knownMs);
    return this.clockMs !== before;
  }

  /**
   * The fleet and the riders at the clock, under a frame's layers, which move with their vehicles.
   * @param {Layer[]} layers @param {number} ageMs how long the frame's request has been shown
   */
  layersWith(layers, ageMs) {
    const [stretch] = this.#stretches;
    const own = stretch.layersAt(this.clockMs);
    const share = reducedMotion.matches ? 1 : Math.min(ageMs / OPENING_MS, 1);
    const moved = layers.map((layer) => {
      const first = Array.isArray(layer.data) ? layer.data[0] : undefined;
      if (first?.p && first.vehicle !== undefined) {
        const data = layer.data.map((row) => ({
          ...row,
          p: stretch.placeOf(row.vehicle) ?? row.p,
        }));
        return { ...layer, data };
      }
      const isOpening = first?.opens_from && share < 1;
      return isOpening ? { ...layer, data: layer.data.map((row) => opened(row, share)) } : layer;
    });
    const isTiles = (/** @type {Layer} */ layer) => layer["@@type"] === "TileLayer";
    return [...moved.filter(isTiles), ...own, ...moved.filter((layer) => !isTiles(layer))];
  }

  /** @param {number} fromMs */
  async #fetchFrom(fromMs) {
    if (this.#isFetching) return;
    this.#isFetching = true;
    const spanMs = Math.max(STRETCH_MS * this.speed, LEAST_STRETCH_MS);
    const tracks = await this.fetchTracks(Math.floor(fromMs), spanMs);
    if (tracks) this.#stretches.push(new Stretch(tracks));
    this.#isFetching = false;
  }
}

class Stretch {
  /** @param {Tracks} tracks */
  constructor(tracks) {
    this.tracks = tracks;
    /** For each vehicle, the last point that the clock has passed. It only moves on. */
    this.passed = Int32Array.from(tracks.first);
    this.rows = Array.from(tracks.vehicles, (vehicle) => ({
      vehicle,
      p: /** @type {Place} */ ([0, 0]),
    }));
    this.byVehicle = new Map(this.rows.map((row) => [row.vehicle, row]));
    this.marks = tracks.marks.map((layer) => ({ ...layer, data: rowsOf(layer.data) }));
  }

  /** As of the last `layersAt`. @param {number | undefined} vehicle */
  placeOf(vehicle) {
    return this.byVehicle.get(vehicle ?? -1)?.p;
  }

  /** @param {number} clockMs @returns {Layer[]} */
  layersAt(clockMs) {
    const { fromMs, first, ms, p, look, looks } = this.tracks;
    const now = clockMs - fromMs;
    const fleet = looks.map((layer) => ({ ...layer, data: /** @type {Row[]} */ ([]) }));
    this.rows.forEach((row, number) => {
      const last = first[number + 1] - 1;
      while (this.passed[number] < last && ms[this.passed[number] + 1] <= now)
        this.passed[number]++;
      const at = this.passed[number];
      const next = Math.min(at + 1, last);
      const share = ms[next] > ms[at] ? Math.max(now - ms[at], 0) / (ms[next] - ms[at]) : 0;
      row.p[0] = p[2 * at] + share * (p[2 * next] - p[2 * at]);
      row.p[1] = p[2 * at + 1] + share * (p[2 * next + 1] - p[2 * at + 1]);
      fleet[look[at]].data.push(row);
    });
    const riders = this.marks.map((layer) => {
      const data = layer.data.filter(
        (row) => Number(row.from_ms) <= now && now < Number(row.to_ms),
      );
      for (const row of data) {
        const [from, to] = [Number(row.from_ms), Number(row.to_ms)];
        row.age = reducedMotion.matches ? 0.5 : (now - from) / (to - from);
      }
      return { ...layer, data };
    });
    return [...fleet, ...riders];
  }
}

/** A path on its way out from the place where it opens. @param {Row} row @param {number} share */
function opened(row, share) {
  const [[lon, lat], eased] = [row.opens_from ?? [0, 0], 1 - (1 - Math.max(share, 0.1)) ** 3];
  /** @type {Place[] | undefined} */
  const path = row.path?.map(([x, y]) => [lon + eased * (x - lon), lat + eased * (y - lat)]);
  return { ...row, path };
}
