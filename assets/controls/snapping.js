// A preset's value need not lie on a slider's steps. The nearest step stands for it, so the keys can return to it.

/** @typedef {{ low: number, step: number, presetValue: number }} Steps */

/**
 * @param {number} value
 * @param {Steps} steps
 */
export function positionOf(value, { low, step, presetValue }) {
  return value === presetValue ? tidy(low + step * Math.round((value - low) / step)) : value;
}

/**
 * @param {number} position
 * @param {Steps} steps
 */
export function valueAt(position, steps) {
  const isPresets = Math.abs(position - positionOf(steps.presetValue, steps)) < steps.step / 4;
  return isPresets ? steps.presetValue : tidy(position);
}

/**
 * @param {number} share  Of the track.
 * @param {Interval} range
 * @param {number} step
 */
export function positionAt(share, [low, high], step) {
  return Math.max(low, Math.min(high, tidy(low + step * Math.round((share * (high - low)) / step))));
}

/** @param {number} value */
function tidy(value) {
  return Number(value.toPrecision(12));
}
