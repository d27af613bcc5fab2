import assert from "node:assert/strict";
import { test } from "node:test";
import * as paths from "../../geoprune/ui/map/js/paths.js";

const SIZE = { width: 100, height: 100 };
const points = (text) => text.split(" ").map((point) => point.split(",").map(Number));

test("a place is projected about the middle of the view, with north up", () => {
  const project = paths.projector({ longitude: 0, latitude: 0, scale: 1, ...SIZE });
  assert.deepEqual(project([90, 0]).map(Math.round), [178, 50]);
  assert.deepEqual(project([0, 85.0511]).map(Math.round), [50, -206]);
});

test("the distance to a piece is to its nearest point, even if it has no length", () => {
  assert.equal(paths.distanceToLine(5, 3, 0, 0, 10, 0), 3);
  assert.equal(paths.distanceToLine(13, 4, 0, 0, 10, 0), 5);
  assert.equal(paths.distanceToLine(3, 4, 0, 0, 0, 0), 5);
});

test("simplifying keeps the bends and the turns back, and drops the crossings", () => {
  assert.deepEqual(paths.simplified(points("0,0 5,0 10,0 10,5 10,10")), points("0,0 10,0 10,10"));
  assert.deepEqual(paths.simplified(points("0,0 10,0 5,0")), points("0,0 10,0 5,0"));
});

test("a shifted path keeps its distance to the right, round a corner and a turn back", () => {
  assert.deepEqual(paths.shifted(points("0,0 10,0 10,10"), 2), points("0,2 8,2 8,10"));
  assert.deepEqual(paths.shifted(points("0,0 10,0 0,0"), 2), points("0,2 10,2 10,-2 0,-2"));
});

test("only the part of a piece that is near the map is kept", () => {
  assert.deepEqual(paths.clipped([-120, 50], [80, 50], SIZE), points("-20,50 80,50"));
  assert.equal(paths.clipped([0, 200], [100, 200], SIZE), undefined);
});

test("samples are evenly spaced across a bend", () => {
  assert.deepEqual(paths.sampled(points("0,0 16,0 16,16"), 12, SIZE), points("0,0 12,0 16,8"));
});
