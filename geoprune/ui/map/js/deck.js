// Load the deck.gl that pydeck ships, once.

import { routeUrl } from "../../js/address.js";

/** @import {Untyped} from "./types.js" */

/** All of deck.gl, once `loadDeck` has ended. @type {Untyped} */
export let deck;

/** @type {Promise<void> | undefined} */
let loading;

export function loadDeck() {
  loading ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = routeUrl("static/deck.js").href;
    script.onload = () => {
      deck = /** @type {Untyped} */ (globalThis).deck;
      resolve();
    };
    script.onerror = () => {
      loading = undefined;
      script.remove();
      reject(new TypeError("deck.gl could not be fetched."));
    };
    document.head.append(script);
  });
  return loading;
}

/** As a component, it gives the downloads a head start. A map that needs it tries again. */
export default function preload() {
  Promise.all([loadDeck(), import("./live.js")]).catch(() => {});
}
