// Work the buttons, boxes and keys that controls.py lays out.

import { openLink } from "../../js/address.js";
import { setText, typedIn } from "./dom.js";
import { ARROWS } from "./handles.js";
import { keyOf, STOP } from "./stops.js";
import { Walk } from "./walk.js";

/** @import {Facts} from "./types.js" */
/** @import {LiveMap} from "./live.js" */

const PAN_PX = 80;
const DAY_S = 86_400;
/** These have their own use for the arrow keys. */
const TAKES_KEYS = `input:not([type="radio"], [type="checkbox"]), textarea, select, [role="slider"],
  [role="listbox"], [role="dialog"], [data-testid="stDataFrame"], [data-testid="stPopoverBody"]`;

/** @type {Record<string, (map: LiveMap) => void>} */
const ACTIONS = {
  next: (map) => map.send({ by: 1 }),
  previous: (map) => map.send({ by: -1 }),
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
  /** What has the focus only because it was clicked. @type {EventTarget | null} */
  #clicked = null;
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
    addEventListener("keydown", () => this.#usePointer(false), { signal, capture: true });
    root.addEventListener("focusin", (event) => this.#focus(event), { signal });
    root.addEventListener("focusout", ({ target }) => target && typedIn.delete(target), { signal });
    for (const type of ["pointerover", "pointerleave"]) {
      root.addEventListener(type, (event) => this.#pointAtStop(event), { signal });
    }
    addEventListener("keydown", (event) => this.#press(event), { signal });
    addEventListener("pointerdown", ({ target }) => this.#closeMenu(target), { signal });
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

  /**
   * Set an option and its control. A value that the control does not offer is taken for none.
   * @param {string} name @param {string | null} wanted
   */
  setOption(name, wanted) {
    const box = this.map.root.querySelector(`[data-option="${name}"]`);
    /** @type {string | null} */
    let value = wanted === "1" && box ? wanted : null;
    if (box instanceof HTMLInputElement) box.checked = value !== null;
    if (box instanceof HTMLSelectElement) {
      const options = [...box.options];
      const usual = options.find((option) => option.defaultSelected) ?? options[0];
      const chosen = options.find((option) => option.value === wanted) ?? usual;
      [chosen.selected, value] = [true, chosen === usual ? null : wanted];
    }
    if ((this.map.options[name] ?? null) !== value) this.map.setOption(name, value);
  }

  /** @param {Facts} facts @param {number | undefined} clockMs @param {boolean} isPlaying */
  show(facts, clockMs, isPlaying) {
    const [clock, time] = [this.#find("[data-clock]"), this.#find("[data-time]")];
    if (clock && time && clockMs !== undefined) {
      clock.min = String(Math.floor((facts.firstMs ?? 0) / 1000));
      clock.max = String(Math.ceil((facts.lastMs ?? 0) / 1000));
      if (!this.#isScrubbing) clock.value = String(Math.floor(clockMs / 1000));
      clock.ariaValueText = clockText(clockMs, facts.dayOffsetMs);
      const isTyping = typedIn.has(time) || (isPlaying && time === document.activeElement);
      if (!isTyping && time.value !== clock.ariaValueText) time.value = clock.ariaValueText;
    }
    const play = this.#find('[data-action="play"]');
    if (play) setText(play, isPlaying ? "Pause" : "Play");
    this.map.root.toggleAttribute("data-playing", isPlaying);
    const ends = { previous: facts.isFirst, next: facts.nextMs === null };
    for (const [action, isAtEnd] of Object.entries(ends)) {
      this.#find(`[data-action="${action}"]`)?.setAttribute("aria-disabled", String(!!isAtEnd));
    }
    const boxes = /** @type {const} */ ({
      chosenId: "input[data-vehicle]",
      request: "input[data-request-id]",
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
    if (isPointer) this.#clicked = document.activeElement;
  }

  /** @param {FocusEvent} event */
  #focus(event) {
    this.#clicked = this.#wasPointer ? event.target : null;
    this.#pointAtStop(event);
  }

  /** The map tells of its own stops. @param {Event} event */
  #pointAtStop({ target }) {
    if (!(target instanceof Element) || target.closest(".gp-map")) return;
    const stop = target.closest(STOP);
    this.map.markStops(stop instanceof SVGElement ? [keyOf(stop)] : []);
  }

  /** Says whether one was open. @param {EventTarget | null} [inside] leaves it open */
  #closeMenu(inside) {
    const menu = this.map.root.querySelector(".gp-more[open]");
    const isInside = inside instanceof Element && inside.closest(".gp-more, [data-speed]");
    if (!isInside) menu?.removeAttribute("open");
    return Boolean(menu);
  }

  /** @param {MouseEvent} event */
  #click({ target }) {
    const button =
      target instanceof Element &&
      target.closest("[data-action],[data-gesture],[data-go],[data-stage]");
    if (!(button instanceof HTMLElement)) return;
    const { action, gesture, go, stage } = button.dataset;
    if (action) ACTIONS[action](this.map);
    else if (gesture) this.map.send(JSON.parse(gesture));
    else if (go) openLink(go);
    else if (stage) this.#chooseStage(stage === this.map.options.stage ? null : stage);
  }

  /** @param {string | null} stage */
  #chooseStage(stage) {
    this.walk.end();
    this.setOption("stage", stage);
  }

  /** @param {Event} event */
  #scrub({ target }) {
    if (target instanceof HTMLInputElement && target.type !== "range") typedIn.add(target);
    if (!(target instanceof HTMLInputElement && "clock" in target.dataset)) return;
    this.map.send({ to_ms: 1000 * Number(target.value) }, { push: !this.#isScrubbing });
    this.#isScrubbing = true;
  }

  /** @param {Event} event */
  #change(event) {
    const [box, { map }] = [/** @type {HTMLInputElement} */ (event.target), this];
    const [{ dataset }, text] = [box, box.value.trim()];
    const value = box.type === "checkbox" ? Number(box.checked) : text;
    typedIn.delete(box);
    if (dataset.option === "stage") this.#chooseStage(text);
    else if (dataset.field) map.send({ ...JSON.parse(dataset.field), value });
    else if ("time" in dataset && text) map.send({ clock: text, time: null, real: 1 });
    else if (dataset.option)
      map.setOption(dataset.option, box.checked === false ? null : box.value);
    else if ("vehicle" in dataset) map.send({ vehicle: text || null });
    else if ("requestId" in dataset && text) map.send({ request: text, time: null, real: 1 });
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
    if (key === "Escape" && this.#closeMenu()) return this.#find(".gp-more summary")?.focus();
    if (!(target instanceof Element) || target.closest(TAKES_KEYS)) return;
    const isOnMap = map.root.contains(target) && target.closest(".gp-map") !== null;
    const [[across, down], push] = [ARROWS[key] ?? [0, 0], !event.repeat];
    const canStep = this.#find('[data-action="next"]') !== null;
    if (isOnMap && event.shiftKey && (across || down)) map.panBy([across * PAN_PX, down * PAN_PX]);
    else if (canStep && across) map.send({ by: across }, { push });
    else if (canStep && isOnMap && down) map.send({ pick: down }, { push });
    else if (isOnMap && ["+", "=", "-"].includes(key)) map.zoomBy(key === "-" ? -1 : 1);
    else if (key === "Escape") return this.#escape();
    else if (key === " " && map.setup.tracksRoute && this.#leavesSpace(target)) {
      // Some browsers would still press a button when the key is let go.
      if (target === this.#clicked && !isOnMap && target instanceof HTMLElement) target.blur();
      if (push) map.togglePlay();
    } else return;
    event.preventDefault();
  }

  /** The space bar presses only what the keyboard has gone to. @param {Element} target */
  #leavesSpace(target) {
    return target === this.#clicked || target.matches("body, .gp-map, .gp-handle, canvas, section");
  }

  #escape() {
    const { map } = this;
    this.walk.end();
    if (map.setup.escape) map.send(map.setup.escape);
    else if (map.frame?.params.vehicle !== undefined) map.send({ vehicle: null });
  }
}

/**
 * As `Scenario.clock`, which cannot be asked for every frame of a Play.
 * @param {number} ms @param {number | null} [dayOffsetMs]
 */
function clockText(ms, dayOffsetMs) {
  const two = (/** @type {number} */ count) => String(Math.floor(count)).padStart(2, "0");
  const seconds = Math.floor((ms + (dayOffsetMs ?? 0)) / 1000);
  const rest = `${two((seconds / 60) % 60)}:${two(seconds % 60)}`;
  if (typeof dayOffsetMs !== "number") return `${Math.floor(seconds / 3600)}:${rest}`;
  const days = Math.floor(ms / 1000 / DAY_S);
  return `${two((seconds % DAY_S) / 3600)}:${rest}${days ? ` +${days} d` : ""}`;
}
