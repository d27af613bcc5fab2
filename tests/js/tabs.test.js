import assert from "node:assert/strict";
import { test } from "node:test";
import { paramsOfTab, withPage } from "../../geoprune/ui/js/tabs.js";

const RULES = {
  names: ["vehicles", "request"],
  viewNames: ["request"],
  apart: ["snapshot"],
  ties: { camera: ["request"] },
};

/** The query that leads to the first page, after a visit to each in turn. */
function backToFirst(...visits) {
  const pages = visits.map((visit) => visit.split("?"));
  const trail = pages.reduce(
    (so, [page, query]) =>
      withPage(so, page, Object.fromEntries(new URLSearchParams(query)), RULES),
    { view: {}, pages: {} },
  );
  return String(new URLSearchParams(paramsOfTab(trail, pages.at(-1)[0], pages[0][0], RULES)));
}

test("a page gets its own choices back, with the run as it is now", () => {
  assert.equal(
    backToFirst("results?vehicles=5&view=why", "debug?vehicles=9&panel=Legs"),
    "vehicles=9&view=why",
  );
});

test("a choice that is tied to the request goes when the request changes", () => {
  assert.equal(backToFirst("?request=1&camera=x", "debug?request=1"), "request=1&camera=x");
  assert.equal(backToFirst("?request=1&camera=x", "debug?request=2"), "request=2");
});

test("a snapshot's request does not leak to another page", () => {
  assert.equal(backToFirst("?request=1", "debug?snapshot=abc&request=new"), "request=1");
});
