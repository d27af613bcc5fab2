// The things on a map that the pointer and the arrow keys can move.

import { isInView } from "./camera.js";

/** @import {Handle} from "./types.js" */
/** @import {Pane} from "./pane.js" */

const KEY_STEP_PX = 16;
const SLOP_PX = 3;
/** @type {Record<string, number[]>} */
export const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export class Handles {
  /** @type {Map<string, {element: HTMLElement, point: number[]}>} */
  #known = new Map();
  /** The one under the pointer, which stays there and not where the server snaps it. */
  #dragged = "";
  /** Where the keys have led. A step from the snapped place might never reach the next corner. */
  #keyed = { name: "", place: [0, 0] };

  /** @param {HTMLElement} holder @param {Pane} pane */
  constructor(holder, pane) {
    this.holder = holder;
    this.pane = pane;
  }

  get isDragging() {
    return this.#dragged !== "";
  }

  /** @param {Handle[]} handles */
  place(handles) {
    const { viewport } = this.pane;
    for (const [name, { element }] of this.#known) {
      if (!handles.some((handle) => handle.name === name)) element.hidden = true;
    }
    for (const { name, description, places } of handles) {
      if (name === this.#dragged) continue;
      if (!this.#known.has(name)) this.#add(name, description);
      const wanted = this.#keyed.name === name ? viewport.project(this.#keyed.place) : undefined;
      /** @type {number[][]} */
      const points = places.map((place) => viewport.project(place));
      if (wanted) points.sort((a, b) => apart(a, wanted) - apart(b, wanted));
      this.#put(name, points.find((point) => isInView(viewport, point, 12)) ?? points[0]);
    }
  }

  /** Drag a handle from this press until the pointer is let go. @param {string} name @param {PointerEvent} press */
  drag(name, press) {
    const element = this.#known.get(name)?.element;
    if (!element || press.button !== 0) return;
    press.preventDefault();
    press.stopPropagation();
    element.setPointerCapture(press.pointerId);
    const [start, done] = [this.pane.pointOf(press), new AbortController()];
    const move = (/** @type {PointerEvent} */ event) => {
      const point = this.pane.pointOf(event);
      if (!this.isDragging && apart(point, start) < SLOP_PX) return;
      const isFirst = !this.isDragging;
      this.#dragged = name;
      this.#put(name, point);
      this.#send(name, point, isFirst);
    };
    const end = () => {
      done.abort();
      if (!this.isDragging) this.pane.clickAt(start, { isOnHandle: true });
      this.#dragged = "";
      this.pane.map.invalidate();
    };
    element.addEventListener("pointermove", move, done);
    element.addEventListener("lostpointercapture", end, done);
  }

  /** The keys start again from where the handle is. */
  forgetKeys() {
    this.#keyed.name = "";
  }

  /** @param {string} name @param {string} description */
  #add(name, description) {
    const element = this.holder.appendChild(document.createElement("button"));
    Object.assign(element, { type: "button", className: "gp-handle", ariaLabel: description });
    Object.assign(element.dataset, { testid: `${name}-handle`, handle: name });
    element.title = description;
    element.addEventListener("pointerdown", (event) => this.drag(name, event));
    element.addEventListener("keydown", (event) => this.#press(name, event));
    element.addEventListener("blur", () => this.forgetKeys());
    this.#known.set(name, { element, point: [0, 0] });
  }

  /** @param {string} name @param {KeyboardEvent} event */
  #press(name, event) {
    const [arrow, { viewport }] = [ARROWS[event.key], this.pane];
    if (!arrow || event.altKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    const isGoingOn = this.#keyed.name === name;
    const from = isGoingOn ? viewport.project(this.#keyed.place) : this.#known.get(name)?.point;
    const step = KEY_STEP_PX * (event.shiftKey ? 4 : 1);
    const point = [from[0] + step * arrow[0], from[1] + step * arrow[1]];
    this.#send(name, point, !isGoingOn);
    this.#keyed = { name, place: viewport.unproject(point) };
  }

  /** @param {string} name @param {number[]} point @param {boolean} push */
  #send(name, point, push) {
    this.pane.map.move({ [name]: this.pane.placeText(point) }, { push });
  }

  /** @param {string} name @param {number[]} point */
  #put(name, point) {
    const handle = this.#known.get(name);
    if (!handle) return;
    handle.point = point;
    handle.element.hidden = false;
    handle.element.style.translate = `${point[0]}px ${point[1]}px`;
  }
}

/** @param {number[]} a @param {number[]} b */
export function apart(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
