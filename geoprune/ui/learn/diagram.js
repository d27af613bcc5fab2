// Show the server's SVG under its handles, and say what value a handle has been moved to.

/**
 * @typedef {{value: number, perPx: number, low: number, high: number}} Axis across, and then down
 * @typedef {import("./lesson.js").Values} Values
 * @typedef {{name: string, label: string, at: number[], colour: string, step: number, axes: Axis[], sets?: Values}} Handle
 * @typedef {{svg: string, size: number[], handles: Handle[]}} Drawing
 * @typedef {HTMLButtonElement & {handle: Handle, drawnWidth: number}} HandleElement
 */

/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const LEAST_KEY_PX = 5;

/**
 * Handles outlive a redraw, so that they keep the pointer and the focus.
 * @param {HTMLElement} frame @param {Drawing} drawing @param {(changes: Values) => void} set
 */
export function showDiagram(frame, { svg, size: [width, height], handles }, set) {
  frame.style.setProperty("--aspect", String(width / height));
  frame.querySelector("svg")?.remove();
  frame.insertAdjacentHTML("afterbegin", svg);
  for (const handle of handles) {
    const id = [handle.name, ...Object.values(handle.sets ?? {})].join("-");
    const found = frame.querySelector(`[data-handle="${id}"]`) ?? addHandle(frame, id, set);
    const element = /** @type {HandleElement} */ (found);
    Object.assign(element, { handle, drawnWidth: width, ariaLabel: handle.label });
    element.style.left = `${(100 * handle.at[0]) / width}%`;
    element.style.top = `${(100 * handle.at[1]) / height}%`;
    element.style.color = handle.colour;
  }
}

/** @param {HTMLElement} frame @param {string} id @param {(changes: Values) => void} set */
function addHandle(frame, id, set) {
  const element = /** @type {HandleElement} */ (document.createElement("button"));
  element.dataset.handle = id;
  element.title = "Drag, or use the arrow keys";
  element.onpointerdown = (down) => {
    const { handle, drawnWidth } = element;
    const scale = drawnWidth / frame.clientWidth;
    element.setPointerCapture(down.pointerId);
    element.onpointermove = ({ clientX, clientY }) =>
      set(moved(handle, [(clientX - down.clientX) * scale, (clientY - down.clientY) * scale]));
  };
  element.onlostpointercapture = () => {
    element.onpointermove = null;
  };
  element.onkeydown = (event) => {
    if (!(event.key in ARROWS)) return;
    event.preventDefault();
    event.stopPropagation();
    const { handle } = element;
    const distance = Math.max(handle.step / Math.abs(handle.axes[0].perPx), LEAST_KEY_PX);
    const pixels = ARROWS[event.key].map((way) => way * distance);
    set(moved(handle, pixels));
    // The next press may come before the answer to this one.
    const values = valuesAfter(handle, pixels);
    element.handle = {
      ...handle,
      axes: handle.axes.map((axis, at) => ({ ...axis, value: values[at] })),
    };
  };
  return frame.appendChild(element);
}

/** @param {Handle} handle @param {number[]} pixels */
function moved(handle, pixels) {
  return { ...handle.sets, [handle.name]: valuesAfter(handle, pixels) };
}

/** @param {Handle} handle @param {number[]} pixels */
function valuesAfter({ axes, step }, pixels) {
  return axes.map(({ value, perPx, low, high }, at) => {
    const snapped = Math.round((value + perPx * pixels[at]) / step) * step;
    return Math.min(Math.max(Number(snapped.toFixed(6)), low), high);
  });
}
