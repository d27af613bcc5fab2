// The Share menu's link, and its report of how the map is framed.

import { tellStreamlit } from "../js/address.js";

const MAP = '[data-testid="geoprune-map"]';
const PANE = ".gp-map";
const SETTLE_MS = 150;

/** What each open menu has reported. @type {WeakMap<Element, string>} */
const reported = new WeakMap();

/** @param {HTMLInputElement} box @param {Element} status */
async function copy(box, status) {
  box.value = location.href;
  box.select();
  let isCopied = true;
  try {
    await navigator.clipboard.writeText(box.value);
  } catch {
    // A page that is served over plain HTTP, as to a class, has no clipboard of that kind.
    isCopied = document.execCommand("copy");
  }
  status.textContent = isCopied ? "Copied." : "Press Ctrl+C to copy it.";
}

/**
 * @param {{parentElement: HTMLElement, setStateValue: (name: string, value: string) => void}} menu
 */
export default function share({ parentElement, setStateValue }) {
  const box = /** @type {HTMLInputElement} */ (parentElement.querySelector("input"));
  const button = /** @type {HTMLElement} */ (parentElement.querySelector("button"));
  const status = /** @type {Element} */ (parentElement.querySelector('[role="status"]'));
  const map = document.querySelector(MAP);

  // The wheel and the arrow keys can still move the map while the menu is open.
  function report() {
    tellStreamlit();
    box.value = location.href;
    const framing = `${map?.getAttribute("data-bounds")},${map?.querySelector(PANE)?.clientWidth}`;
    if (reported.get(box) === framing) return;
    reported.set(box, framing);
    setStateValue("framing", framing);
  }

  let timer = 0;
  const watcher = new MutationObserver(() => {
    clearTimeout(timer);
    timer = window.setTimeout(report, SETTLE_MS);
  });
  if (map) watcher.observe(map, { attributeFilter: ["data-bounds", "data-request"] });
  button.onclick = () => copy(box, status);
  box.onfocus = () => box.select();
  report();
  return () => {
    watcher.disconnect();
    clearTimeout(timer);
  };
}
