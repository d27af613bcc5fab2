// What every page needs in the browser: links that lose nothing, and a complete address.

import { completeAddress, currentParams, onLeaving, openLink } from "./address.js";
import { paramsOfTab, withPage } from "./tabs.js";

/** @import {Rules, Trail} from "./tabs.js" */

const TAB = 'a[data-testid="stTopNavLink"], a[data-testid="stSidebarNavLink"]';
const TRAIL = "geoprune-trail";

/** @type {Rules} */
let rules = { names: [], viewNames: [], apart: [], ties: {} };
let trail = storedTrail();
let lastOpened = "";

/** It is kept for the browser's tab, so that a reload does not lose the other pages. @returns {Trail} */
function storedTrail() {
  try {
    return { view: {}, pages: {}, ...JSON.parse(sessionStorage.getItem(TRAIL) ?? "{}") };
  } catch {
    return { view: {}, pages: {} };
  }
}

/** @param {URLSearchParams} [aside] */
function remember(aside) {
  if (!rules.names.length) return;
  const params = Object.fromEntries(currentParams());
  trail = withPage(trail, pageOf(location), params, rules, aside && Object.fromEntries(aside));
  try {
    sessionStorage.setItem(TRAIL, JSON.stringify(trail));
  } catch {
    // Storage is full or forbidden, so the trail lasts only until a reload.
  }
}

/** @param {{pathname: string}} place */
function pageOf({ pathname }) {
  const name = pathname.slice(pathname.lastIndexOf("/") + 1);
  return name === "explore" ? "" : name;
}

/** Streamlit's own links drop the parameters. @param {HTMLAnchorElement} tab */
function addressOf(tab) {
  remember();
  const params = paramsOfTab(trail, pageOf(location), pageOf(tab), rules);
  return `${pageOf(tab) || "./"}?${new URLSearchParams(params)}`;
}

/** @param {Event} event @param {string} selector */
function linkAt({ target }, selector) {
  const link = target instanceof Element && target.closest(selector);
  return link instanceof HTMLAnchorElement && rules.names.length ? link : undefined;
}

// A tab that is opened in a new window, or whose link is copied, has the parameters too.
addEventListener(
  "pointerdown",
  (event) => {
    const tab = linkAt(event, TAB);
    if (tab) tab.href = addressOf(tab);
  },
  true,
);

addEventListener(
  "click",
  (event) => {
    const link = linkAt(event, `${TAB}, a[data-in-app]`);
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    event.stopPropagation();
    const aside = "aside" in link.dataset ? new URLSearchParams(link.search) : undefined;
    openLink(link.matches(TAB) ? addressOf(link) : link.href, { aside });
    link.blur();
  },
  true,
);

// A clicked radio button or switch keeps the focus, and with it the arrow keys that step.
addEventListener(
  "pointerup",
  ({ target }) => {
    const keepsFocus = '[role="radiogroup"], [data-testid="stCheckbox"]';
    if (target instanceof Element && target.closest(keepsFocus)) setTimeout(dropFocus, 50);
  },
  true,
);

function dropFocus() {
  if (document.activeElement instanceof HTMLElement) document.activeElement.blur();
}

onLeaving(remember);

/**
 * @param {{data: Record<"seen" | "meant", Record<string, string>> & Rules & {
 *   page: string, open: {link: string, replace: boolean, id: string} | null,
 * }}} component `open` is a link that the script wants followed
 */
export default function shell({ data }) {
  rules = data;
  // Streamlit may call with the data of a page that has been left.
  if (data.page !== pageOf(location)) return;
  completeAddress(data.seen, data.meant);
  remember();
  if (!data.open || data.open.id === lastOpened) return;
  lastOpened = data.open.id;
  openLink(data.open.link, { replace: data.open.replace });
}
