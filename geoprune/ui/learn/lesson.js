// One step of the lesson. Its inputs are in the address, and it shows what the server makes of them.

import { currentParams, routeUrl, writeAddress } from "../js/address.js";
import { fill, part } from "../map/js/dom.js";
import { LiveMap } from "../map/js/live.js";
import { showDiagram } from "./diagram.js";

/**
 * @typedef {Record<string, string | number | number[] | null>} Values null is the default
 * @typedef {object} StepData
 * @property {string} step
 * @property {string} html
 * @property {number[]} widths the least and the most that a diagram is drawn for
 * @property {Record<string, string> | null} ground the city's, for a step on the live map
 * @property {string[]} inputs their names
 * @property {string[]} faulty those whose value in the address cannot be used
 * @typedef {{diagram: import("./diagram.js").Drawing, slots: Record<string, string>, params: Record<string, string>}} Answer
 */

const USUAL_FONT_PX = 15;

/** @type {{data: StepData, root: HTMLElement, step: TownStep | CityStep} | undefined} */
let current;

/** @param {{data: StepData, parentElement: HTMLElement}} component */
export default function lesson({ data, parentElement }) {
  // Streamlit calls again on a rerun, which must not undo what the visitor has set.
  if (current?.data.step !== data.step || !parentElement.contains(current.root)) {
    close();
    const root = parentElement.appendChild(document.createElement("div"));
    root.className = "gp-step gp-live";
    const step = data.ground ? new CityStep(data, data.ground, root) : new TownStep(data, root);
    listen(root, (changes) => step.set(changes));
    current = { data, root, step };
  }
  return () => void setTimeout(() => current?.root.isConnected || close());
}

function close() {
  current?.step.close();
  current?.root.remove();
  current = undefined;
}

/** Work the sliders and buttons. @param {HTMLElement} root @param {(changes: Values) => void} set */
function listen(root, set) {
  root.addEventListener("input", ({ target }) => {
    if (target instanceof HTMLInputElement) set({ [target.name]: target.value });
  });
  root.addEventListener("click", ({ target }) => {
    if (target instanceof HTMLElement && target.dataset.sets) set(JSON.parse(target.dataset.sets));
  });
  const hold = (/** @type {PointerEvent} */ { type, target }) => {
    const isOnHandle = target instanceof Element && target.closest("[data-handle]") !== null;
    root.classList.toggle("gp-held", type === "pointerdown" && isOnHandle);
  };
  root.addEventListener("pointerdown", hold, true);
  root.addEventListener("lostpointercapture", hold, true);
  root.addEventListener("pointerup", () =>
    setTimeout(() => /** @type {HTMLElement | null} */ (root.querySelector(":focus"))?.blur()),
  );
}

/** The step's inputs that the address has. @param {StepData} data @returns {Record<string, string>} */
function inAddress({ step, inputs, faulty }) {
  const address = currentParams();
  const usable = inputs.filter((name) => address.has(`${step}.${name}`) && !faulty.includes(name));
  return Object.fromEntries(usable.map((name) => [name, address.get(`${step}.${name}`) ?? ""]));
}

/** @param {StepData} data @param {Record<string, string>} params those that are not at their defaults */
function toAddress({ step, inputs }, params) {
  if (!location.pathname.endsWith("/learn")) return;
  writeAddress(Object.fromEntries(inputs.map((name) => [`${step}.${name}`, params[name]])));
}

/** @param {Values} values */
function asParams(values) {
  const texts = Object.entries(values).map(([name, value]) => [name, value?.toString() ?? null]);
  return Object.fromEntries(texts);
}

/** A step in Manhattan. The live map asks for its frames, and fills the step's slots. */
class CityStep {
  scale = "1.00";

  /** @param {StepData} data @param {Record<string, string>} ground @param {HTMLElement} root */
  constructor(data, ground, root) {
    const params = { ...inAddress(data), step: data.step };
    const setup = { layout: data.html, ground, route: "learn/frame", params, fitsExactly: true };
    this.map = new LiveMap(root, setup);
    this.resizing = new ResizeObserver(() => this.measure());
    this.resizing.observe(this.map.holder);
    this.measure();
    let written = this.map.frame;
    this.drawing = new MutationObserver(() => {
      const { frame } = this.map;
      if (frame && frame !== written) toAddress(data, frame.params);
      written = frame;
    });
    this.drawing.observe(this.map.holder, { attributeFilter: ["aria-busy"] });
  }

  /** The marks are enlarged as the page's letters grow. */
  measure() {
    const fontPx = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
    const scale = Math.min(Math.max(fontPx / USUAL_FONT_PX, 1), 8).toFixed(2);
    if (scale !== this.scale) this.map.setOption("scale", scale);
    this.scale = scale;
  }

  /** @param {Values} changes */
  set(changes) {
    this.map.send(asParams(changes));
  }

  close() {
    this.drawing.disconnect();
    this.resizing.disconnect();
    this.map.dispose();
  }
}

/** A step in the made-up town, whose picture is SVG. */
class TownStep {
  /** What the visitor has asked for. @type {Values} */
  wanted = {};
  /** What the picture shows. @type {Values} */
  shown = {};
  lastAsked = "";
  isAsking = false;

  /** @param {StepData} data @param {HTMLElement} root */
  constructor(data, root) {
    this.data = data;
    this.root = root;
    this.wanted = inAddress(data);
    root.innerHTML = data.html;
    this.fault = part(root, ".gp-step-fault");
    this.picture = part(root, ".gp-step-picture");
    this.resizing = new ResizeObserver(() => this.ask());
    this.resizing.observe(this.picture);
  }

  close() {
    this.resizing.disconnect();
  }

  /** @param {Values} changes */
  set(changes) {
    this.wanted = { ...this.wanted, ...changes };
    this.ask();
  }

  /** One question is in flight at a time, and the next is whatever is newest by then. */
  async ask() {
    const values = this.wanted;
    const url = this.address(values);
    if (this.isAsking || url === this.lastAsked || !this.root.isConnected) return;
    this.isAsking = true;
    this.lastAsked = url;
    this.picture.ariaBusy = "true";
    try {
      const response = await fetch(url);
      const answer = await response.json();
      if (response.ok) this.show(answer, values);
      else this.refuse(answer.error, values);
    } catch (error) {
      this.fault.textContent = `The server did not answer (${error}). Try again.`;
      this.lastAsked = "";
    }
    this.isAsking = false;
    this.picture.ariaBusy = "false";
    if (this.lastAsked) this.ask();
  }

  /** @param {Values} values */
  address(values) {
    const [narrowest, widest] = this.data.widths;
    const width = Math.min(Math.max(this.picture.clientWidth, narrowest), widest);
    return routeUrl("learn/picture", { ...asParams(values), step: this.data.step, width }).href;
  }

  /** @param {Answer} answer @param {Values} values those that it answers */
  show(answer, values) {
    this.shown = values;
    if (this.root.isConnected) toAddress(this.data, answer.params);
    showDiagram(part(this.root, ".gp-step-drawing"), answer.diagram, (changes) =>
      this.set(changes),
    );
    for (const [name, html] of Object.entries(answer.slots)) {
      fill(part(this.root, `[data-slot="${name}"]`), html);
    }
    this.fault.textContent = "";
    if (values !== this.wanted) return;
    // A slider that has been touched no longer follows its attribute, and a handle may work it too.
    for (const slider of this.root.querySelectorAll("input")) slider.value = slider.defaultValue;
  }

  /** The picture stays, and the next change starts from it. @param {string} why @param {Values} values */
  refuse(why, values) {
    this.fault.textContent = why;
    if (values !== this.wanted || values === this.shown) return;
    this.wanted = this.shown;
    this.lastAsked = this.address(this.shown);
  }
}
