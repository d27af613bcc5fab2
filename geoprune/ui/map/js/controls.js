// Work the buttons, boxes and keys that controls.py lays out.

import { openLink } from "../../js/address.js";
import { setText } from "./dom.js";
import { ARROWS } from "./handles.js";
import { Walk } from "./walk.js";

/** @import {Facts} from "./types.js" */
/** @import {LiveMap} from "./live.js" */

const PAN_PX = 80;
/** These have their own use for the arrow keys. */
const TAKES_KEYS = `input:not([type="radio"], [type="checkbox"]), textarea, select, [role="slider"],
  [role="listbox"], [role="dialog"], [data-testid="stDataFrame"], [data-testid="stPopoverBody"]`;

/** @type {Record<string, (map: LiveMap) => void>} */
const ACTIONS = {
  next: (map) => map.move({ by: 1 }),
  previous: (map) => map.move({ by: -1 }),
  play: (map) => map.togglePlay(),
  zoomIn: (map) => map.zoomBy(1),
  zoomOut: (map) => map.zoomBy(-1),
  refit: (map) => map.refit(),
  walk: (map) => map.controls.walk.start(),
  walkBack: (map) => map.controls.walk.turn(-1),
  walkOn: (map) => map.controls.walk.turn(1),
  walkEnd: (map) => map.controls.walk.end(),
};

export class Controls {
  #isScrubbing = false;
  #wasPointer = false;
  /** @type {Facts} */
  #shown = {};

  /** @param {LiveMap} map @param {AbortSignal} signal stops the listening */
  constructor(map, signal) {
    this.map = map;
    this.walk = new Walk(map, signal);
    const { root } = map;
    root.addEventListener("click", (event) => this.#click(event), { signal });
    root.addEventListener("input", (event) => this.#scrub(event), { signal });
    root.addEventListener("change", (event) => this.#change(event), { signal });
    root.addEventListener("pointerdown", () => this.#usePointer(true), { signal });
    root.addEventListener("keydown", () => this.#usePointer(false), { signal });
    addEventListener("keydown", (event) => this.#press(event), { signal });
  }

  get speed() {
    return Number(this.#find("[data-speed]")?.value ?? 1);
  }

  get isFollowing() {
    return this.#find("[data-follow]")?.checked ?? false;
  }

  set isFollowing(isOn) {
    const box = this.#find("[data-follow]");
    if (box) box.checked = isOn;
  }

  /** @param {Facts} facts @param {number | undefined} clockMs @param {boolean} isPlaying */
  show(facts, clockMs, isPlaying) {
    const [clock, time] = [this.#find("[data-clock]"), this.#find("[data-time]")];
    if (clock && time && clockMs !== undefined) {
      clock.min = String(Math.floor((facts.firstMs ?? 0) / 1000));
      clock.max = String(Math.ceil((facts.lastMs ?? 0) / 1000));
      if (!this.#isScrubbing) clock.value = String(Math.floor(clockMs / 1000));
      clock.ariaValueText = clockText(clockMs);
      setText(time, clockText(clockMs));
    }
    const play = this.#find('[data-action="play"]');
    if (play) setText(play, isPlaying ? "Pause" : "Play");
    const ends = { previous: facts.isFirst, next: facts.nextMs === null };
    for (const [action, isAtEnd] of Object.entries(ends)) {
      this.#find(`[data-action="${action}"]`)?.setAttribute("aria-disabled", String(!!isAtEnd));
    }
    const boxes = /** @type {const} */ ({
      chosenId: "[data-vehicle]",
      request: "[data-request-id]",
    });
    for (const name of /** @type {const} */ (["chosenId", "request"])) {
      const box = this.#find(boxes[name]);
      if (box && facts[name] !== this.#shown[name]) box.value = facts[name] ?? "";
    }
    this.#shown = facts;
    this.walk.follow(facts);
  }

  /** @param {string} selector */
  #find(selector) {
    return /** @type {HTMLInputElement | null} */ (this.map.root.querySelector(selector));
  }

  /** @param {boolean} isPointer */
  #usePointer(isPointer) {
    this.#wasPointer = isPointer;
  }

  /** @param {MouseEvent} event */
  #click({ target }) {
    const button =
      target instanceof Element && target.closest("[data-action],[data-move],[data-go]");
    if (!(button instanceof HTMLElement)) return;
    const { action, move, go } = button.dataset;
    if (action) ACTIONS[action](this.map);
    else if (move) this.map.move(JSON.parse(move));
    else if (go) openLink(go);
  }

  /** @param {Event} event */
  #scrub({ target }) {
    if (!(target instanceof HTMLInputElement && "clock" in target.dataset)) return;
    this.map.move({ to_ms: 1000 * Number(target.value) }, { push: !this.#isScrubbing });
    this.#isScrubbing = true;
  }

  /** @param {Event} event */
  #change(event) {
    const [box, { map }] = [/** @type {HTMLInputElement} */ (event.target), this];
    const [{ dataset }, text] = [box, box.value.trim()];
    if (dataset.option === "stage") this.walk.end();
    if (dataset.option) map.setOption(dataset.option, box.checked === false ? null : box.value);
    else if ("vehicle" in dataset) map.move({ vehicle: text || null });
    else if ("requestId" in dataset && text) map.move({ request: text, time: null, real: 1 });
    else if ("follow" in dataset) box.checked ? map.invalidate() : map.refit();
    else if ("speed" in dataset) map.changeSpeed();
    else if ("clock" in dataset) this.#isScrubbing = false;
    // A slider or a list that kept the focus after a click would keep the arrow keys too.
    if (this.#wasPointer && box.matches("[data-clock], [data-speed]")) box.blur();
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const [{ key, target }, { map }] = [event, this];
    if (event.defaultPrevented || event.altKey || event.ctrlKey || event.metaKey) return;
    if (!(target instanceof Element) || target.closest(TAKES_KEYS)) return;
    const isOnMap = map.root.contains(target) && target.closest(".gp-map") !== null;
    const [[across, down], push] = [ARROWS[key] ?? [0, 0], !event.repeat];
    const canStep = this.#find('[data-action="next"]') !== null;
    if (isOnMap && event.shiftKey && (across || down)) map.panBy([across * PAN_PX, down * PAN_PX]);
    else if (canStep && across) map.move({ by: across }, { push });
    else if (canStep && isOnMap && down) map.move({ pick: down }, { push });
    else if (isOnMap && ["+", "=", "-"].includes(key)) map.zoomBy(key === "-" ? -1 : 1);
    else if (
      key === " " &&
      map.setup.tracksRoute &&
      target.matches("body, .gp-map, canvas, section")
    ) {
      if (push) map.togglePlay();
    } else return;
    event.preventDefault();
  }
}

/** @param {number} ms */
function clockText(ms) {
  const seconds = Math.floor(ms / 1000);
  const two = (/** @type {number} */ count) => String(Math.floor(count) % 60).padStart(2, "0");
  return `${Math.floor(seconds / 3600)}:${two(seconds / 60)}:${two(seconds)}`;
}
