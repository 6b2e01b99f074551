// Plotly is a stand-in here. The browser tests zoom and pan the real one.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Graph, loadPlotly, toImage } from "../../../assets/adapters/plotly.js";

const scripts = [];
globalThis.document = { createElement: () => ({ remove() {} }), head: { append: (script) => scripts.push(script) } };

function drawnGraph() {
  const listeners = [];
  const events = [];
  const element = { hasZoomBox: false, addEventListener() {}, querySelector: () => element.hasZoomBox };
  globalThis.Plotly = {
    react(_element, _data, layout) {
      layout.xaxis.range = [40, 60];
      element._fullLayout = { xaxis: layout.xaxis, yaxis2: { range: [-3, 1] } };
      element.on = (name, listener) => listeners.push({ name, listener });
    },
  };
  const graph = new Graph(element, {
    onPan: (ranges) => events.push(["pan", ranges]),
    onZoom: (ranges) => events.push(["zoom", ranges]),
  });
  const layout = { xaxis: { range: [0, 100] } };
  graph.draw([], layout);
  const emit = (wanted, detail) => {
    for (const { name, listener } of listeners) if (name === wanted) listener(detail);
  };
  return { graph, element, layout, events, emit };
}

test("Plotly cannot write into the caller's layout", () => {
  assert.deepEqual(drawnGraph().layout, { xaxis: { range: [0, 100] } });
});

test("a zoom comes once, with both ends of the axes that changed, and an empty relayout is none", () => {
  const { graph, layout, events, emit } = drawnGraph();
  graph.draw([], layout);
  emit("plotly_relayout", { "xaxis.range[0]": 40 });
  emit("plotly_relayout", {});
  assert.deepEqual(events, [["zoom", { xaxis: [40, 60] }]]);
});

test("a box that is being drawn is no pan", () => {
  const { element, events, emit } = drawnGraph();
  emit("plotly_relayouting", { "yaxis2.range[1]": 1 });
  element.hasZoomBox = true;
  emit("plotly_relayouting", { "xaxis.range[0]": 40 });
  assert.deepEqual(events, [["pan", { yaxis2: [-3, 1] }]]);
});

test("Plotly is fetched once, and again after a failure; a PNG has twice the layout's resolution", async () => {
  const failed = loadPlotly();
  scripts[0].onerror();
  await assert.rejects(failed, /did not load/);
  globalThis.Plotly = { toImage: async (_figure, options) => options };
  const layout = { width: 1000, height: 680 };
  const images = Promise.all([toImage([], layout, "png"), toImage([], layout, "svg")]);
  scripts[1].onload();
  assert.deepEqual(await images, [
    { format: "png", ...layout, scale: 2 },
    { format: "svg", ...layout, scale: 1 },
  ]);
  assert.equal(scripts.length, 2);
});
