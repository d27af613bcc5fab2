// The offline page: choose a vehicle, pan and zoom. All that it shows is in the page already.

/** @type {(selector: string) => any} */
const find = (selector) => document.querySelector(selector);
/** @type {(selector: string) => any[]} */
const findAll = (selector) => [...document.querySelectorAll(selector)];

const REACH_PX = 22;
const DRAG_FROM_PX = 5;
const ZOOM_RANGE = 200;

/** @type {{sentences: string[][], vehicles: [string, number, ...string[]][], first: string, metres: number}} */
const data = JSON.parse(find("#data").textContent);
const [map, ring, choice] = ["#map", "#ring", "select"].map(find);
const frame = { width: map.viewBox.baseVal.width, height: map.viewBox.baseVal.height };
const pictures = new Map(findAll("[data-picture]").map((it) => [it.dataset.picture, it]));
const panels = new Map(findAll("[data-panel]").map((it) => [it.dataset.panel, it]));
const verdicts = new Map(data.vehicles.map(([id, ...verdict]) => [id, verdict]));
const dots = new Map(findAll("[data-vehicle]").map((dot) => [dot.dataset.vehicle, middleOf(dot)]));
/** The view's middle, and the map's units to one pixel. */
const view = { x: 0, y: 0, unit: 1 };
/** @type {Map<number, {x: number, y: number}>} */
const pointers = new Map();
let [shown, dragged] = [pictures.get(""), 0];

/** @param {SVGGraphicsElement} dot */
function middleOf(dot) {
  const { x, y, width, height } = dot.getBBox();
  return { x: x + width / 2, y: y + height / 2 };
}

/** The view that just holds the picture. */
function fitted() {
  const { a: scale, e: left, f: top } = shown.transform.baseVal.getItem(0).matrix;
  const room = Math.min(map.clientWidth / frame.width, map.clientHeight / frame.height);
  const [x, y] = [left + (scale * frame.width) / 2, top + (scale * frame.height) / 2];
  return { x, y, unit: scale / room, room };
}

/** @param {Partial<typeof view>} change */
function look(change) {
  const { x, y, unit } = Object.assign(view, change);
  const [width, height, fit] = [map.clientWidth * unit, map.clientHeight * unit, fitted()];
  map.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
  map.style.setProperty("--pin", unit * Math.min(fit.room, 1.1));
  map.classList.toggle("far", unit > 1.7 * Math.max(fit.room, 1) * fit.unit);
  if (ring.dataset.on) ring.setAttribute("r", 11 * unit);
  const most = 100 * unit * data.metres;
  const tens = 10 ** Math.floor(Math.log10(most));
  const metres = tens * ([5, 2].find((step) => step * tens <= most) ?? 1);
  find("#scale").textContent =
    metres < 1000 ? `${+metres.toPrecision(1)} m` : `${metres / 1000} km`;
  find("#scale").style.width = `${(100 * metres) / most}px`;
}

/** @param {{x: number, y: number}} pointer */
function placeUnder(pointer) {
  return new DOMPoint(pointer.x, pointer.y).matrixTransform(map.getScreenCTM().inverse());
}

/** @param {number} factor @param {{x: number, y: number}} [about] a place that stays put */
function zoom(factor, about = view) {
  const unit = Math.min(Math.max(view.unit / factor, 1 / ZOOM_RANGE), ZOOM_RANGE);
  const kept = unit / view.unit;
  look({ x: about.x + (view.x - about.x) * kept, y: about.y + (view.y - about.y) * kept, unit });
}

/** @param {string} id "" for none */
function verdictOf(id) {
  const [sentence, ...figures] = verdicts.get(id) ?? [];
  if (sentence === undefined) return verdicts.size ? "Choose any vehicle on the map." : "";
  const words = data.sentences[sentence].map((part, at) => part + (figures[at] ?? ""));
  return `Vehicle ${id}. ${words.join("")}`;
}

/** @param {string} id */
function choose(id) {
  const [before, dot, isDrawn] = [shown, dots.get(id), pictures.has(id)];
  shown = pictures.get(isDrawn ? id : "");
  for (const picture of pictures.values()) {
    picture.setAttribute("display", picture === shown ? "inline" : "none");
  }
  for (const label of shown.querySelectorAll("[data-at]")) {
    label.style.transformOrigin = label.dataset.at.replace(/\S+/g, "$&px");
  }
  choice.value = id;
  find('[data-testid="verdict"]').textContent = verdictOf(id);
  const lack = Object.assign(document.createElement("p"), {
    className: "quiet",
    textContent: "This page had no room for this vehicle's own picture and timeline.",
  });
  find("#panel").replaceChildren(isDrawn ? panels.get(id).content.cloneNode(true) : lack);
  map.classList.toggle("faded", isDrawn && id !== "");
  ring.dataset.on = dot && !isDrawn ? "yes" : "";
  for (const [name, value] of Object.entries({ cx: dot?.x, cy: dot?.y, r: 0 })) {
    ring.setAttribute(name, value ?? 0);
  }
  look(isDrawn && (shown !== before || !id) ? fitted() : {});
  if (dot && !isDrawn && !isInView(dot)) look(dot);
}

/** @param {{x: number, y: number}} place */
function isInView({ x, y }) {
  const [across, down] = [Math.abs(x - view.x) / view.unit, Math.abs(y - view.y) / view.unit];
  return across < map.clientWidth / 2 && down < map.clientHeight / 2;
}

/** A finger is wider than a dot. @param {MouseEvent} event */
function vehicleAt(event) {
  const hit = /** @type {Element} */ (event.target).closest("[data-vehicle]");
  if (hit) return hit.getAttribute("data-vehicle");
  const { x, y } = placeUnder(event);
  let [nearest, least] = ["", REACH_PX * view.unit];
  for (const [id, dot] of dots) {
    const distance = Math.hypot(dot.x - x, dot.y - y);
    if (distance < least) [nearest, least] = [id, distance];
  }
  return nearest;
}

/** One pointer pans, and two zoom as well. @param {PointerEvent} event */
function drag(event) {
  const last = pointers.get(event.pointerId);
  if (!last) return;
  const other = [...pointers.values()].find((pointer) => pointer !== last);
  const [right, down] = [event.x - last.x, event.y - last.y];
  pointers.set(event.pointerId, { x: event.x, y: event.y });
  dragged += Math.hypot(right, down);
  if (other) {
    const apart = (/** @type {typeof last} */ { x, y }) =>
      Math.hypot(x - other.x, y - other.y) || 1;
    zoom(apart(event) / apart(last), placeUnder(other));
  } else look({ x: view.x - right * view.unit, y: view.y - down * view.unit });
}

/** @param {KeyboardEvent} event */
function press(event) {
  const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[
    event.key
  ];
  const factor = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 }[event.key];
  if (step) look({ x: view.x + 60 * view.unit * step[0], y: view.y + 60 * view.unit * step[1] });
  else if (factor) zoom(factor);
  else if (event.key === "Escape") choose("");
  else return;
  event.preventDefault();
}

map.onpointerdown = (/** @type {PointerEvent} */ event) => {
  if (!pointers.size) dragged = 0;
  pointers.set(event.pointerId, { x: event.x, y: event.y });
};
addEventListener("pointermove", drag);
addEventListener("pointerup", (event) => pointers.delete(event.pointerId));
addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
map.onclick = (/** @type {MouseEvent} */ event) => {
  const id = dragged < DRAG_FROM_PX && vehicleAt(event);
  dragged = 0;
  if (id) choose(id);
};
map.onwheel = (/** @type {WheelEvent} */ event) => {
  event.preventDefault();
  zoom(2 ** (-event.deltaY / (event.deltaMode ? 10 : 300)), placeUnder(event));
};
map.onkeydown = press;
const [zoomIn, zoomOut, fit] = findAll("#zoom button");
zoomIn.onclick = () => zoom(1.5);
zoomOut.onclick = () => zoom(1 / 1.5);
fit.onclick = () => look(fitted());
choice.onchange = () => choose(choice.value);
choice.append(...[...verdicts.keys()].map((id) => new Option(id, id)));
find("#choice").hidden = !verdicts.size;
find("#zoom").hidden = false;
choose(pictures.has(data.first) ? data.first : "");
new ResizeObserver(() => look(fitted())).observe(find("#frame"));
