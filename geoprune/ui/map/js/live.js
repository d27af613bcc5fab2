// The live map: a component that draws the server's frames, and sends back what the hand does.

import { Camera } from "./camera.js";
import { Controls } from "./controls.js";
import { loadDeck } from "./deck.js";
import { fill, part, resetField, setText } from "./dom.js";
import { Feed, same } from "./feed.js";
import { changesClock, fetchPacked, patiently, unpack, withRows } from "./frames.js";
import { Ground } from "./ground.js";
import { Look } from "./look.js";
import { atAge } from "./motion.js";
import { Pane } from "./pane.js";
import { Play } from "./play.js";
import { markTimeline } from "./stops.js";
import { Story } from "./story.js";
import { themeOf } from "./theme.js";

/** @import {Frame, Layer, Params, Setup, View} from "./types.js" */

const GONE = "The server is not answering. The map will go on when it is back.";
const NO_WEBGL =
  "This browser has no WebGL, so the map cannot show vehicles or shapes. Turn on hardware " +
  "acceleration, or try another browser.";
const NO_TILES =
  "The basemap's tiles are not loading. The built-in streets show where they are missing.";
/** In Play, the least time between frames, and the most. */
const PLAY_FRAME_MS = [250, 1500];

export class LiveMap {
  /** The one on the screen. @type {Frame | undefined} */
  frame;
  /** @type {Pane[]} */
  panes = [];
  /** @type {Ground | undefined} */
  ground;
  camera = new Camera();
  /** Arguments that change how a view is drawn, and are no part of it. @type {Params} */
  options = {};
  /** The keys of the stops that are pointed at. @type {string[]} */
  markedStops = [];
  /** @type {Look | undefined} */
  #look;
  /** @type {Feed | undefined} */
  #feed;
  /** @type {Play | undefined} */
  #play;
  /** Its tracks draw the fleet until the frame of the pause comes. @type {Play | undefined} */
  #paused;
  /** One that waits to be drawn. @type {{frame: Frame, drawn: () => void} | undefined} */
  #coming;
  #closing = new AbortController();
  #connection = new MutationObserver(() => this.#feed?.ask());
  #restyling = new MutationObserver(() => this.invalidate());
  #lacksTiles = false;
  #isLoading = true;
  #isDirty = false;
  #isGone = false;
  #refusal = "";
  #animation = 0;
  #stepSince = 0;
  #askedAt = 0;

  /** @param {HTMLElement} root @param {Setup} setup */
  constructor(root, setup) {
    this.root = root;
    this.setup = setup;
    root.innerHTML = setup.layout;
    this.holder = Object.assign(part(root, "[data-panes]"), { map: this });
    this.holder.dataset.testid = "geoprune-map";
    this.holder.innerHTML = '<p class="gp-notice" role="alert"></p>';
    this.controls = new Controls(this, this.#closing.signal);
    this.story = new Story(this, this.#closing.signal);
    this.theme = themeOf(root);
    this.#load();
    if (setup.lookNames) this.#look = new Look(this, setup.lookNames, this.#closing.signal);
    this.#look?.read();
    if (setup.tellsStory) this.story.start();
    this.#feedFrom(setup);
    this.#restyling.observe(root.closest(".stApp") ?? root, { attributeFilter: ["class"] });
    document.fonts.addEventListener("loadingdone", () => this.invalidate(), this.#closing);
    // Streamlit is the first to know that the server has gone. Asking again makes sure of it.
    const attributeFilter = ["data-test-connection-state"];
    this.#connection.observe(root.closest(".stApp") ?? root, { attributeFilter });
  }

  /** @param {Setup} setup */
  update(setup) {
    const before = this.setup;
    this.setup = setup;
    if (!same(setup.ground, before.ground)) this.#load();
    if (setup.route || setup.frame !== before.frame) this.#feedFrom(setup);
    this.#showStatus();
  }

  dispose() {
    this.#closing.abort();
    this.#connection.disconnect();
    this.#restyling.disconnect();
    cancelAnimationFrame(this.#animation);
    this.#play = undefined;
    this.#coming?.drawn();
    for (const pane of this.panes) pane.dispose();
    this.root.remove();
  }

  /** Ask for the view that these gestures lead to. @param {Params} gestures */
  send(gestures, { push = true } = {}) {
    if (!this.#feed) return;
    this.story.end();
    const keepsPlaying = ["choose", "pick", "vehicle"].some((name) => name in gestures);
    if (this.#play && !keepsPlaying) this.#pause();
    if (changesClock(gestures)) {
      for (const pane of this.panes) pane.handles.forgetKeys();
    }
    for (const pane of this.panes) pane.forgetPointer();
    this.options.hover = null;
    this.#refusal = "";
    this.#feed.ask(gestures, { push });
  }

  /** @param {number | undefined} vehicle */
  hover(vehicle) {
    const isNews = (this.options.hover ?? undefined) !== vehicle;
    if (isNews && this.frame && "hovered" in this.frame.facts) this.setOption("hover", vehicle);
  }

  /** @param {string[]} keys */
  markStops(keys) {
    if (String(keys) === String(this.markedStops)) return;
    this.markedStops = keys;
    this.invalidate();
  }

  /** @param {boolean} hasFailed */
  noteTile(hasFailed) {
    this.#lacksTiles = hasFailed;
    this.#showStatus();
  }

  /** @param {string} name @param {Params[string]} value */
  setOption(name, value) {
    this.options[name] = value;
    this.#look?.writeOption(name, value);
    this.#feed?.ask();
  }

  togglePlay() {
    const facts = this.frame?.facts;
    if (this.#play) this.#pause();
    else if (facts?.clockMs !== undefined) {
      const isOver = facts.clockMs >= (facts.lastMs ?? 0);
      this.#playFrom(isOver ? (facts.firstMs ?? 0) : facts.clockMs, true);
    }
  }

  changeSpeed() {
    if (this.#play) this.#playFrom(this.#play.clockMs, false);
  }

  /** The visitor has panned or zoomed. @param {View} view */
  look(view) {
    if (view.zoom === this.camera.view.zoom) this.controls.isFollowing = false;
    this.camera.hold(view);
    this.invalidate();
  }

  /** @param {number} levels */
  zoomBy(levels) {
    this.camera.zoomBy(levels);
    this.invalidate();
  }

  /** @param {number[]} pixels */
  panBy(pixels) {
    this.controls.isFollowing = false;
    this.camera.panBy(pixels);
    this.invalidate();
  }

  refit() {
    this.controls.isFollowing = false;
    if (this.frame) this.camera.release(this.frame.focus, this.#isSmooth);
    this.invalidate();
  }

  /** Draw again before the screen is next painted. */
  invalidate() {
    this.#isDirty = true;
    this.#schedule();
    this.#showStatus();
  }

  get #isSmooth() {
    return !this.panes[0]?.isSoftware;
  }

  #schedule() {
    if (this.#closing.signal.aborted) return;
    this.#animation ||= requestAnimationFrame(() => {
      this.#animation = 0;
      this.#render(performance.now());
    });
  }

  /** @param {Setup} setup */
  #feedFrom(setup) {
    if (setup.frame) {
      const bytes = Uint8Array.from(atob(setup.frame), (letter) => letter.charCodeAt(0));
      this.#show(withRows(unpack(bytes.buffer)));
    } else if (this.#feed) {
      this.#feed.update(setup);
    } else {
      const listener = {
        show: (/** @type {Frame} */ frame) => this.#show(frame),
        onGone: this.#onGone,
        onRefusal: this.#onRefusal,
        onJump: () => {
          this.#stopPlaying();
          this.#refusal = "";
          this.options.hover = null;
          this.story.end();
        },
        onBusy: () => this.#showStatus(),
      };
      this.#feed = new Feed(setup, listener, this.#closing.signal, this.options);
    }
  }

  #onGone = (/** @type {boolean} */ isGone) => {
    this.#isGone = isGone;
    this.#showStatus();
  };

  #onRefusal = (/** @type {string} */ message) => {
    this.#stopPlaying();
    this.#refusal = message;
    this.#resetFields();
    this.invalidate();
  };

  /** deck.gl and the city's ground. Frames wait for both. */
  async #load() {
    const params = this.setup.ground;
    const isWanted = () => same(params, this.setup.ground) && !this.#closing.signal.aborted;
    const fetchBoth = () => Promise.all([fetchPacked("map/ground", params), loadDeck()]);
    this.#isLoading = true;
    this.ground = undefined;
    this.camera.forget();
    if (this.frame) this.frame.topic = "";
    try {
      const both = await patiently(fetchBoth, this.#onGone, isWanted);
      if (!both || !isWanted()) return;
      this.ground = new Ground(both[0]);
      this.#setPaneCount(this.panes.length || 1);
      this.#isLoading = false;
      this.#look?.read(); // By now the address has lost the camera of another city.
      this.invalidate();
    } catch (error) {
      if (isWanted()) this.#onRefusal(/** @type {Error} */ (error).message);
    }
  }

  /** @param {Frame} frame @returns {Promise<void>} */
  #show(frame) {
    this.#coming?.drawn();
    return new Promise((drawn) => {
      this.#coming = { frame, drawn };
      this.invalidate();
    });
  }

  /** @param {number} count */
  #setPaneCount(count) {
    while (this.panes.length < count) this.panes.push(new Pane(this.holder, this));
    for (const pane of this.panes.splice(count)) pane.dispose();
  }

  /** Words and maps change together, here and nowhere else. @param {number} now */
  #render(now) {
    if (this.#isLoading) return;
    if (this.#coming) this.#setPaneCount(this.#coming.frame.panes.length);
    if (this.panes.some((pane) => pane.state === "starting")) return;
    if (this.#play && this.#tick(this.#play, now)) this.#isDirty = true;
    // A frame that leaves the fleet to the tracks waits for them, so that no vehicle vanishes.
    const isWaiting = this.#play && !this.#play.isReady;
    if (this.#coming && !isWaiting) {
      const { frame } = this.#coming;
      if (this.#play || !frame.facts.isPlaying) this.#adopt(frame, now);
      this.#coming.drawn();
      this.#coming = undefined;
      this.#isDirty = true;
    }
    if (this.#isDirty && this.frame && !isWaiting) {
      this.#isDirty = false;
      this.#draw(this.frame, now);
    }
    if (this.#play) this.#schedule();
    this.#showStatus();
  }

  /** @param {Frame} frame @param {number} now */
  #adopt(frame, now) {
    const isNewTopic = frame.topic !== this.frame?.topic;
    const isFirst = !this.frame?.topic;
    const isPause = Boolean(this.frame?.facts.isPlaying) && !frame.facts.isPlaying;
    const isChoice = !this.#play && frame.facts.chosenId !== this.frame?.facts.chosenId;
    if (String(stepOf(frame)) !== String(stepOf(this.frame))) this.#stepSince = now;
    this.frame = frame;
    for (const slot of this.root.querySelectorAll("[data-slot]")) {
      fill(slot, frame.slots[slot.getAttribute("data-slot") ?? ""] ?? "");
    }
    this.#resetFields();
    frame.panes.forEach((pane, at) => void this.panes[at].write(pane));
    if (!isNewTopic && !isFirst && !isPause) return;
    this.camera.resize(this.panes[0].size);
    // A picture that the script drew is laid out for its own view.
    const exactly = !this.#feed || Boolean(this.setup.fitsExactly);
    if (exactly) this.camera.isHeld = false;
    const widens = Boolean(this.#play) && !frame.facts.isLeisurely;
    const isInHand = this.controls.isFollowing || this.panes.some((p) => p.handles.isDragging);
    if (!isInHand)
      this.camera.bringIntoView(frame.focus, {
        flies: this.#isSmooth,
        widens,
        exactly: exactly || isPause || isChoice,
      });
  }

  /** @param {Frame} frame @param {number} now */
  #draw(frame, now) {
    const { facts } = frame;
    if (!facts.isPlaying) this.#paused = undefined;
    const play = this.#play ?? this.#paused;
    const stacks = frame.panes.map((pane) => {
      const { layers, isMoving } = atAge(pane.layers, now - this.#stepSince, facts.openingMs ?? 0);
      if (isMoving) this.invalidate();
      return play?.layersWith(layers, facts.tracked) ?? layers;
    });
    this.theme = themeOf(this.root);
    this.root.toggleAttribute("data-dark", this.theme.isDark);
    this.root.toggleAttribute("data-held", this.camera.isHeld);
    this.camera.resize(this.panes[0].size);
    const followed = this.controls.isFollowing && placeOf(facts.vehicle, stacks[0]);
    if (followed) this.camera.centreOn(followed);
    if (this.camera.advance(now)) this.invalidate();
    frame.panes.forEach((pane, at) => void this.panes[at].draw(pane, stacks[at]));
    const clockMs = play ? Math.round(play.clockMs) : facts.clockMs;
    this.controls.show(facts, clockMs, Boolean(this.#play));
    this.story.follow(facts);
    if (!this.#play) this.#look?.writeCamera();
    markTimeline(this.root, this.markedStops);
    Object.assign(this.holder.dataset, {
      request: facts.request ?? "",
      clockS: clockMs === undefined ? "" : String(clockMs / 1000),
      winner: frame.panes[0].winner,
      bounds: this.panes[0].viewport.getBounds().join(),
    });
  }

  /** A value that was not taken snaps back, though its slot's HTML is as it was. */
  #resetFields() {
    for (const field of this.root.querySelectorAll("[data-field]")) resetField(field);
  }

  #showStatus() {
    const hasFailed = this.panes.some((pane) => pane.state === "failed");
    const lacksTiles = this.#lacksTiles && Boolean(this.options.basemap);
    const fault = hasFailed ? NO_WEBGL : lacksTiles ? NO_TILES : "";
    const notice = this.#isGone ? GONE : this.#refusal || fault;
    setText(part(this.holder, ".gp-notice"), notice);
    this.root.toggleAttribute("data-ahead", Boolean(this.setup.restMs && this.#feed?.isAhead));
    const isBusy = this.#isLoading || this.#isDirty || Boolean(this.#feed?.isBusy);
    const text = String(this.#play ? !this.#play.isReady : isBusy && !this.#refusal);
    if (this.holder.ariaBusy !== text) this.holder.ariaBusy = text;
  }

  /** @param {number} clockMs @param {boolean} push */
  #playFrom(clockMs, push) {
    const [feed, { speed }, route] = [this.#feed, this.controls, this.setup.tracksRoute];
    if (!feed || !route || !this.frame) return;
    const play = new Play(
      clockMs,
      this.frame.facts.lastMs ?? 0,
      speed,
      async (from_ms, span_ms) => {
        const { vehicle } = feed.params;
        const params = { ...feed.runParams, vehicle, from_ms, span_ms, playing: speed };
        const isWanted = () => this.#play === play;
        return patiently(() => fetchPacked(route, params), this.#onGone, isWanted).catch(
          (error) => {
            if (isWanted()) this.#onRefusal(error.message);
          },
        );
      },
    );
    this.#play = play;
    this.#refusal = "";
    this.#askedAt = performance.now();
    this.story.end();
    this.options.playing = speed;
    feed.ask({ to_ms: Math.round(clockMs), prefer: this.frame.facts.request }, { push });
    this.controls.show(this.frame.facts, clockMs, true);
    this.invalidate();
  }

  /** @param {Play} play @param {number} now */
  #tick(play, now) {
    const [hasMoved, nextMs] = [play.tick(now), this.frame?.facts.nextMs ?? Infinity];
    const pauseMs = PLAY_FRAME_MS[play.clockMs >= nextMs ? 0 : 1];
    if (play.clockMs >= play.lastMs) {
      this.#pause();
    } else if (hasMoved && !this.#feed?.isBusy && now - this.#askedAt >= pauseMs) {
      this.#askedAt = now;
      this.#feed?.ask({ to_ms: Math.round(play.clockMs) });
    }
    return hasMoved;
  }

  #pause() {
    const clockMs = Math.round(this.#play?.clockMs ?? 0);
    this.#stopPlaying();
    this.#feed?.ask({ to_ms: clockMs });
    this.#showStatus();
  }

  #stopPlaying() {
    if (!this.#play) return;
    if (this.#play.isReady) this.#paused = this.#play;
    this.#play = undefined;
    this.options.playing = null;
    if (this.frame) this.controls.show(this.frame.facts, undefined, false);
  }
}

/** What a frame's motion is timed from. @param {Frame | undefined} frame */
function stepOf(frame) {
  return [frame?.topic, frame?.facts.walk?.step, frame?.facts.story?.beat];
}

/** @param {number | null | undefined} vehicle @param {Layer[]} layers */
function placeOf(vehicle, layers) {
  for (const { data } of layers.toReversed()) {
    const row = Array.isArray(data) && data.find((each) => each.p && each.vehicle === vehicle);
    if (row) return row.p;
  }
}

/** @type {WeakMap<HTMLElement, LiveMap>} */
const maps = new WeakMap();

/** Streamlit calls this again whenever the data differs. @param {{data: Setup, parentElement: HTMLElement}} component */
export default function liveMap({ data, parentElement }) {
  let map = maps.get(parentElement);
  if (map?.root.isConnected && map.setup.layout === data.layout) {
    map.update(data);
  } else {
    map?.dispose();
    const root = parentElement.appendChild(document.createElement("div"));
    root.className = "gp-live";
    map = new LiveMap(root, data);
    maps.set(parentElement, map);
  }
  const mounted = map;
  return () => void setTimeout(() => mounted.root.isConnected || mounted.dispose());
}
