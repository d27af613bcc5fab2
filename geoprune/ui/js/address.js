// The address bar, which is the one place for the view, and the addresses of the server's routes.

/** @typedef {Record<string, string | number | null | undefined>} Params */

// Browsers refuse a page that rewrites its address more than about three times a second.
const WRITE_EVERY_MS = 350;

/** Changes that are waiting to be written. @type {Params} */
let waiting = {};
let timer = 0;
let isAhead = false;
let isTelling = false;
/** @type {(aside?: URLSearchParams) => void} */
let beforeLeaving = () => {};

/**
 * Relative to the page, so it is right behind a proxy and under a base path.
 * @param {string} route such as "map/frame"
 * @param {Params} [params] null leaves one out
 */
export function routeUrl(route, params = {}) {
  return patched(new URL(`api/${route}`, document.baseURI), params);
}

/**
 * Change some of the address's parameters. Streamlit does not hear of it until `tellStreamlit`.
 * @param {Params} changes null removes one
 * @param {{push?: boolean}} [options] `push` begins a new entry in the history
 */
export function writeAddress(changes, { push = false } = {}) {
  if (push) flush();
  isAhead ||= patched(new URL(location.href), changes).href !== location.href;
  Object.assign(waiting, changes);
  if (push || !timer) flush(push);
  timer ||= window.setTimeout(flush, WRITE_EVERY_MS);
}

/** Have the script run again on the address as it is now, if that is news. */
export function tellStreamlit() {
  flush();
  if (!isAhead) return;
  isAhead = false;
  isTelling = true;
  // Streamlit reads the address only on Back and Forward, and then leaves the history alone.
  dispatchEvent(new PopStateEvent("popstate"));
  isTelling = false;
}

/**
 * Go to another page or view of the app, with no reload.
 * @param {string | URL} link
 * @param {{aside?: URLSearchParams, replace?: boolean}} [how] `aside` is its parameters, if it is
 *   only a look at another run. With `replace`, Back does not return to the present view
 */
export function openLink(link, { aside, replace = false } = {}) {
  flush();
  beforeLeaving(aside);
  history[replace ? "replaceState" : "pushState"]({}, "", link);
  dispatchEvent(new PopStateEvent("popstate"));
}

/** @param {typeof beforeLeaving} listener called while the address is still the page's own */
export function onLeaving(listener) {
  beforeLeaving = listener;
}

/** The address's parameters, with those that wait to be written. */
export function currentParams() {
  return patched(new URL(location.href), waiting).searchParams;
}

/**
 * Listen for Back and Forward.
 * @param {(params: URLSearchParams) => void} listener
 * @returns {() => void} stops listening
 */
export function onAddress(listener) {
  const hear = () => {
    if (!isTelling) listener(new URLSearchParams(location.search));
  };
  addEventListener("popstate", hear);
  return () => removeEventListener("popstate", hear);
}

/**
 * Fill in or correct the address, with no entry in the history. What has changed since stays.
 * @param {Record<string, string>} seen the parameters that the server was sent
 * @param {Record<string, string>} meant those of the view that it shows
 */
export function completeAddress(seen, meant) {
  const url = new URL(location.href);
  for (const name of new Set([...Object.keys(meant), ...Object.keys(seen)])) {
    if ((url.searchParams.get(name) ?? undefined) === seen[name]) {
      patched(url, { [name]: meant[name] });
    }
  }
  if (url.href !== location.href) history.replaceState(history.state, "", url);
}

/** @param {URL} url @param {Params} changes */
function patched(url, changes) {
  for (const [name, value] of Object.entries(changes)) {
    if (value === null || value === undefined) url.searchParams.delete(name);
    else url.searchParams.set(name, String(value));
  }
  return url;
}

function flush(push = false) {
  const url = patched(new URL(location.href), waiting);
  forget();
  if (url.href !== location.href) history[push ? "pushState" : "replaceState"]({}, "", url);
}

function forget() {
  clearTimeout(timer);
  timer = 0;
  waiting = {};
}

/** Whatever is used next may run the script, which must know where the map has got to. */
function leaveMap(/** @type {Event} */ { target }) {
  const isMap = target instanceof Element && target.closest(".gp-live");
  // A click on something in the map that takes no focus gives it to the page around.
  const isAround = target instanceof Element && target.querySelector(".gp-live");
  if (!isMap && !isAround) tellStreamlit();
}

addEventListener("pointerdown", leaveMap, true);
addEventListener("focusin", leaveMap, true);
addEventListener("pagehide", () => {
  flush();
  beforeLeaving();
});
addEventListener("popstate", () => {
  forget();
  isAhead = false;
});
