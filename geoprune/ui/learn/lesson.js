// One step of the lesson. It holds the inputs' values, and shows what the server makes of them.

import { openLink, routeUrl, tellStreamlit, writeAddress } from "../js/address.js";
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
 * @property {boolean} remembers whether it opens as the visitor left it
 * @typedef {{diagram: import("./diagram.js").Drawing, slots: Record<string, string>}} Answer
 */

const USUAL_FONT_PX = 15;
const LEAST_MAP_PX = 100;

/** @type {{data: StepData, root: HTMLElement, step: TownStep | CityStep} | undefined} */
let current;
/** By step, the values that it was left with. @type {Map<string, Record<string, string>>} */
const remembered = new Map();

/** @param {{data: StepData, parentElement: HTMLElement}} component */
export default function lesson({ data, parentElement }) {
  // Streamlit calls again on a rerun, which must not undo what the visitor has set.
  if (current?.data.step !== data.step || !parentElement.contains(current.root)) {
    close();
    const root = parentElement.appendChild(document.createElement("div"));
    root.className = data.ground ? "gp-step gp-live" : "gp-step";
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

/** Work the sliders, buttons and links. @param {HTMLElement} root @param {(changes: Values) => void} set */
function listen(root, set) {
  root.addEventListener("input", ({ target }) => {
    if (target instanceof HTMLInputElement) set({ [target.name]: target.value });
  });
  root.addEventListener("click", (event) => {
    const { target } = event;
    if (target instanceof HTMLAnchorElement) follow(target, event);
    else if (target instanceof HTMLElement && target.dataset.sets) {
      set(JSON.parse(target.dataset.sets));
    }
  });
  // Left and Right turn the page, unless the keyboard has gone to a slider to work it.
  root.addEventListener("keydown", (event) => {
    if (event.target instanceof HTMLInputElement) event.stopPropagation();
  });
  root.addEventListener("pointerup", () =>
    setTimeout(() => /** @type {HTMLElement | null} */ (root.querySelector(":focus"))?.blur()),
  );
}

/** With no reload, so that the quiz's answers last. @param {HTMLAnchorElement} link @param {MouseEvent} click */
function follow(link, click) {
  if (click.ctrlKey || click.metaKey || click.shiftKey) return;
  click.preventDefault();
  if (link.dataset.step) {
    writeAddress({ step: link.dataset.step }, { push: true });
    tellStreamlit();
  } else {
    openLink(link.href);
  }
}

/** @param {Values} values */
function asParams(values) {
  const texts = Object.entries(values).map(([name, value]) => [name, value?.toString() ?? null]);
  return Object.fromEntries(texts);
}

/** A step in Manhattan. The live map asks for its frames, and fills the step's slots. */
class CityStep {
  /** @param {StepData} data @param {Record<string, string>} ground @param {HTMLElement} root */
  constructor(data, ground, root) {
    const params = remembered.get(data.step) ?? { step: data.step };
    this.data = data;
    const setup = { layout: data.html, ground, route: "learn/frame", params, fitsExactly: true };
    this.map = new LiveMap(root, setup);
    this.resizing = new ResizeObserver(() => this.measure());
    this.resizing.observe(this.map.holder);
    this.measure();
  }

  /** The server lays the labels out, and enlarges the marks as the page's letters grow. */
  measure() {
    const { clientWidth: width, clientHeight: height } = this.map.holder;
    const fontPx = Number.parseFloat(getComputedStyle(document.documentElement).fontSize);
    if (Math.min(width, height) < LEAST_MAP_PX) return;
    const scale = Math.min(Math.max(fontPx / USUAL_FONT_PX, 1), 8).toFixed(2);
    for (const [name, value] of Object.entries({ width, height, scale })) {
      this.map.setOption(name, value);
    }
  }

  /** @param {Values} changes */
  set(changes) {
    this.map.move(asParams(changes));
  }

  close() {
    if (this.data.remembers && this.map.frame)
      remembered.set(this.data.step, this.map.frame.params);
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
