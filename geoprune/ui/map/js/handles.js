// The things on a map that the pointer and the arrow keys can move.

import { isInView } from "./camera.js";
import { apart } from "./paths.js";

/** @import {Handle} from "./types.js" */
/** @import {Pane} from "./pane.js" */

const KEY_STEP_PX = 16;
const SLOP_PX = 3;
/** The rim of a circle that has shrunk to nothing keeps this far from the other handles. */
const CLEAR_PX = 24;
/** @type {Record<string, number[]>} */
export const ARROWS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export class Handles {
  /** @type {Map<string, {element: HTMLElement, point: number[], handle: Handle}>} */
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
      if (name === this.#dragged || handles.some((handle) => handle.name === name)) continue;
      element.remove();
      this.#known.delete(name);
    }
    handles.forEach((handle, at) => {
      const { name, places } = handle;
      if (name === this.#dragged) return;
      this.#describe(handle).style.zIndex = String(at);
      const wanted = this.#keyed.name === name ? viewport.project(this.#keyed.place) : undefined;
      /** @type {number[][]} */
      const points = places.map((place) => viewport.project(place));
      if (wanted) points.sort((a, b) => apart(a, wanted) - apart(b, wanted));
      this.#put(name, points.find((point) => isInView(viewport, point, 12)) ?? points[0]);
    });
    const rim = this.#known.get("rim");
    for (const [name, { point }] of this.#known) {
      const isUnder = rim && name !== "rim" && apart(point, rim.point) < CLEAR_PX;
      if (isUnder && this.#dragged !== "rim") this.#put("rim", [point[0] + CLEAR_PX, point[1]]);
    }
  }

  /**
   * Drag a handle from this press until the pointer is let go.
   * @param {string} name @param {PointerEvent} press
   * @param {{keepsApart?: boolean}} [how] the handle keeps its distance from the pointer
   */
  drag(name, press, { keepsApart = false } = {}) {
    const element = this.#known.get(name)?.element;
    if (!element || press.button !== 0) return;
    press.preventDefault();
    press.stopPropagation();
    element.setPointerCapture(press.pointerId);
    const [start, done] = [this.pane.pointOf(press), new AbortController()];
    const from = (keepsApart && this.#known.get(name)?.point) || start;
    const move = (/** @type {PointerEvent} */ event) => {
      const point = this.pane.pointOf(event).map((px, axis) => px + from[axis] - start[axis]);
      if (!this.isDragging && apart(point, from) < SLOP_PX) return;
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

  /** Its element, which is made if it is new. @param {Handle} handle */
  #describe(handle) {
    const { name, description, data, colour } = handle;
    const [element, kind] = [
      this.#known.get(name)?.element ?? this.#add(name),
      handle.kind || name,
    ];
    Object.assign(element, { ariaLabel: description, title: description });
    Object.assign(element.dataset, data, { testid: `${kind}-handle`, handle: name, kind });
    element.style.setProperty("--colour", `rgb(${colour})`);
    this.#known.set(name, { element, point: [0, 0], handle });
    return element;
  }

  /** @param {string} name */
  #add(name) {
    const element = this.holder.appendChild(document.createElement("button"));
    Object.assign(element, { type: "button", className: "gp-handle" });
    element.addEventListener("pointerdown", (event) => this.drag(name, event));
    element.addEventListener("keydown", (event) => this.#press(name, event));
    element.addEventListener("blur", () => this.forgetKeys());
    return element;
  }

  /** @param {string} name @param {KeyboardEvent} event */
  #press(name, event) {
    const [arrow, { viewport }, known] = [ARROWS[event.key], this.pane, this.#known.get(name)];
    if (event.key === "Enter" && known) this.pane.clickAt(known.point, { isOnHandle: true });
    if (!arrow || event.altKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    const isGoingOn = this.#keyed.name === name;
    const from = isGoingOn ? viewport.project(this.#keyed.place) : known?.point;
    const step = KEY_STEP_PX * (event.shiftKey ? 4 : 1);
    const point = [from[0] + step * arrow[0], from[1] + step * arrow[1]];
    this.#send(name, point, !isGoingOn);
    this.#keyed = { name, place: viewport.unproject(point) };
  }

  /** @param {string} name @param {number[]} point @param {boolean} push */
  #send(name, point, push) {
    const [gesture, place] = [this.#known.get(name)?.handle.gesture, this.pane.placeText(point)];
    this.pane.map.send(gesture ? { ...gesture, to: place } : { [name]: place }, { push });
  }

  /** @param {string} name @param {number[]} point */
  #put(name, point) {
    const handle = this.#known.get(name);
    if (!handle) return;
    handle.point = point;
    handle.element.style.translate = `${point[0]}px ${point[1]}px`;
  }
}
