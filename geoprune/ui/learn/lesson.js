// One step of the lesson. It holds the inputs' values, and shows what the server makes of them.

import { routeUrl } from "../js/address.js";
import { showDiagram } from "./diagram.js";

/**
 * @typedef {Record<string, string | number | number[] | null>} Values null is the default
 * @typedef {{step: string, html: string, widths: number[]}} StepData
 * @typedef {{diagram: import("./diagram.js").Drawing, legend: string, reading: string, values: Values}} Answer
 */

/** @type {Lesson | undefined} */
let current;

/** @param {{data: StepData, parentElement: HTMLElement}} component */
export default function lesson({ data, parentElement }) {
  // Streamlit calls again on a rerun, which must not undo what the visitor has set.
  if (current?.data.step === data.step && parentElement.contains(current.root)) return;
  current?.close();
  current = new Lesson(data, parentElement);
}

class Lesson {
  /** What the visitor has asked for. @type {Values} */
  wanted = {};
  /** What the picture shows. @type {Values} */
  shown = {};
  lastAsked = "";
  isAsking = false;

  /** @param {StepData} data @param {HTMLElement} parent */
  constructor(data, parent) {
    this.data = data;
    this.root = Object.assign(document.createElement("div"), { className: "gp-step" });
    this.root.innerHTML = data.html;
    parent.append(this.root);
    this.root.addEventListener("input", ({ target }) => {
      if (target instanceof HTMLInputElement) this.set({ [target.name]: target.value });
    });
    this.root.addEventListener("click", ({ target }) => {
      const changes = target instanceof HTMLElement && target.dataset.sets;
      if (changes) this.set(JSON.parse(changes));
    });
    // Left and Right turn the page, unless they have a slider to work.
    this.root.addEventListener("keydown", (event) => {
      if (event.target instanceof HTMLInputElement) event.stopPropagation();
    });
    this.resizing = new ResizeObserver(() => this.ask());
    this.resizing.observe(this.part("picture"));
  }

  close() {
    this.resizing.disconnect();
    this.root.remove();
  }

  /** @param {string} name */
  part(name) {
    return /** @type {HTMLElement} */ (this.root.querySelector(`.gp-step-${name}`));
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
    this.root.ariaBusy = "true";
    try {
      const response = await fetch(url);
      const answer = await response.json();
      if (response.ok) this.show(answer, values);
      else this.refuse(answer.error, values);
    } catch (error) {
      this.part("fault").textContent = `The server did not answer (${error}). Try again.`;
      this.lastAsked = "";
    }
    this.isAsking = false;
    this.root.ariaBusy = "false";
    if (this.lastAsked) this.ask();
  }

  /** @param {Values} values */
  address(values) {
    const [narrowest, widest] = this.data.widths;
    const width = Math.min(Math.max(this.part("picture").clientWidth, narrowest), widest);
    const texts = Object.entries(values).map(([name, value]) => [name, value?.toString()]);
    const params = { ...Object.fromEntries(texts), step: this.data.step, width };
    return routeUrl("learn/picture", params).href;
  }

  /** @param {Answer} answer @param {Values} values those that it answers */
  show(answer, values) {
    this.shown = values;
    showDiagram(this.part("drawing"), answer.diagram, (changes) => this.set(changes));
    this.part("legend").innerHTML = answer.legend;
    this.part("reading").innerHTML = answer.reading;
    this.part("fault").textContent = "";
    for (const control of this.part("controls").querySelectorAll("[name]")) {
      const value = String(answer.values[control.getAttribute("name") ?? ""]);
      if (control instanceof HTMLButtonElement) {
        control.ariaPressed = String(control.value === value);
      } else if (control instanceof HTMLOutputElement) {
        control.value = `${value} ${control.dataset.unit}`;
      } else if (control instanceof HTMLInputElement && values === this.wanted) {
        control.value = value;
      }
    }
  }

  /** The picture stays, and the next change starts from it. @param {string} why @param {Values} values */
  refuse(why, values) {
    this.part("fault").textContent = why;
    if (values !== this.wanted || values === this.shown) return;
    this.wanted = this.shown;
    this.lastAsked = this.address(this.shown);
  }
}
