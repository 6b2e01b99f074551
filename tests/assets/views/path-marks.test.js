import assert from "node:assert/strict";
import { test } from "node:test";

import { withPointsBetween } from "../../../assets/views/path-marks.js";

test("a leap is upright, also on a saved time, and none is drawn after the last", () => {
  const times = [0.05, 0.05, 3 * 0.1, 3 * 0.1, 0.7, 0.7, Number.NaN];
  const [x, y] = withPointsBetween([0, 0.3, 0.4], [1, 8, 9], times, [2, 3, 4, 8, 6, 7]);
  assert.deepEqual(x, [0, 0.05, 0.05, times[2], times[2], 0.3, 0.4]);
  assert.deepEqual(y, [1, 2, 3, 4, 8, 8, 9]);
});

test("a path without leaps keeps its points", () => {
  assert.deepEqual(withPointsBetween([0, 1], [5, 6]), [
    [0, 1],
    [5, 6],
  ]);
});
