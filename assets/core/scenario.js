// The scenario that the controls show. It is ahead of the server's last answer while the server is at work.

import { encode, state } from "./state.js";

/** The same object as `state`, with its types. */
export const known = /** @type {State} */ (/** @type {unknown} */ (state));

export const isAnswered = () => known.panelQuery === encode(known.query);

/** The preset and what differs from it: in the server's spelling if it has answered, and otherwise as typed. */
export const shownChanges = () => (isAnswered() ? known.panel.changes : known.query);

/** @returns {Query} Every value. */
export function shownTexts() {
  if (isAnswered()) return known.panel.texts;
  const preset = known.page.presets[known.query.preset] ?? known.page.presets[known.panel.texts.preset];
  return { ...preset.texts, ...known.query };
}

/**
 * The edges of what a parameter or a start can be. An open edge is no value, so the slider's end stands for it.
 *
 * @param {string} name
 * @param {number} [lowestShown]  By an axis, which can reach nearer to that edge than the slider.
 * @returns {Interval}
 */
export function edgesOf(name, lowestShown = Number.POSITIVE_INFINITY) {
  const { domain, range } = known.page.inputs[name];
  const lower = domain.lower ?? Number.NEGATIVE_INFINITY;
  const nearestInside = Math.min(range[0], lowestShown > lower ? lowestShown : range[0]);
  return [domain.excludes_lower ? nearestInside : lower, domain.upper ?? Number.POSITIVE_INFINITY];
}
