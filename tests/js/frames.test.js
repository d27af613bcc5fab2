import assert from "node:assert/strict";
import { test } from "node:test";

// The address's module listens to the window as it loads.
globalThis.addEventListener = () => {};
const { merged, patiently, Refusal, rowsOf, unpack } = await import(
  "../../geoprune/ui/map/js/frames.js"
);

test("a frame's columns become rows", () => {
  const head = JSON.stringify({
    p: { $column: ["float32", 0, 4, 2] },
    vehicle: { $column: ["uint16", 16, 2, 1] },
  }).padEnd(96);
  const parts = [Uint32Array.of(96), new TextEncoder().encode(head)];
  parts.push(Float32Array.of(1.5, 2, 3, 4), Uint16Array.of(7, 9));
  const bytes = Uint8Array.from(parts.flatMap((part) => [...new Uint8Array(part.buffer)]));
  assert.deepEqual(rowsOf(unpack(bytes.buffer)), [
    { p: [1.5, 2], vehicle: 7 },
    { p: [3, 4], vehicle: 9 },
  ]);
});

test("steps that wait add up, and of a drag only the newest counts", () => {
  assert.deepEqual(merged({ by: 2 }, { by: -1 }), { by: 1 });
  assert.deepEqual(merged({ pickup: "1,1" }, { pickup: "2,2" }), { pickup: "2,2" });
});

test("a jump ends the steps and drags before it, and leaves the chosen vehicle", () => {
  const waiting = { by: 3, pickup: "1,1", choose: 5 };
  assert.deepEqual(merged(waiting, { to_ms: 9 }), { choose: 5, to_ms: 9 });
});

test("a refusal is not asked again, and does not mean that the server has gone", async () => {
  const heard = [];
  const refused = () => Promise.reject(new Refusal("No."));
  await assert.rejects(
    patiently(
      refused,
      (isGone) => heard.push(isGone),
      () => true,
    ),
    Refusal,
  );
  assert.deepEqual(heard, [false]);
});
