// Play: move a clock along the tracks that the server sends ahead of it.

import { reducedMotion } from "./camera.js";
import { rowsOf } from "./frames.js";

/** @import {Layer, Row, Tracks} from "./types.js" */

/** How much is fetched at a time, and how far ahead, in the visitor's own time. */
const STRETCH_MS = 3000;
const LEAST_STRETCH_MS = 10_000;
/** After a longer gap, as in a hidden tab, the clock goes on from where it was. */
const MAX_TICK_MS = 500;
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
   * @param {Layer[]} layers
   * @param {ArrayLike<number>} [tracked] where the tracks have each of the frame's vehicles, if
   *   the frame has only some of the fleet
   */
  layersWith(layers, tracked) {
    const [stretch] = this.#stretches;
    const positions = tracked && new Map(Array.from(tracked, (track, at) => [track, at]));
    const own = stretch.layersAt(this.clockMs, positions);
    const moved = layers.map((layer) => {
      const first = Array.isArray(layer.data) ? layer.data[0] : undefined;
      if (!first?.p || first.vehicle === undefined) return layer;
      const data = layer.data.map((row) => {
        const now = stretch.byTrack.get(tracked?.[Number(row.vehicle)] ?? Number(row.vehicle));
        if (!now) return row;
        const { p, heading, load } = now;
        return row.load === undefined ? { ...row, p } : { ...row, p, heading, load };
      });
      return { ...layer, data };
    });
    return [...own, ...moved];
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
    /** @type {Row[]} */
    this.rows = Array.from(tracks.vehicles, () => ({}));
    /** As of the last `layersAt`. */
    this.byTrack = new Map(this.rows.map((row, at) => [tracks.vehicles[at], row]));
    this.marks = tracks.marks.map((layer) => ({ ...layer, data: rowsOf(layer.data) }));
  }

  /**
   * @param {number} clockMs @param {Map<number, number>} [positions] of those that are on duty
   * @returns {Layer[]}
   */
  layersAt(clockMs, positions) {
    const { fromMs, vehicles, first, ms, p, look, load, looks } = this.tracks;
    const [now, stretch] = [clockMs - fromMs, Math.cos((p[1] * Math.PI) / 180)];
    const fleet = looks.map((layer) => ({ ...layer, data: /** @type {Row[]} */ ([]) }));
    this.rows.forEach((row, number) => {
      const last = first[number + 1] - 1;
      while (this.passed[number] < last && ms[this.passed[number] + 1] <= now)
        this.passed[number]++;
      const at = this.passed[number];
      const next = Math.min(at + 1, last);
      const share = ms[next] > ms[at] ? Math.max(now - ms[at], 0) / (ms[next] - ms[at]) : 0;
      const [east, north] = [p[2 * next] - p[2 * at], p[2 * next + 1] - p[2 * at + 1]];
      const degrees = (Math.atan2(east * stretch, north) * 180) / Math.PI;
      row.vehicle = positions ? positions.get(vehicles[number]) : vehicles[number];
      row.p = [p[2 * at] + share * east, p[2 * at + 1] + share * north];
      row.heading = east || north ? (degrees + 360) % 360 : -1;
      row.load = look[at] ? load[at] : undefined;
      if (row.vehicle !== undefined) fleet[look[at]].data.push(row);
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
