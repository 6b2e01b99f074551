// The outline of a set of cells in a grid, so that a region is one shape and not thousands.

/** For each side of a cell, anticlockwise: the neighbour beyond it, and the corners at which it starts and ends. */
const SIDES = [
  { beyond: [0, -1], from: [0, 0], to: [1, 0] },
  { beyond: [1, 0], from: [1, 0], to: [1, 1] },
  { beyond: [0, 1], from: [1, 1], to: [0, 1] },
  { beyond: [-1, 0], from: [0, 1], to: [0, 0] },
];

/**
 * A cell reaches half way to its neighbours. A hole runs the other way round, so that a fill leaves it empty.
 *
 * @param {ArrayLike<number>} x  The middles of the cells.
 * @param {ArrayLike<number>} y
 * @param {(column: number, row: number) => boolean} isInside
 * @returns {number[][][]} Each closed line, as its x and its y.
 */
export function outlines(x, y, isInside) {
  const width = x.length + 1; // corners are numbered row by row
  const leadsTo = borders(x.length, y.length, isInside);
  const found = [];
  for (const [first, onward] of leadsTo) {
    const corners = [];
    for (let corner = onward.pop(); corner !== undefined; corner = leadsTo.get(corner)?.pop()) corners.push(corner);
    if (!corners.length) continue;
    const turns = [first, ...corners].filter((corner, n, all) => corner - all[n - 1] !== all[n + 1] - corner);
    found.push([
      turns.map((corner) => edge(x, corner % width)),
      turns.map((corner) => edge(y, Math.floor(corner / width))),
    ]);
  }
  return found;
}

/**
 * @param {number} columns
 * @param {number} rows
 * @param {(column: number, row: number) => boolean} isInside
 */
function borders(columns, rows, isInside) {
  /** @type {Map<number, number[]>} */
  const leadsTo = new Map();
  /** @type {(i: number, j: number) => boolean} */
  const isCell = (i, j) => i >= 0 && j >= 0 && i < columns && j < rows && isInside(i, j);
  for (let j = 0; j < rows; j++) {
    for (let i = 0; i < columns; i++) {
      if (!isInside(i, j)) continue;
      for (const { beyond, from, to } of SIDES) {
        if (isCell(i + beyond[0], j + beyond[1])) continue;
        const [start, end] = [from, to].map(([right, up]) => (j + up) * (columns + 1) + i + right);
        leadsTo.set(start, [...(leadsTo.get(start) ?? []), end]);
      }
    }
  }
  return leadsTo;
}

/**
 * @param {ArrayLike<number>} middles
 * @param {number} index
 */
const edge = (middles, index) => (middles[Math.max(0, index - 1)] + middles[Math.min(middles.length - 1, index)]) / 2;
