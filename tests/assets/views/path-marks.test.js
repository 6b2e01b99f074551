import assert from "node:assert/strict";
import { test } from "node:test";

import { withLeaps } from "../../../assets/views/path-marks.js";

test("a leap is upright, also on a saved time, and none is drawn after the last", () => {
  const times = Float32Array.of(0.05, 0.1, 0.7, Number.NaN);
  const [x, y] = withLeaps([0, 0.1, 0.2], [1, 8, 9], times, [2, 3, 4, 8, 6, 7]);
  assert.deepEqual(x, [0, times[0], times[0], times[1], times[1], 0.1, 0.2]);
  assert.deepEqual(y, [1, 2, 3, 4, 8, 8, 9]);
});

test("a path without leaps keeps its points", () => {
  assert.deepEqual(withLeaps([0, 1], [5, 6]), [
    [0, 1],
    [5, 6],
  ]);
});
