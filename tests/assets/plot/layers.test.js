import assert from "node:assert/strict";
import { test } from "node:test";
import { between } from "../../../assets/plot/layers.js";

test("a band has a gap where it is undefined, and runs off the axis where it is −∞", () => {
  const [first, second] = between([0, 1, 2, 3, 4], [1, 2, Number.NaN, Number.NEGATIVE_INFINITY, 3], [5, 6, 7, 8, 9]);
  assert.deepEqual(first[0], [0, 1, 1, 0]);
  assert.deepEqual(first[1], [1, 2, 6, 5]);
  assert.deepEqual(second[0], [3, 4, 4, 3]);
  assert.ok(Number.isFinite(second[1][0]) && second[1][0] < -1e100);
});
