import assert from "node:assert/strict";
import { test } from "node:test";
import { readRanges, roundedTo, stoppedAt, writeRanges } from "../../../assets/core/intervals.js";

test("a value keeps the digits that its resolution can tell, at any size", () => {
  assert.equal(roundedTo(0.80123456, 0.004), 0.801);
  assert.equal(roundedTo(0.80123456, 0.000004), 0.801235);
  assert.equal(roundedTo(3.456789e-10, 2e-13), 3.457e-10);
  assert.equal(roundedTo(1234567, 3000), 1235000);
  assert.equal(String(roundedTo(-0.0001, 0.01)), "0");
});

test("a pan stops at an edge with its width, and a zoom is cut there", () => {
  assert.deepEqual(stoppedAt([-1, 2], [0, 3], [0, 4]), [0, 3]);
  assert.deepEqual(stoppedAt([2, 5], [0, 3], [0, 4]), [1, 4]);
  assert.deepEqual(stoppedAt([-5, 9], [0, 3], [0, 4]), [0, 4]);
  assert.deepEqual(stoppedAt([-0.1, 1], [-0.2, 3], [0, 4]), [0, 1]);
  assert.equal(stoppedAt([-0.2, -0.1], [-0.2, 3], [0, 4]), null);
  assert.equal(stoppedAt([1, 1 + 1e-12], [0, 3], [0, 4]), null);
});

test("ranges come back from a link as they went in", () => {
  const ranges = { "paths.t": [0, 1e21], "log.I": [-3.5, 0] };
  assert.deepEqual(readRanges(writeRanges(ranges)), ranges);
  assert.deepEqual([readRanges("beta"), readRanges(undefined), writeRanges({})], [{}, {}, null]);
});
