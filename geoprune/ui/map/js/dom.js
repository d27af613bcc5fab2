// Change the page in place, so that the focus stays and a click under way is not lost.

/** @type {WeakMap<Element, string>} */
const filled = new WeakMap();
/** Fields whose text has been changed and not yet entered. @type {WeakSet<EventTarget>} */
export const typedIn = new WeakSet();

/** @param {Element} element @param {string} html which the server has escaped */
export function fill(element, html) {
  if (filled.get(element) === html) return;
  filled.set(element, html);
  const template = document.createElement("template");
  template.innerHTML = html;
  match(element, template.content);
}

/** @param {Node} node @param {Node} model */
function match(node, model) {
  const wanted = [...model.childNodes];
  wanted.forEach((child, at) => {
    const old = node.childNodes[at];
    if (!old) node.appendChild(child);
    else if (old.nodeName !== child.nodeName) old.replaceWith(child);
    else if (old instanceof Element && child instanceof Element) matchElement(old, child);
    else if (old.nodeValue !== child.nodeValue) old.nodeValue = child.nodeValue;
  });
  while (node.childNodes.length > wanted.length) node.lastChild?.remove();
}

/** @param {Element} element @param {Element} model */
function matchElement(element, model) {
  for (const name of element.getAttributeNames()) {
    if (!model.hasAttribute(name) && name !== "open") element.removeAttribute(name);
  }
  for (const { name, value } of model.attributes) {
    if (element.getAttribute(name) !== value && name !== "open") element.setAttribute(name, value);
  }
  match(element, model);
  resetField(element);
}

/** Show the value that its HTML has, unless someone is typing in it. @param {Element} field */
export function resetField(field) {
  if (field instanceof HTMLSelectElement) {
    field.selectedIndex = Math.max(
      [...field.options].findIndex((one) => one.defaultSelected),
      0,
    );
  } else if (field instanceof HTMLInputElement) {
    field.checked = field.defaultChecked;
    if (!typedIn.has(field) && field.value !== field.defaultValue) field.value = field.defaultValue;
  }
}

/** An element that the layout is known to have. @param {Element} root @param {string} selector */
export function part(root, selector) {
  return /** @type {HTMLElement} */ (root.querySelector(selector));
}

/** @param {HTMLElement} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
