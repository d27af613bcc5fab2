// Draw a ScatterplotLayer of many like dots as WebGL's own points.
//
// deck.gl makes each dot an instance, and software WebGL pays for every instance as for a layer.

import { deck } from "./deck.js";

/** @import {Layer, Row, Untyped} from "./types.js" */

const LEAST_CROWD = 30;
const VERTEX_SHADER = `#version 300 es
in vec4 spots; // x and y in clip space; the outer and the inner radius in device pixels
in vec4 fills;
in vec4 edges;
flat out vec2 radii;
flat out vec4 fill;
flat out vec4 edge;
void main() {
  gl_Position = vec4(spots.xy, 0.0, 1.0);
  gl_PointSize = 2.0 * spots.z + 1.0;
  radii = spots.zw;
  fill = fills;
  edge = edges;
}`;
const FRAGMENT_SHADER = `#version 300 es
precision highp float;
flat in vec2 radii;
flat in vec4 fill;
flat in vec4 edge;
out vec4 colour;
void main() {
  float away = length(gl_PointCoord - 0.5) * (2.0 * radii.x + 1.0);
  colour = mix(fill, edge, clamp(away - radii.y + 0.5, 0.0, 1.0));
  colour.a *= clamp(radii.x - away + 0.5, 0.0, 1.0);
}`;

/** @type {Untyped} */
let CrowdLayer;

/** Whether `asPoints` can stand in for it, and would be worth it. @param {Layer} layer */
export function isCrowd(layer) {
  const { getPosition, getRadius, getLineWidth, getFillColor, getLineColor } = layer;
  return (
    layer.data.length >= LEAST_CROWD &&
    getPosition === "@@=p" &&
    [layer.radiusUnits, layer.lineWidthUnits].every((units) => units === "pixels") &&
    [getRadius, getLineWidth].every(Number.isFinite) &&
    [getFillColor, getLineColor].every(Array.isArray)
  );
}

/** @param {Layer} layer @param {Untyped} viewport */
export function asPoints(layer, viewport) {
  const radius = layer.getRadius * (layer.radiusScale ?? 1);
  const half = layer.stroked ? (layer.getLineWidth * (layer.lineWidthScale ?? 1)) / 2 : 0;
  const radii = [radius + half, radius - half].map((px) => px * devicePixelRatio);
  const opacity = (layer.opacity ?? 1) ** (1 / 2.2); // as deck.gl's own layers have it
  const faded = (/** @type {number[]} */ [r, g, b, a = 255]) => [r, g, b, a * opacity];
  CrowdLayer ??= crowdLayerClass();
  return new CrowdLayer({
    id: `CrowdLayer/${layer.id}`,
    data: layer.data,
    getSpot: (/** @type {Row} */ { p }) => {
      const [x, y] = viewport.project(p);
      return [(2 * x) / viewport.width - 1, 1 - (2 * y) / viewport.height, ...radii];
    },
    getFill: faded(layer.getFillColor),
    getEdge: faded(layer.stroked ? layer.getLineColor : layer.getFillColor),
  });
}

function crowdLayerClass() {
  const { Model } = /** @type {Untyped} */ (globalThis).luma;
  const Base = /** @type {new () => Record<string, Untyped>} */ (deck.Layer);
  return class extends Base {
    static layerName = "CrowdLayer";

    initializeState() {
      const attributes = this.getAttributeManager();
      const colour = (/** @type {"getFill" | "getEdge"} */ name) => ({
        size: 4,
        type: "unorm8",
        accessor: () => this.getCurrentLayer().props[name],
      });
      attributes.remove(["instancePickingColors"]);
      attributes.add({
        spots: { size: 4, accessor: "getSpot" },
        fills: colour("getFill"),
        edges: colour("getEdge"),
      });
      this.state.model = new Model(this.context.device, {
        id: this.props.id,
        vs: VERTEX_SHADER,
        fs: FRAGMENT_SHADER,
        topology: "point-list",
        bufferLayout: attributes.getBufferLayouts(),
        isInstanced: false,
        disableWarnings: true,
      });
    }

    draw() {
      this.state.model.setVertexCount(this.props.data.length);
      this.state.model.draw(this.context.renderPass);
    }
  };
}
