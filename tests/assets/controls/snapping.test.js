import assert from "node:assert/strict";
import { test } from "node:test";
import { positionOf, valueAt } from "../../../assets/controls/snapping.js";

const steps = { low: 0, step: 0.02, presetValue: 1.46502 };

test("the step nearest to the preset's value stands for it", () => {
  assert.equal(positionOf(1.46502, steps), 1.46);
  assert.deepEqual(
    [1.44, 1.46, 1.4800000000000002].map((position) => valueAt(position, steps)),
    [1.44, 1.46502, 1.48],
  );
});

test("a typed value keeps its own position", () => {
  assert.equal(positionOf(1.4651, steps), 1.4651);
});
