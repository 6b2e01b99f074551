// Zoom is part of the scenario. `view_zoom` has a range for each zoomed axis, under a key such as `paths.t`.

import { readRanges, writeRanges } from "./intervals.js";
import { known } from "./scenario.js";

const zoomed = () => readRanges(known.query.view_zoom);

/**
 * @param {string} key
 * @returns {Interval | undefined}
 */
export const zoomOf = (key) => zoomed()[key];

/** @param {string[]} plots */
export const isZoomed = (...plots) => Object.keys(zoomed()).some((key) => isOf(plots, key));

/**
 * This and the next give the change to the scenario.
 *
 * @param {Record<string, Interval>} ranges
 */
export const zoomedIn = (ranges) => ({ view_zoom: writeRanges({ ...zoomed(), ...ranges }) });

/** @param {string[]} plots */
export function zoomedOut(...plots) {
  const others = Object.entries(zoomed()).filter(([key]) => !isOf(plots, key));
  return { view_zoom: writeRanges(Object.fromEntries(others)) };
}

/**
 * @param {string[]} plots
 * @param {string} key
 */
const isOf = (plots, key) => plots.includes(key.split(".")[0]);
