// Walk through: ask for the steps of one decision in turn, until the visitor takes over.

/** @import {Facts} from "./types.js" */
/** @import {LiveMap} from "./live.js" */

const STEP_MS = 3500;

export class Walk {
  /** @type {number | undefined} */
  #step;
  /** The request that is walked through, once a frame has shown it. @type {string | undefined} */
  #about;
  #lastStep = 0;
  #isAutomatic = false;
  #timer = 0;

  /** @param {LiveMap} map @param {AbortSignal} signal stops the walk */
  constructor(map, signal) {
    this.map = map;
    signal.addEventListener("abort", () => clearTimeout(this.#timer));
  }

  start() {
    this.#isAutomatic = true;
    this.#about = undefined;
    this.map.send({ time: null, vehicle: null });
    this.#go(0);
  }

  /** A step by hand ends the playing. @param {number} by */
  turn(by) {
    this.#isAutomatic = false;
    this.#go(Math.min(Math.max((this.#step ?? 0) + by, 0), this.#lastStep));
  }

  end() {
    if (this.#step !== undefined) this.#go(undefined);
  }

  /** A frame has been drawn. Another request, a chosen vehicle or Play ends the walk. @param {Facts} facts */
  follow({ walk, request, clockMs, chosenId, isPlaying, hovered }) {
    if (this.#step === undefined) return;
    const about = `${request} ${clockMs}`;
    if (walk?.step === this.#step) this.#about ??= about;
    if (!this.#about) return;
    if (about !== this.#about || chosenId || isPlaying || !walk) {
      this.end();
      return;
    }
    this.#lastStep = walk.lastStep;
    const goesOn = this.#isAutomatic && walk.step === this.#step && walk.step < walk.lastStep;
    if (typeof hovered === "number") this.#wait();
    else if (goesOn) this.#timer ||= window.setTimeout(() => this.#go(walk.step + 1), STEP_MS);
  }

  #wait() {
    clearTimeout(this.#timer);
    this.#timer = 0;
  }

  /** @param {number | undefined} step */
  #go(step) {
    this.#wait();
    this.#step = step;
    this.map.setOption("walk", step ?? null);
  }
}
