// A panel's timeline or table of choices. The server writes it, with users' text escaped.

import { keyOf, STOP } from "../map/js/stops.js";

/** @import {LiveMap} from "../map/js/live.js" */

/**
 * @param {{
 *   parentElement: HTMLElement,
 *   data: {html: string},
 *   setTriggerValue: (name: string, value: string) => void,
 * }} component
 */
export default function showChoices({ parentElement, data, setTriggerValue }) {
  const box = /** @type {HTMLElement} */ (parentElement.querySelector(".gp-choices"));
  const hadFocus = box.contains(document.activeElement);
  box.innerHTML = data.html;
  box.onclick = ({ target }) => {
    const choice = target instanceof Element && target.closest("[data-choice]");
    if (choice) setTriggerValue("choice", choice.getAttribute("data-choice") ?? "");
  };
  box.onpointerover = ({ target }) => markOnMap(target instanceof Element && target.closest(STOP));
  box.onpointerleave = () => markOnMap(null);
  const chosen = box.querySelector('[aria-pressed="true"]');
  if (!(chosen instanceof HTMLElement)) return;
  if (hadFocus) chosen.focus({ preventScroll: true });
  reveal(box, chosen);
}

/** @param {Element | null | false} stop one of the timeline's */
function markOnMap(stop) {
  const holder = /** @type {{map?: LiveMap} | null} */ (document.querySelector("[data-panes]"));
  holder?.map?.markStops(stop instanceof SVGElement ? [keyOf(stop)] : []);
}

/**
 * Scroll the table alone: `scrollIntoView` would move the page as well.
 * @param {HTMLElement} box
 * @param {HTMLElement} cell
 */
function reveal(box, cell) {
  const [outer, inner] = [box.getBoundingClientRect(), cell.getBoundingClientRect()];
  box.scrollLeft += Math.max(inner.right - outer.right, 0) + Math.min(inner.left - outer.left, 0);
  box.scrollTop += Math.max(inner.bottom - outer.bottom, 0) + Math.min(inner.top - outer.top, 0);
}
