// Draw many layers of dots and paths as one deck.gl layer of plain triangles.
//
// Software WebGL pays for every instance and every layer, and takes seconds to compile the shaders
// of paths. Here a dot and a straight piece are each a quad, which the shader rounds and smooths.

import { deck } from "./deck.js";

/** @import {Untyped} from "./types.js" */

/** To a vertex: its place and its place in the quad, its shape, and two colours. */
const WORDS = 10;
const CORNERS = [-1, -1, 1, -1, 1, 1, -1, -1, 1, 1, -1, 1];
const VERTEX_SHADER = `#version 300 es
in vec4 corners; // x and y in clip space, then in device pixels from the quad's middle
in vec4 shapes; // half a piece's length, or -1 for a nose; the outer and the inner radius; the load
in vec4 fills;
in vec4 edges;
out vec2 at;
flat out vec4 shape;
flat out vec4 fill;
flat out vec4 edge;
void main() {
  gl_Position = vec4(corners.xy, 0.0, 1.0);
  at = corners.zw;
  shape = shapes;
  fill = fills;
  edge = edges;
}`;
const FRAGMENT_SHADER = `#version 300 es
precision highp float;
in vec2 at;
flat in vec4 shape;
flat in vec4 fill;
flat in vec4 edge;
out vec4 colour;
float within(float radius, float away) { return clamp(radius - away + 0.5, 0.0, 1.0); }
void main() {
  float round_ = length(vec2(max(abs(at.x) - max(shape.x, 0.0), 0.0), at.y));
  float away = shape.x < 0.0 && min(at.x, at.y) > 0.0 ? max(at.x, at.y) : round_;
  colour = mix(edge, fill, within(shape.z, away));
  if (shape.w >= 0.0) {
    float turn = fract(atan(at.y - at.x, at.x + at.y) / 6.28319);
    float taken = turn < shape.w ? within(0.66 * shape.z - 0.9, round_) : 0.0;
    colour = mix(colour, edge, within(0.66 * shape.z, round_) * (1.0 - taken));
  }
  colour.a *= within(shape.y, away);
}`;

/** @type {Untyped} */
let InkLayer;

/** Quads in the order of drawing. Lengths are in CSS pixels, and colours from `packed`. */
export class Ink {
  #floats = new Float32Array(6 * WORDS * 512);
  #words = new Uint32Array(this.#floats.buffer);
  #end = 0;

  /** @param {{width: number, height: number}} size */
  constructor(size) {
    this.size = size;
  }

  /**
   * @param {number[]} point @param {number} outerPx @param {number} innerPx
   * @param {number} fill @param {number} edge
   * @param {number} heading degrees clockwise from north; below 0 for no nose
   * @param {number} load the share of a pie, in the edge's colour; below 0 for none
   */
  dot([x, y], outerPx, innerPx, fill, edge, heading, load) {
    const turn = ((Math.max(heading, 0) - 135) * Math.PI) / 180;
    const [reach, ratio] = [outerPx + 1, devicePixelRatio];
    const shape = [heading < 0 ? 0 : -1, outerPx * ratio, innerPx * ratio, load];
    this.#quad(x, y, Math.cos(turn), Math.sin(turn), reach, reach, shape, fill, edge);
  }

  /** @param {number[]} a @param {number[]} b @param {number} widthPx @param {number} colour */
  piece(a, b, widthPx, colour) {
    const [dx, dy, ratio] = [b[0] - a[0], b[1] - a[1], devicePixelRatio];
    const [half, reach, radius] = [Math.hypot(dx, dy) / 2, widthPx / 2 + 1, (widthPx / 2) * ratio];
    if (!half) return;
    const [x, y, shape] = [a[0] + dx / 2, a[1] + dy / 2, [half * ratio, radius, radius, -1]];
    this.#quad(x, y, dx / half / 2, dy / half / 2, half + reach, reach, shape, colour, colour);
  }

  /** @param {string} id @returns {Untyped} */
  layer(id) {
    InkLayer ??= inkLayerClass();
    return new InkLayer({ id, vertices: this.#floats.subarray(0, this.#end) });
  }

  /**
   * @param {number} x @param {number} y @param {number} cos @param {number} sin
   * @param {number} along @param {number} across
   * @param {number[]} shape @param {number} fill @param {number} edge
   */
  #quad(x, y, cos, sin, along, across, shape, fill, edge) {
    const [{ width, height }, reach] = [this.size, along + across];
    if (x < -reach || y < -reach || x > width + reach || y > height + reach) return;
    if (this.#end + 6 * WORDS > this.#floats.length) this.#grow();
    const [floats, words, ratio] = [this.#floats, this.#words, devicePixelRatio];
    for (let corner = 0; corner < CORNERS.length; corner += 2) {
      const u = CORNERS[corner] * along;
      const v = CORNERS[corner + 1] * across;
      const at = this.#end;
      floats[at] = (2 * (x + u * cos - v * sin)) / width - 1;
      floats[at + 1] = 1 - (2 * (y + u * sin + v * cos)) / height;
      floats[at + 2] = u * ratio;
      floats[at + 3] = v * ratio;
      for (let part = 0; part < 4; part++) floats[at + 4 + part] = shape[part];
      words[at + 8] = fill;
      words[at + 9] = edge;
      this.#end += WORDS;
    }
  }

  #grow() {
    const words = new Uint32Array(4 * this.#words.length);
    words.set(this.#words);
    [this.#words, this.#floats] = [words, new Float32Array(words.buffer)];
  }
}

/** @param {number[]} colour each part to 255 @param {number} [opacity] a share */
export function packed([red, green, blue, alpha = 255], opacity = 1) {
  return (red | (green << 8) | (blue << 16) | (Math.round(alpha * opacity) << 24)) >>> 0;
}

function inkLayerClass() {
  const { Model } = /** @type {Untyped} */ (globalThis).luma;
  const Base = /** @type {new () => Record<string, Untyped>} */ (deck.Layer);
  const attributes = [
    { attribute: "corners", format: "float32x4", byteOffset: 0 },
    { attribute: "shapes", format: "float32x4", byteOffset: 16 },
    { attribute: "fills", format: "unorm8x4", byteOffset: 32 },
    { attribute: "edges", format: "unorm8x4", byteOffset: 36 },
  ];
  return class extends Base {
    static layerName = "InkLayer";

    initializeState() {
      this.getAttributeManager().remove(["instancePickingColors"]);
      this.state.model = new Model(this.context.device, {
        id: this.props.id,
        vs: VERTEX_SHADER,
        fs: FRAGMENT_SHADER,
        topology: "triangle-list",
        bufferLayout: [{ name: "vertices", byteStride: 4 * WORDS, attributes }],
        isInstanced: false,
        disableWarnings: true,
      });
    }

    updateState() {
      const [{ vertices }, { state }] = [this.props, this];
      if (vertices === state.written || !vertices.length) return;
      if (vertices.byteLength > (state.buffer?.byteLength ?? 0)) {
        state.buffer?.destroy();
        state.buffer = this.context.device.createBuffer({ byteLength: 2 * vertices.byteLength });
        state.model.setAttributes({ vertices: state.buffer });
      }
      state.buffer.write(vertices);
      state.written = vertices;
    }

    finalizeState() {
      this.state.model.destroy();
      this.state.buffer?.destroy();
    }

    draw() {
      if (!this.props.vertices.length) return;
      this.state.model.setVertexCount(this.props.vertices.length / WORDS);
      this.state.model.draw(this.context.renderPass);
    }
  };
}
