// A map's TextLayers, as elements: any script is legible, and each goes where it hides least.

import { nameAlong, stretchFor } from "./names.js";
import { sampled } from "./paths.js";
import { overlap, Room } from "./room.js";
import { themed } from "./theme.js";

/** @import {Layer, Row, Untyped} from "./types.js" */
/** @import {Box, Size} from "./room.js" */
/** @import {Theme} from "./theme.js" */
/** @typedef {Box & {anchor: number[], cost: number, name: string}} Spot */
/** @typedef {Box & {row: Row}} Placed */

const GAPS_PX = [11, 24, 44, 72, 110];
const SIDES = [0, 4, 2, 6, 1, 3, 5, 7].map((eighth) => [
  Math.sin((eighth * Math.PI) / 4),
  -Math.cos((eighth * Math.PI) / 4),
]);
const LINE_HEIGHT = 1.15;
const COSTS = { crossing: 30, perPx: 0.6, change: 4 };
/** A label this near to its mark needs no line to it. */
const LEAST_LEADER_PX = 18;
const ruler = new OffscreenCanvas(1, 1).getContext("2d");

export class Labels {
  /** Those that stand beside their marks, as the pointer meets them. @type {Placed[]} */
  placed = [];
  /** The spot that each label had, so that none jumps about. @type {Map<string, number[]>} */
  #earlier = new Map();
  /** @type {Map<string, number[]>} */
  #now = new Map();
  #family = "";
  #scale = 1;

  /** @param {HTMLElement} holder */
  constructor(holder) {
    this.holder = holder;
  }

  /**
   * @param {Layer[]} layers all of the map's @param {Untyped} viewport @param {Theme} theme
   * @param {Box[]} groundNames
   */
  place(layers, viewport, theme, groundNames) {
    const texts = layers.filter((layer) => layer["@@type"] === "TextLayer").toReversed();
    const map = /** @type {HTMLElement} */ (this.holder.parentElement);
    const [room, style] = [
      new Room(map, texts.length ? layers : [], viewport),
      getComputedStyle(map),
    ];
    for (const box of groundNames) room.spare(box);
    this.#family = style.fontFamily;
    this.#scale = Number(style.getPropertyValue("--label-scale")) || 1;
    [this.placed, this.#earlier, this.#now] = [[], this.#now, new Map()];
    const elements = texts.flatMap((layer) =>
      layer.data.flatMap((row, at) => {
        const made = row.path ? this.#name(row, at, layer, room) : this.#label(row, layer, room);
        const colour = `rgb(${themed(layer, theme).colour ?? layer.getColor})`;
        for (const { style } of made) {
          style.setProperty("--colour", colour);
          style.fontSize = `${this.#sizeOf(layer)}px`;
        }
        return made;
      }),
    );
    this.holder.replaceChildren(...elements);
  }

  /**
   * Along its path if either form of it fits there, and else beside.
   * @param {Row} row @param {number} at @param {Layer} layer @param {Room} room
   */
  #name(row, at, layer, room) {
    const [path, name] = [(row.path ?? []).map(room.project), `${layer.id} ${at}`];
    const forms = [row.label ?? "", ...(row.short ? [row.short] : [])];
    for (const label of forms) {
      const { width } = this.#measure(label, layer);
      const found = stretchFor(path, width - 4, this.#sizeOf(layer), room, this.#earlier.get(name));
      if (!found) continue;
      room.taken.push(...found.boxes);
      this.#now.set(name, found.points[found.points.length >> 1]);
      return [nameAlong(found, label)];
    }
    const points = sampled(path, 12, room.size);
    const anchors = points.filter((_, step) => step % Math.ceil(points.length / 12) === 0);
    return this.#label({ label: forms.at(-1) }, layer, room, anchors);
  }

  /**
   * @param {Row} row @param {Layer} layer @param {Room} room @param {number[][]} [points]
   * @returns {(HTMLElement | SVGElement)[]}
   */
  #label(row, layer, room, points = (row.along ?? [row.p ?? [0, 0]]).map(room.project)) {
    const size = this.#measure(row.label ?? "", layer);
    const spots = spotsFor(row, layer, size, points, room).filter((spot) => room.isFree(spot));
    for (const spot of spots) {
      spot.cost += room.under(spot) + (this.#earlier.has(spot.name) ? 0 : COSTS.change);
      const middle = leaderMiddle(spot);
      if (room.taken.some((other) => overlap(middle, other))) spot.cost += COSTS.crossing;
    }
    const [best] = spots.sort((a, b) => a.cost - b.cost);
    if (!best) return [];
    room.taken.push(best);
    this.#now.set(best.name, best.anchor);
    this.placed.push({ ...best, row });
    const needsLeader = Math.hypot(...leaderOf(best)) > LEAST_LEADER_PX || points.length > 1;
    return [...(needsLeader ? [leader(best)] : []), words(best, row.label ?? "", layer)];
  }

  /** @param {Layer} layer */
  #sizeOf(layer) {
    return Math.round(layer.getSize * this.#scale);
  }

  /** @param {string} label @param {Layer} layer @returns {Size} */
  #measure(label, layer) {
    const sizePx = this.#sizeOf(layer);
    const widths = label.split("\n").map((line, at) => {
      if (ruler) ruler.font = `${at ? 500 : 700} ${sizePx}px ${this.#family}`;
      return ruler?.measureText(line).width ?? 0;
    });
    const [across, down] = layer.isChip ? [12, 6] : [4, 2];
    return {
      width: Math.max(...widths) + across,
      height: widths.length * sizePx * LINE_HEIGHT + down,
    };
  }
}

/**
 * A label that was laid out elsewhere, or stands for its mark, stays put unless it clashes.
 * @param {Row} row @param {Layer} layer @param {Size} size @param {number[][]} points
 * @param {Room} room @returns {Spot[]}
 */
function spotsFor(row, layer, size, points, room) {
  let anchors = points.filter(([x, y]) => room.holds({ x, y, width: 0, height: 0 }));
  if (!anchors.length && row.stays) anchors = [onEdge(points[0], room.size)];
  const [dx, dy] = row.offset ?? layer.getPixelOffset;
  const clearPx = layer.isChip ? 5 : 0;
  return anchors.flatMap((anchor, rank) => {
    /** @param {number} right @param {number} down @param {number} cost */
    const spot = (right, down, cost) => {
      const name = `${layer.id} ${row.label} ${rank} ${right} ${down}`;
      return { x: anchor[0] + right, y: anchor[1] + down, ...size, anchor, cost, name };
    };
    const beside = GAPS_PX.slice(0, anchors.length > 1 ? 2 : undefined).flatMap((gap) =>
      SIDES.map(([across, down], side) =>
        spot(
          across * (gap + clearPx) + (Math.round(across) * size.width) / 2,
          down * (gap + clearPx) + (Math.round(down) * size.height) / 2,
          gap * COSTS.perPx + side / 4 + rank / 2,
        ),
      ),
    );
    return row.offset || layer.isPinned ? [spot(dx, dy, -1e9), ...beside] : beside;
  });
}

/** @param {number[]} point @param {Size} size */
function onEdge([x, y], { width, height }) {
  return [Math.min(Math.max(x, 0), width), Math.min(Math.max(y, 0), height)];
}

/** @param {Spot} spot @param {string} label @param {Layer} layer */
function words({ x, y, width, height }, label, layer) {
  const [element, [first]] = [document.createElement("b"), label.split("\n")];
  const strong = Object.assign(document.createElement("strong"), { textContent: first });
  element.append(strong, label.slice(first.length));
  element.className = layer.isChip ? "gp-chip" : "";
  if (layer.isChip) element.style.background = `rgb(${layer.getBackgroundColor})`;
  element.style.translate = `${Math.round(x - width / 2)}px ${Math.round(y - height / 2)}px`;
  return element;
}

/** From what is named to the nearest edge of its label. @param {Spot} spot */
function leaderOf({ x, y, width, height, anchor }) {
  return [
    Math.min(Math.max(anchor[0], x - width / 2), x + width / 2) - anchor[0],
    Math.min(Math.max(anchor[1], y - height / 2), y + height / 2) - anchor[1],
  ];
}

/** @param {Spot} spot */
function leader(spot) {
  const [[dx, dy], { anchor }] = [leaderOf(spot), spot];
  const element = document.createElement("i");
  Object.assign(element.style, {
    width: `${Math.hypot(dx, dy)}px`,
    translate: `${anchor[0]}px ${anchor[1]}px`,
    rotate: `${Math.atan2(dy, dx)}rad`,
  });
  return element;
}

/** @param {Spot} spot @returns {Box} */
function leaderMiddle(spot) {
  const [dx, dy] = leaderOf(spot);
  const size = { width: Math.abs(dx) * 0.6, height: Math.abs(dy) * 0.6 };
  return { x: spot.anchor[0] + dx / 2, y: spot.anchor[1] + dy / 2, ...size };
}
