// The way between the lesson's steps. It counts from the address, so no quick press is lost.

import { currentParams, tellStreamlit, writeAddress } from "../js/address.js";

/** @typedef {{names: string[], shown: string, html: string}} NavigationData */

/** @type {Record<string, number>} */
const KEYS = { ArrowLeft: -1, ArrowRight: 1 };

/** @type {{data: NavigationData, root: HTMLElement} | undefined} */
let current;

/** @param {{data: NavigationData, parentElement: HTMLElement}} component */
export default function navigation({ data, parentElement }) {
  const isNew = !current || !parentElement.contains(current.root);
  const root = current && !isNew ? current.root : document.createElement("nav");
  current = { data, root };
  if (isNew) {
    Object.assign(root, { className: "gp-steps", ariaLabel: "Steps", innerHTML: data.html });
    root.addEventListener("click", ({ target }) => {
      const by = target instanceof HTMLElement && target.dataset.by;
      if (by) goBy(Number(by));
    });
    parentElement.append(root);
  }
  mark();
}

/** The place of the step in the address, which the script may not have heard of yet. @param {NavigationData} data */
function placeIn({ names, shown }) {
  const asked = names.indexOf(currentParams().get("step") ?? "");
  return asked < 0 ? names.indexOf(shown) : asked;
}

/** @param {number} steps */
function goBy(steps) {
  const name = current?.data.names[placeIn(current.data) + steps];
  if (name) goTo(name);
}

/** @param {string} step */
function goTo(step) {
  writeAddress({ step }, { push: true });
  tellStreamlit();
  mark();
}

function mark() {
  if (!current) return;
  const { data, root } = current;
  const at = placeIn(data);
  root.querySelectorAll("a").forEach((link, place) => {
    link.ariaCurrent = place === at ? "step" : null;
    link.classList.toggle("gp-passed", place < at);
    const row = link.parentElement;
    if (place === at && row) row.scrollLeft = link.offsetLeft - row.clientWidth / 2;
  });
  for (const button of root.querySelectorAll("button")) {
    button.disabled = !data.names[at + Number(button.dataset.by)];
  }
}

// Here and in the quiz's recap, a link to a step keeps the rest of the address.
addEventListener("click", (click) => {
  const link = click.target instanceof Element && click.target.closest("a[data-step]");
  if (!(link instanceof HTMLElement) || click.ctrlKey || click.metaKey || click.shiftKey) return;
  click.preventDefault();
  goTo(link.dataset.step ?? "");
});

addEventListener("keydown", (press) => {
  const isTaken = press.defaultPrevented || press.target instanceof HTMLInputElement;
  const isChord = press.altKey || press.ctrlKey || press.metaKey || press.shiftKey;
  if (current?.root.isConnected && press.key in KEYS && !isTaken && !isChord) goBy(KEYS[press.key]);
});
