// Finds places for the names of regions, clear of every line, dot and other name.

import { LINE, textSizes, textWidth } from "./type.js";

/**
 * @typedef {{ text: string, spots: number[][], holds: (x: number, y: number) => boolean }} Label
 *   It takes the first of its spots that has room within the region. Without one it is left to the legend.
 * @typedef {{ lines?: ArrayLike<number>[][], dots?: number[][], size?: number }} Layer
 * @typedef {ReturnType<typeof import("./frame.js").scaleOf>} Scale
 * @typedef {[left: number, top: number, right: number, bottom: number]} Box
 */

const CELL = 2; // pixels
const CLEARANCE = 2;

/**
 * @param {{ labels?: Label[], layers: Layer[] }} figure
 * @param {Scale} across
 * @param {Scale} up
 */
export function placedLabels({ labels, layers }, across, up) {
  if (!labels?.length) return [];
  const [taken, size] = [inkOf(layers, across, up), textSizes().label];
  return labels.flatMap(({ text, spots, holds }) => {
    const [halfWidth, halfHeight] = [textWidth(text, size) / 2 + CLEARANCE, (LINE * size) / 2];
    const boxAt = (/** @type {number[]} */ [x, y]) => around(across.pixel(x), up.pixel(y), halfWidth, halfHeight);
    const isInside = (/** @type {Box} */ [left, top, right, bottom]) =>
      [left, right].every((x) => [top, bottom].every((y) => holds(across.value(x), up.value(y))));
    const spot = spots.find((one) => isInside(boxAt(one)) && taken.isFree(boxAt(one)));
    if (!spot) return [];
    taken.add(boxAt(spot));
    return [{ text, x: spot[0], y: spot[1] }];
  });
}

/** @type {(x: number, y: number, halfWidth: number, halfHeight?: number) => Box} */
const around = (x, y, halfWidth, halfHeight = halfWidth) => [
  x - halfWidth,
  y - halfHeight,
  x + halfWidth,
  y + halfHeight,
];

/**
 * @param {Layer[]} layers
 * @param {Scale} across
 * @param {Scale} up
 */
function inkOf(layers, across, up) {
  const ink = new TakenCells(across.start + across.length, up.start + up.length);
  for (const { lines = [], dots = [], size: usual = 0 } of layers) {
    for (const [x, y, size = usual] of dots) if (size) ink.add(around(across.pixel(x), up.pixel(y), size / 2 + 1));
    for (const [x, y] of lines) {
      for (let index = 1; index < x.length; index++) {
        const [left, top] = [across.pixel(x[index - 1]), up.pixel(y[index - 1])];
        const [width, height] = [across.pixel(x[index]) - left, up.pixel(y[index]) - top];
        const steps = Math.ceil(Math.hypot(width, height) / CELL);
        for (let step = 0; step <= steps; step++)
          ink.add(around(left + (width * step) / steps, top + (height * step) / steps, 1));
      }
    }
  }
  return ink;
}

class TakenCells {
  /**
   * @param {number} width  In pixels.
   * @param {number} height
   */
  constructor(width, height) {
    this.rows = Array.from({ length: height / CELL + 1 }, () => new Uint8Array(width / CELL + 1));
  }

  /** @param {Box} box */
  add(box) {
    for (const cells of this.#under(box)) cells.fill(1);
  }

  /** @param {Box} box */
  isFree(box) {
    return !this.#under(box).some((cells) => cells.includes(1));
  }

  /** @param {Box} box */
  #under(box) {
    const [left, top, right, bottom] = box.map((pixel) => Math.max(0, Math.floor(pixel / CELL)));
    return this.rows.slice(top, bottom + 1).map((row) => row.subarray(left, right + 1));
  }
}
