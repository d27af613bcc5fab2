// What every page needs in the browser.

import { completeAddress } from "./address.js";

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

/** @param {{data: {seen: Record<string, string>, meant: Record<string, string>} | null}} component */
export default function frame({ data }) {
  if (data) completeAddress(data.seen, data.meant);
}
