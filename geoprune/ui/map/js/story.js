// A first visit's story: ask for its beats in turn, until any key or click ends it.

/** @import {Facts} from "./types.js" */
/** @import {LiveMap} from "./live.js" */

/** The beat that stays until the visitor does something: the usual view, inviting a drag. */
const INVITATION = "over";

let isTold = false;

export class Story {
  /** @type {number | string | undefined} */
  #beat;
  #timer = 0;
  #listening = new AbortController();

  /** @param {LiveMap} map @param {AbortSignal} signal */
  constructor(map, signal) {
    this.map = map;
    signal.addEventListener("abort", () => this.#stop());
  }

  /** Once for as long as the app is open. */
  start() {
    if (isTold) return;
    isTold = true;
    this.#go(0);
    const options = { capture: true, signal: this.#listening.signal };
    for (const type of ["keydown", "pointerdown", "wheel"]) {
      addEventListener(type, (event) => this.#skip(event), options);
    }
  }

  /** The visitor has taken over. The next question leaves the story out. */
  end() {
    if (this.#beat === undefined) return;
    this.#stop();
    this.#beat = undefined;
    this.map.options.story = null;
  }

  /** A frame has been drawn. @param {Facts} facts */
  follow({ story }) {
    if (!story || story.beat !== this.#beat || this.#timer) return;
    const next = story.isLast ? INVITATION : story.beat + 1;
    this.#timer = window.setTimeout(() => this.#go(next), story.holdMs);
  }

  /** @param {Event} event */
  #skip(event) {
    // A click that ends the story is not meant for the street under it.
    const isOnMap = event.target instanceof Element && event.target.closest(".gp-surface");
    if (event.type === "pointerdown" && isOnMap) event.stopPropagation();
    this.#go(INVITATION);
  }

  /** @param {number | string} beat */
  #go(beat) {
    if (beat === INVITATION) this.#stop();
    [this.#beat, this.#timer] = [beat, 0];
    this.map.setOption("story", beat);
  }

  #stop() {
    clearTimeout(this.#timer);
    this.#listening.abort();
  }
}
