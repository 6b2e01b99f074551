import assert from "node:assert/strict";
import { test } from "node:test";
import { outlines } from "../../../assets/plot/outlines.js";

const middles = [0, 1, 2, 3, 4];

/** How often the lines wind around a point, by the crossings of a ray to the right. */
function winding(lines, px, py) {
  let turns = 0;
  for (const [x, y] of lines) {
    for (let n = 1; n < x.length; n++) if (x[n] > px) turns += (y[n] > py) - (y[n - 1] > py);
  }
  return turns;
}

test("the outlines of any set of cells are closed, and wind once around just those cells", () => {
  let seed = 1;
  const coin = () => {
    seed = (seed * 48271) % 2147483647;
    return seed % 5 < 3;
  };
  for (let round = 0; round < 300; round++) {
    const cells = middles.map(() => middles.map(coin));
    const lines = outlines(middles, middles, (i, j) => cells[j][i]);
    for (const [x, y] of lines) assert.deepEqual([x[0], y[0]], [x.at(-1), y.at(-1)]);
    const inner = (middle) => 0.1 + 0.95 * middle; // the outermost cells are halves
    const filled = middles.map((j) => middles.map((i) => winding(lines, inner(i), inner(j))));
    assert.deepEqual(
      filled,
      cells.map((row) => row.map(Number)),
    );
  }
});

test("a straight side has no points between its corners", () => {
  assert.equal(outlines(middles, middles, (i) => i < 3)[0][0].length, 5);
});
