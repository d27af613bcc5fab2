// Change the page in place, so that the focus stays and a click under way is not lost.

/** @type {WeakMap<Element, string>} */
const filled = new WeakMap();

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
    if (!model.hasAttribute(name)) element.removeAttribute(name);
  }
  for (const { name, value } of model.attributes) {
    if (element.getAttribute(name) !== value) element.setAttribute(name, value);
  }
  if (element instanceof HTMLInputElement) element.checked = model.hasAttribute("checked");
  match(element, model);
}

/** An element that the layout is known to have. @param {Element} root @param {string} selector */
export function part(root, selector) {
  return /** @type {HTMLElement} */ (root.querySelector(selector));
}

/** @param {HTMLElement} element @param {string} text */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
