// What every page needs in the browser.

import { completeAddress, currentParams, openLink } from "./address.js";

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

/** The parameters that every page shares. @type {string[]} */
let names = [];

// Streamlit's own links drop the parameters, and the script may not know where the map has got to.
addEventListener(
  "click",
  (event) => {
    const { target, ctrlKey, metaKey, shiftKey } = event;
    const link = target instanceof Element && target.closest('a[data-testid="stTopNavLink"]');
    if (!(link instanceof HTMLAnchorElement) || ctrlKey || metaKey || shiftKey) return;
    event.preventDefault();
    event.stopPropagation();
    const shared = [...currentParams()].filter(([name]) => names.includes(name));
    const page = link.pathname.slice(link.pathname.lastIndexOf("/") + 1) || "./";
    openLink(`${page}?${new URLSearchParams(shared)}`);
    link.blur();
  },
  true,
);

/** @param {{data: Record<"seen" | "meant", Record<string, string>> & {names: string[]}}} component */
export default function frame({ data }) {
  names = data.names;
  completeAddress(data.seen, data.meant);
}
