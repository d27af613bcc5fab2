// One map on the screen: its canvases, what lies on them, and the pointer over it.

import { openLink } from "../../js/address.js";
import { ZOOMS } from "./camera.js";
import { deck } from "./deck.js";
import { fill, part, setText } from "./dom.js";
import { GroundCanvas } from "./ground.js";
import { Handles } from "./handles.js";
import { showInset } from "./inset.js";
import { Labels } from "./labels.js";
import { LayerStack } from "./layers.js";
import { apart } from "./paths.js";
import { rowAt } from "./picking.js";
import { markedLayers } from "./stops.js";
import { drawTints } from "./tints.js";

/** @import {Layer, PaneFrame, Row, Untyped} from "./types.js" */
/** @import {Placed} from "./labels.js" */
/** @import {LiveMap} from "./live.js" */

const HTML = `
<div data-part="header"></div>
<div class="gp-map" tabindex="0" role="application">
  <canvas class="gp-ground"></canvas>
  <svg class="gp-tints" aria-hidden="true"></svg>
  <div class="gp-surface"></div>
  <div class="gp-labels" aria-hidden="true"></div>
  <div class="gp-handles"></div>
  <div class="gp-banner" data-part="banner"></div>
  <div class="gp-zoom">
    <button type="button" data-action="zoomIn" aria-label="Zoom in" title="Zoom in">+</button>
    <button type="button" data-action="zoomOut" aria-label="Zoom out" title="Zoom out">−</button>
    <button type="button" data-action="refit" aria-label="Refit view"
      title="Refit the view, and let it move by itself again"><i></i></button>
  </div>
  <div class="gp-scale"></div>
  <figure class="gp-inset" hidden><canvas></canvas><figcaption></figcaption></figure>
  <div class="gp-tip" role="tooltip" hidden></div>
</div>
<div data-part="footer"></div>`;
const CONTROLLER = { keyboard: false, dragRotate: false, doubleClickZoom: false };
const CLICK_SLOP_PX = 4;
const MAX_SCALE_PX = 90;

export class Pane {
  /** As last drawn. @type {Layer[]} */
  layers = [];
  /** @type {Untyped} */
  viewport;
  /** "starting", "ready", or "failed" if the browser has no WebGL. */
  state = "starting";
  /** Whether WebGL runs without a GPU, so that an animation would stutter. */
  isSoftware = false;
  /** @type {Untyped} */
  #deck;
  #stack = this.#newStack();
  /** @type {{point: number[], row?: Row, text: string} | undefined} */
  #pointed;
  /** @type {number[] | undefined} */
  #pressedAt;
  /** Pointing at a vehicle's label may move the label, so its place stays its own. @type {Placed | undefined} */
  #heldLabel;

  /** @param {HTMLElement} holder @param {LiveMap} map */
  constructor(holder, map) {
    this.map = map;
    this.element = holder.appendChild(document.createElement("div"));
    this.element.className = "gp-pane";
    this.element.innerHTML = HTML;
    this.box = part(this.element, ".gp-map");
    this.surface = part(this.box, ".gp-surface");
    this.ground = new GroundCanvas(/** @type {HTMLCanvasElement} */ (part(this.box, ".gp-ground")));
    this.handles = new Handles(part(this.box, ".gp-handles"), this);
    this.labels = new Labels(part(this.box, ".gp-labels"));
    this.resizes = new ResizeObserver(() => map.invalidate());
    this.resizes.observe(this.box);
    this.#listen();
    this.#startDeck();
  }

  get size() {
    return { width: this.box.clientWidth || 1, height: this.box.clientHeight || 1 };
  }

  /** @param {PaneFrame} frame */
  write(frame) {
    for (const name of /** @type {const} */ (["header", "banner", "footer"])) {
      fill(part(this.element, `[data-part="${name}"]`), frame[name]);
    }
    this.box.ariaLabel = frame.description;
    this.element.dataset.winner = frame.winner;
  }

  /** Everything is drawn now, in one go. @param {PaneFrame} frame @param {Layer[]} own */
  draw(frame, own) {
    const { camera, ground, theme, markedStops } = this.map;
    const layers = [...own, ...markedLayers(own, markedStops)];
    const isText = (/** @type {Layer} */ layer) => layer["@@type"] === "TextLayer";
    this.layers = layers;
    this.viewport = camera.viewport(this.size);
    const marks = drawTints(part(this.box, ".gp-tints"), layers, this.viewport);
    if (this.state === "ready") {
      const drawn = this.#stack.update(
        marks.filter((layer) => !isText(layer)),
        this.viewport,
        theme,
      );
      this.#deck.setProps({ layers: drawn, viewState: { ...camera.view, ...ZOOMS } });
      // Left to itself, deck.gl would draw a frame after the words beside it had changed.
      this.#deck.layerManager.updateLayers();
      this.#deck.redraw();
    }
    if (ground) this.ground.show(ground, this.viewport, theme);
    this.handles.place(frame.handles);
    this.#drawScale();
    this.#drawTip();
    showInset(part(this.box, ".gp-inset"), frame.inset, own, this.viewport, theme);
    this.labels.place(own, this.viewport, theme, this.ground.names);
  }

  /** @param {MouseEvent} event */
  pointOf({ clientX, clientY }) {
    const { left, top } = this.surface.getBoundingClientRect();
    return [clientX - left, clientY - top];
  }

  /** As a route takes it. @param {number[]} point */
  placeText(point) {
    const [lon, lat] = this.viewport.unproject(point);
    return `${(((lon + 540) % 360) - 180).toFixed(6)},${lat.toFixed(6)}`;
  }

  /** @param {number[]} point */
  clickAt(point, { isOnHandle = false } = {}) {
    const [row, { map }] = [this.#rowAt(point), this];
    if (row?.go) openLink(row.go);
    else if (row?.gesture) map.send(row.gesture);
    else if (row?.vehicle !== undefined) map.send({ choose: row.vehicle });
    else if (map.setup.takesClicks && !isOnHandle && !row?.p && !row?.label) {
      map.send({ click: this.placeText(point) });
    }
  }

  /** What was under the pointer may have gone. */
  forgetPointer() {
    this.#pointed = undefined;
    this.#heldLabel = undefined;
  }

  dispose() {
    this.resizes.disconnect();
    this.#stopDeck();
    this.element.remove();
  }

  #newStack() {
    return new LayerStack((hasFailed) => this.map.noteTile(hasFailed));
  }

  #startDeck() {
    const canvas = this.surface.appendChild(document.createElement("canvas"));
    const become = (/** @type {string} */ state) => {
      this.state = state;
      this.map.invalidate();
    };
    this.state = "starting";
    this.#stack = this.#newStack();
    this.#deck = undefined;
    // deck.gl is given this same context. Dots and paths smooth their own edges.
    const wishes = { antialias: false, depth: false, preserveDrawingBuffer: true };
    if (!canvas.getContext("webgl2", wishes)) return become("failed");
    this.#deck = new deck.Deck({
      canvas,
      controller: CONTROLLER,
      viewState: this.map.camera.view,
      getCursor: () => "inherit",
      onDeviceInitialized: (/** @type {Untyped} */ { info }) => {
        this.isSoftware = /swiftshader|llvmpipe|software|basic render/i.test(info.renderer);
      },
      onLoad: () => become("ready"),
      onError: (/** @type {Error} */ error) =>
        this.state === "starting" ? become("failed") : reportError(error),
      onViewStateChange: (/** @type {Untyped} */ { viewState, interactionState }) => {
        if (interactionState.isPanning || interactionState.isZooming) this.map.look(viewState);
      },
    });
    canvas.tabIndex = -1;
    // A laptop that wakes, or a driver that restarts, takes the context away.
    canvas.addEventListener("webglcontextlost", () => {
      if (!canvas.isConnected) return;
      this.#stopDeck();
      this.#startDeck();
    });
  }

  #stopDeck() {
    const gl = this.#deck?.device?.gl;
    this.#deck?.finalize();
    this.surface.replaceChildren();
    // A page may have only so many contexts, and the browser is slow to collect them.
    gl?.getExtension("WEBGL_lose_context")?.loseContext();
  }

  #listen() {
    const { surface } = this;
    const press = (/** @type {PointerEvent} */ event) => {
      const point = this.pointOf(event);
      const { handle, label } = this.#rowAt(point) ?? {};
      this.#pressedAt = event.button === 0 && event.isPrimary && !handle ? point : undefined;
      if (handle) this.handles.drag(handle, event, { keepsApart: Boolean(label) });
    };
    surface.addEventListener("pointerdown", press, true);
    surface.addEventListener("pointermove", (event) => {
      const point = this.pointOf(event);
      if (this.#pressedAt && apart(point, this.#pressedAt) > CLICK_SLOP_PX) {
        this.#pressedAt = undefined;
      }
      if (!this.#pressedAt) this.#point(event.buttons ? undefined : point);
    });
    surface.addEventListener("pointerup", () => {
      if (this.#pressedAt && this.viewport) this.clickAt(this.#pressedAt);
      this.#pressedAt = undefined;
    });
    surface.addEventListener("pointerleave", () => this.#point(undefined));
  }

  /** @param {number[]} point */
  #rowAt(point) {
    const covers = (/** @type {Placed | undefined} */ label) =>
      label &&
      Math.abs(point[0] - label.x) <= label.width / 2 &&
      Math.abs(point[1] - label.y) <= label.height / 2;
    const label = [this.#heldLabel, ...this.labels.placed].find(covers);
    this.#heldLabel = label?.row.vehicle === undefined ? undefined : label;
    return label?.row ?? (this.viewport && rowAt(this.layers, this.viewport, point));
  }

  /** @param {number[] | undefined} point */
  #point(point) {
    if (!this.viewport) return;
    if (!point) this.#heldLabel = undefined;
    const row = point && this.#rowAt(point);
    const text = point && (row ? row.t : this.map.ground?.tipAt(this.viewport, point));
    this.#pointed = point && { point, row, text: text ?? "" };
    const isLink = row?.vehicle !== undefined || row?.gesture || row?.go;
    this.surface.style.cursor = row?.handle ? "move" : isLink ? "pointer" : "";
    this.map.hover(row?.vehicle);
    this.map.markStops(row?.p ? (row.stops ?? []) : []);
    this.#drawTip();
  }

  #drawTip() {
    const [tip, pointed, { frame, panes }] = [part(this.box, ".gp-tip"), this.#pointed, this.map];
    const vehicle = pointed?.row?.vehicle;
    const isAnswered = vehicle !== undefined && frame?.facts.hovered === vehicle;
    const text = isAnswered ? frame.panes[panes.indexOf(this)].tip : pointed?.text;
    tip.hidden = !text;
    // Beside the pointer, a verdict would cover its own picture.
    tip.classList.toggle("gp-docked", isAnswered);
    if (!pointed || !text) return;
    setText(tip, text);
    const [[x, y], { width, height }] = [pointed.point, this.viewport];
    if (isAnswered) {
      tip.style.translate = `4px ${y < height * 0.6 ? height - tip.offsetHeight - 4 : 4}px`;
      return;
    }
    const left = Math.max(Math.min(x + 14, width - tip.offsetWidth - 4), 4);
    const top = y + 20 + tip.offsetHeight < height ? y + 18 : y - 14 - tip.offsetHeight;
    tip.style.translate = `${left}px ${top}px`;
  }

  #drawScale() {
    const [scale, { metersPerPixel }] = [part(this.box, ".gp-scale"), this.viewport];
    const power = 10 ** Math.floor(Math.log10(MAX_SCALE_PX * metersPerPixel));
    const fits = (/** @type {number} */ step) => step * power <= MAX_SCALE_PX * metersPerPixel;
    const metres = power * ([5, 2].find(fits) ?? 1);
    setText(scale, metres < 1000 ? `${metres} m` : `${metres / 1000} km`);
    scale.style.width = `${metres / metersPerPixel}px`;
  }
}
