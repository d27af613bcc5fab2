// A map's conversation with its route: which view it is on, and the address that says so.

import { onAddress, tellStreamlit, writeAddress } from "../../js/address.js";
import { merged, patiently, ReadAhead, Refusal, withRows } from "./frames.js";

/** @import {Frame, Params, Setup} from "./types.js" */
/**
 * @typedef {object} Listener
 * @property {(frame: Frame) => Promise<void>} show ends when the frame has been drawn
 * @property {(isGone: boolean) => void} onGone
 * @property {(message: string) => void} onRefusal
 * @property {() => void} onJump the view was set from outside the map
 * @property {() => void} onBusy
 */

export class Feed {
  /** The view of the latest frame. @type {Record<string, string>} */
  params = {};
  isBusy = false;
  /** Gestures that have not been sent yet. @type {{gestures: Params, push: boolean}[]} */
  #waiting = [];
  /** Whether an entry in the history is due to a gesture that has changed nothing yet. */
  #owesEntry = false;
  #wasRefused = false;
  /** It counts the jumps, so that the answer to a question from before one is dropped. */
  #jumps = 0;
  #restTimer = 0;
  #ahead = new ReadAhead();

  /**
   * @param {Setup} setup @param {Listener} listener @param {AbortSignal} signal
   * @param {Params} options arguments that change how a view is drawn, and are no part of it
   */
  constructor(setup, listener, signal, options) {
    this.options = options;
    this.setup = setup;
    this.listener = listener;
    this.signal = signal;
    const page = location.pathname;
    const stop = onAddress((address) => location.pathname === page && this.#follow(address));
    signal.addEventListener("abort", stop);
    this.params = setup.params ?? {};
    queueMicrotask(() => this.ask());
  }

  /** Whether the map has gone on from the view that the script last showed. */
  get isAhead() {
    return !same(this.params, this.setup.params ?? {});
  }

  /** The parameters that say which run it is. */
  get runParams() {
    return this.#runOf(this.params);
  }

  /**
   * The script has run. Mostly it repeats a view that it was told of, which may be old by now.
   * @param {Setup} setup
   */
  update(setup) {
    const [before, params] = [this.setup, setup.params ?? {}];
    this.setup = setup;
    const isRevised = setup.revision && setup.revision !== before.revision;
    const isNews = setup.viewNames
      ? isRevised || this.#wasRefused || !same(this.#runOf(params), this.runParams)
      : setup.route !== before.route || !same(params, before.params ?? {});
    const hasOverlay = [setup, before].some(({ overlay }) => !same(overlay ?? {}, {}));
    if (isNews) {
      this.#jump(params);
      // A Play may have written a later place since the script was told.
      if (before.route === setup.route) this.#write(false);
    } else if (hasOverlay) this.ask();
  }

  /** @param {Params} [gestures] @param {{push?: boolean}} [how] `push` begins an entry in the history */
  ask(gestures = {}, { push = false } = {}) {
    const last = this.#waiting.at(-1);
    if (last && canMerge(last.gestures, gestures)) {
      [last.gestures, last.push] = [merged(last.gestures, gestures), last.push || push];
    } else {
      this.#waiting.push({ gestures, push });
    }
    if (Object.keys(gestures).length) clearTimeout(this.#restTimer);
    if (!this.isBusy) this.#work();
  }

  async #work() {
    this.isBusy = true;
    this.listener.onBusy();
    try {
      while (this.#waiting.length && !this.signal.aborted) await this.#askOnce();
    } finally {
      this.isBusy = false;
      this.listener.onBusy();
    }
  }

  async #askOnce() {
    const [[{ gestures, push }], jumps] = [this.#waiting.splice(0, 1), this.#jumps];
    const { route = "", params = {}, overlay } = this.setup;
    const isAsSet = !Object.keys(gestures).length && same(this.params, params);
    const question = { ...this.params, ...(isAsSet ? overlay : {}), ...this.options, ...gestures };
    const isWanted = () => jumps === this.#jumps && !this.signal.aborted;
    try {
      const frame = await patiently(
        () => this.#ahead.fetch(route, question),
        this.listener.onGone,
        isWanted,
      );
      if (!frame || !isWanted()) return;
      const before = this.params;
      if (Object.keys(frame.params).length) this.params = frame.params;
      else this.params = /** @type {Record<string, string>} */ (given({ ...before, ...gestures }));
      this.#wasRefused = false;
      if (Object.keys(gestures).length) this.#record(before, push);
      await this.listener.show(withRows(frame));
      if (gestures.by && !this.#waiting.length && isWanted()) {
        const by = Math.sign(Number(gestures.by)); // One step is mostly followed by another.
        this.#ahead.expect(route, { ...this.params, ...this.options, by });
      }
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.#wasRefused = !Object.keys(gestures).length;
      if (isWanted()) this.listener.onRefusal(error.message);
    }
  }

  /** @param {Record<string, string>} before @param {boolean} push */
  #record(before, push) {
    const { viewNames, restMs } = this.setup;
    if (!viewNames) return;
    // A drag may not have reached another corner yet, and its entry is still to be made.
    this.#owesEntry ||= push;
    if (!same(before, this.params)) this.#write(this.#owesEntry);
    clearTimeout(this.#restTimer);
    if (restMs !== undefined) {
      this.#restTimer = window.setTimeout(() => this.signal.aborted || tellStreamlit(), restMs);
    }
  }

  /** @param {boolean} push */
  #write(push) {
    const names = this.setup.viewNames ?? [];
    this.#owesEntry = false;
    writeAddress(Object.fromEntries(names.map((name) => [name, this.params[name]])), { push });
  }

  /** Back and Forward within one run need not wait for the script. @param {URLSearchParams} address */
  #follow(address) {
    const { viewNames } = this.setup;
    const { token: _, ...run } = this.runParams;
    if (!viewNames || Object.entries(run).some(([name, text]) => address.get(name) !== text))
      return;
    const view = [...address].filter(([name]) => viewNames.includes(name));
    this.#jump({ ...this.runParams, ...Object.fromEntries(view) });
  }

  /** @param {Record<string, string>} params */
  #jump(params) {
    this.#jumps++;
    this.listener.onJump();
    [this.params, this.#waiting, this.#owesEntry] = [params, [], false];
    clearTimeout(this.#restTimer);
    this.ask();
  }

  /** @param {Record<string, string>} params */
  #runOf(params) {
    const names = this.setup.viewNames ?? [];
    return Object.fromEntries(Object.entries(params).filter(([name]) => !names.includes(name)));
  }
}

/** @param {Params} a @param {Params} b */
export function same(a, b) {
  return Object.keys({ ...a, ...b }).every((name) => (a[name] ?? null) === (b[name] ?? null));
}

/** Each `edit` counts, in its order, but for the steps of one drag. @param {Params} earlier @param {Params} later */
function canMerge(earlier, later) {
  if (![earlier, later].every((gestures) => Object.keys(gestures).length)) return true;
  return earlier.edit === later.edit && (!later.edit || ("to" in earlier && "to" in later));
}

/** @param {Params} params */
function given(params) {
  return Object.fromEntries(Object.entries(params).filter(([, value]) => value !== null));
}
