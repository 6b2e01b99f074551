// Plotly is a stand-in here. The browser tests check the same readings against the real one.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Graph, toImage } from "../../../assets/adapters/plotly.js";

const FULL_LAYOUT = {
  width: 800,
  height: 600,
  _size: { l: 62, t: 6, w: 690, h: 554 },
  xaxis: { _offset: 62, _length: 500, range: [0, 100] },
  yaxis2: { _offset: 200, _length: 170, range: [-3, 1] },
  font: { size: 13 },
};

function drawnGraph() {
  const listeners = [];
  const events = [];
  globalThis.Plotly = {
    react(element, _data, layout) {
      layout.xaxis.range = [40, 60];
      element._fullLayout = FULL_LAYOUT;
      element.on = (name, listener) => listeners.push({ name, listener });
    },
  };
  const graph = new Graph({}, { onDrawn: () => events.push("drawn"), onRelayout: (isZoom) => events.push(isZoom) });
  const layout = { xaxis: { range: [0, 100] } };
  graph.draw([], layout);
  const emit = (wanted, detail) => {
    for (const { name, listener } of listeners) if (name === wanted) listener(detail);
  };
  return { graph, layout, events, emit };
}

test("a graph has no geometry until it is drawn", () => {
  const graph = new Graph({}, {});
  assert.equal(graph.isDrawn, false);
  assert.throws(() => graph.frame, /not been drawn/);
});

test("the frame, the ranges and an axis come from Plotly's private fields", () => {
  const { graph } = drawnGraph();
  assert.equal(graph.isDrawn, true);
  assert.deepEqual(graph.frame, { width: 800, height: 600, area: { left: 62, top: 6, width: 690, height: 554 } });
  assert.deepEqual(graph.ranges, { xaxis: [0, 100], yaxis2: [-3, 1] });
  assert.deepEqual(graph.axis("yaxis2"), { start: 200, length: 170, range: [-3, 1] });
  assert.equal(graph.axis("yaxis3"), undefined);
});

test("Plotly cannot write into the caller's layout", () => {
  assert.deepEqual(drawnGraph().layout, { xaxis: { range: [0, 100] } });
});

test("each event comes once however often the graph is drawn, and an empty relayout is no zoom", () => {
  const { graph, layout, events, emit } = drawnGraph();
  graph.draw([], layout);
  emit("plotly_afterplot");
  emit("plotly_relayout", { "xaxis.range[0]": 40 });
  emit("plotly_relayout", {});
  assert.deepEqual(events, ["drawn", true, false]);
});

test("a PNG has twice the layout's resolution, and an SVG its size", async () => {
  globalThis.Plotly = { toImage: async (_figure, options) => options };
  const layout = { width: 1000, height: 680 };
  assert.deepEqual(await toImage([], layout, "png"), { format: "png", width: 1000, height: 680, scale: 2 });
  assert.deepEqual(await toImage([], layout, "svg"), { format: "svg", width: 1000, height: 680, scale: 1 });
});
