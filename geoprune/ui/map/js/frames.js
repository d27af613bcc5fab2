// Fetch and unpack what frames.py packs, with only the newest question in flight.

import { routeUrl } from "../../js/address.js";

/** @import {Column, Frame, Layer, Params, Row, Untyped} from "./types.js" */

const ARRAYS = { float32: Float32Array, int32: Int32Array, uint16: Uint16Array };
const GATEWAY_FAULTS = [502, 503, 504];
const RETRY_MS = 1000;
/** Reading ahead waits, as the server may share its processors with the painting of this frame. */
const PAINT_MS = 150;
/** Gestures that add up. Of any other, the newest is the one that counts. */
const COUNTED = ["by", "by_ms", "pick"];
const JUMPS = ["to_ms", "request", "time", "clock"];
const DRAGS = ["click", "pickup", "dropoff", "rim"];

/** The server answered, and said no. */
export class Refusal extends Error {}

/** @param {ArrayBuffer} buffer @returns {Untyped} */
export function unpack(buffer) {
  const length = new DataView(buffer).getUint32(0, true);
  const head = new TextDecoder().decode(new Uint8Array(buffer, 4, length));
  return JSON.parse(head, (_, value) => {
    if (!value?.$column) return value;
    const [type, offset, size, width] = value.$column;
    const Numbers = ARRAYS[/** @type {keyof typeof ARRAYS} */ (type)];
    return Object.assign(new Numbers(buffer, 4 + length + offset, size), { width });
  });
}

/** A tile layer's address stays as it is. @param {Row[] | Record<string, Column> | undefined} data @returns {Row[]} */
export function rowsOf(data) {
  if (!data || Array.isArray(data) || typeof data === "string") return data ?? [];
  const columns = Object.entries(data);
  const count = columns.length ? columns[0][1].length / columns[0][1].width : 0;
  /** @type {Row[]} */
  const rows = Array.from({ length: count }, () => ({}));
  for (const [name, column] of columns) {
    const { width } = column;
    rows.forEach((row, at) => {
      row[name] = width === 1 ? column[at] : [...column.subarray(at * width, (at + 1) * width)];
    });
  }
  return rows;
}

/** A frame in which every layer's data is rows. @param {Untyped} frame @returns {Frame} */
export function withRows(frame) {
  for (const pane of frame.panes) {
    for (const layer of /** @type {Layer[]} */ (pane.layers)) layer.data = rowsOf(layer.data);
  }
  return frame;
}

/**
 * Throws a Refusal if the server says no, and another error if it cannot be reached.
 * @param {string} route @param {Params} params @param {HeadersInit} [headers]
 */
export async function fetchPacked(route, params, headers = {}) {
  const response = await fetch(routeUrl(route, params), { headers });
  if (response.ok) return unpack(await response.arrayBuffer());
  if (GATEWAY_FAULTS.includes(response.status)) throw new TypeError(response.statusText);
  const answer = await response.json().catch(() => ({}));
  throw new Refusal(answer.error ?? `The server failed (${response.status}). Its log says why.`);
}

/** Fetches the answer to a likely question before it is asked. Any other question drops it. */
export class ReadAhead {
  /** @type {{address: string, answer: Promise<Untyped>} | undefined} */
  #held;
  #timer = 0;

  /** @param {string} route @param {Params} params */
  expect(route, params) {
    this.#timer = window.setTimeout(() => {
      const answer = fetchPacked(route, params, { Purpose: "prefetch" }).catch(() => undefined);
      this.#held = { address: routeUrl(route, params).href, answer };
    }, PAINT_MS);
  }

  /** As `fetchPacked`. @param {string} route @param {Params} params */
  async fetch(route, params) {
    const held = this.#held?.address === routeUrl(route, params).href ? this.#held : undefined;
    this.#held = undefined;
    clearTimeout(this.#timer);
    return (await held?.answer) ?? fetchPacked(route, params);
  }
}

/**
 * Try until the server is reached, or `isWanted` says to give up.
 * @template T
 * @param {() => Promise<T>} attempt
 * @param {(isGone: boolean) => void} onGone
 * @param {() => boolean} isWanted
 * @returns {Promise<T | undefined>}
 */
export async function patiently(attempt, onGone, isWanted) {
  while (isWanted()) {
    try {
      const result = await attempt();
      onGone(false);
      return result;
    } catch (error) {
      onGone(!(error instanceof Refusal));
      if (error instanceof Refusal) throw error;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}

/** Whether the gestures go to another moment. @param {Params} gestures */
export function changesClock(gestures) {
  return [...JUMPS, "by", "by_ms"].some((name) => name in gestures);
}

/**
 * One question that leads where two would, so that no queue builds up.
 * @param {Params} earlier @param {Params} later
 */
export function merged(earlier, later) {
  const gestures = { ...earlier };
  /** @param {string[]} names */
  const drop = (names) => {
    for (const name of names) delete gestures[name];
  };
  if (JUMPS.some((name) => name in later)) drop([...JUMPS, "by", "by_ms"]);
  if (changesClock(later) || "real" in later) drop(DRAGS);
  if ("click" in later) drop(["pickup", "rim"]);
  if ("vehicle" in later || "choose" in later) drop(["vehicle", "choose", "pick"]);
  for (const [name, value] of Object.entries(later)) {
    gestures[name] = COUNTED.includes(name) ? Number(gestures[name] ?? 0) + Number(value) : value;
  }
  return gestures;
}
