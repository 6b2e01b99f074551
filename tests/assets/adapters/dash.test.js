// Dash and the slider's elements are stand-ins here. The browser tests move the real ones.

import assert from "node:assert/strict";
import { test } from "node:test";
import { Slider, typeset } from "../../../assets/adapters/dash.js";

function recordDashCalls() {
  const calls = [];
  globalThis.dash_clientside = { set_props: (id, props) => calls.push([id, props]) };
  return calls;
}

function watchedSlider() {
  const listeners = {};
  const moves = [];
  const track = {
    thumb: null,
    querySelector: () => track.thumb,
    addEventListener: (type, listener) => Object.assign(listeners, { [type]: listener }),
  };
  globalThis.MutationObserver = class {
    constructor(listener) {
      listeners.mutation = listener;
    }
    observe() {}
  };
  const slider = new Slider("beta", track);
  slider.watch("β transmission", (value) => moves.push(value));
  function moveThumb(value) {
    track.thumb = { ariaValueNow: String(value) };
    listeners.mutation();
  }
  return { slider, track, listeners, moves, moveThumb };
}

test("a thumb that appears late gets its label, and that is no move", () => {
  const { track, moves, moveThumb } = watchedSlider();
  moveThumb(0.8);
  assert.equal(track.thumb.ariaLabel, "β transmission");
  assert.deepEqual(moves, []);
});

for (const type of ["pointerdown", "keydown"]) {
  test(`after a ${type} the thumb's moves are the user's, until the slider is placed`, () => {
    const calls = recordDashCalls();
    const { slider, listeners, moves, moveThumb } = watchedSlider();
    listeners[type]({});
    moveThumb(1e-10);
    slider.place(2, [0, 3]);
    moveThumb(2);
    assert.deepEqual(moves, [1e-10]);
    assert.deepEqual(calls, [[{ slider: "beta" }, { value: 2, min: 0, max: 3 }]]);
  });
}

test("a drag that goes on takes the slider back, and a pointer that passes over it does not", () => {
  const { listeners, moves, moveThumb } = watchedSlider();
  const pointer = (buttons, isCaptured) => ({ buttons, target: { hasPointerCapture: () => isCaptured } });
  listeners.pointermove(pointer(0, false));
  listeners.pointermove(pointer(1, false));
  moveThumb(1);
  listeners.pointermove(pointer(1, true));
  moveThumb(2);
  assert.deepEqual(moves, [2]);
});

test("a formula goes to Dash as Markdown with MathJax", () => {
  const calls = recordDashCalls();
  typeset("equations", "$$x$$");
  const props = { children: "$$x$$", mathjax: true, id: "equations-1" };
  assert.deepEqual(calls, [
    ["equations", { children: { namespace: "dash_core_components", type: "Markdown", props } }],
  ]);
});
