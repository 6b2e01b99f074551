// What the plots that take clicks and have lists for their axes share.

import { byData } from "../core/dom.js";
import { roundedTo, within } from "../core/intervals.js";
import { edgesOf, known } from "../core/scenario.js";

/**
 * The change to the scenario for a click along one axis: as precise as a pixel, and stopped at the domain's edge.
 *
 * @param {string} name
 * @param {{ value: number, perPixel: number, range: Interval }} place
 */
export function clicked(name, { value, perPixel, range }) {
  const rounded = known.page.inputs[name].domain.is_whole ? Math.round(value) : roundedTo(value, perPixel);
  return { [name]: String(within(rounded, edgesOf(name, range[0]))) };
}

/**
 * The list also remembers it, for when its choice swaps two axes.
 *
 * @param {string} setting
 * @param {string} name
 */
export function showChoice(setting, name) {
  const list = byData("select", setting);
  list.value = list.dataset.shown = name;
}
