// Regimes, jumps and pulses on the plots of paths.

import { theme } from "../core/theme.js";

/**
 * @typedef {ArrayLike<number>} Series
 * @typedef {{ regime: number, text: string, stretches: [number, number][] }} Shade
 * @typedef {{ shades: Shade[], regime_count: number, pulse_times: Series, highlights_first_path: boolean }} Marks
 */

const SHADE = 0.13;

/**
 * A path through its saved values, and straight up or down at each leap before its last time.
 * @param {Series} t
 * @param {Series} values
 * @param {Series} times of the leaps, and then NaN
 * @param {Series} leaps the values before and after each
 * @returns {[number[], number[]]}
 */
export function withLeaps(t, values, times = [], leaps = []) {
  /** @type {[number[], number[]]} */
  const [x, y] = [[], []];
  let next = 0;
  for (let place = 0; place < t.length; place++) {
    for (; times[next] <= Math.fround(t[place]); next++) {
      x.push(times[next], times[next]);
      y.push(leaps[2 * next], leaps[2 * next + 1]);
    }
    x.push(t[place]);
    y.push(values[place]);
  }
  return [x, y];
}

/**
 * Several regimes share the height.
 * @param {Marks} marks
 * @param {[number, number]} range
 * @param {number} until
 */
export function markLayers({ shades, regime_count, pulse_times }, [low, high], until) {
  const height = (high - low) / regime_count;
  const shaded = shades.map(({ regime, stretches }, index) => {
    const [top, bottom] = [high - regime * height, high - (regime + 1) * height];
    const shapes = stretches
      .filter(([start]) => start < until)
      .map(([start, end]) => [start, Math.min(end, until)])
      .map(([start, end]) => [
        [start, end, end, start],
        [bottom, bottom, top, top],
      ]);
    return { lines: shapes, fill: true, color: shadeColour(index), opacity: SHADE };
  });
  const lines = Array.from(pulse_times, (time) => [
    [time, time],
    [high - 0.07 * (high - low), high],
  ]);
  return [...shaded, { lines, color: theme().text, width: 1.5 * theme().scale }].filter((layer) => layer.lines.length);
}

/** @param {Marks} marks */
export function markLegend({ shades, pulse_times, highlights_first_path }) {
  return [
    ...(highlights_first_path ? [{ text: "one path", color: theme().text, kind: "thin" }] : []),
    ...shades.map(({ text }, index) => ({ text, color: `${shadeColour(index)}40`, kind: "area" })),
    ...(pulse_times.length ? [{ text: "pulses", color: theme().text, kind: "tick" }] : []),
  ];
}

/** @param {number} index */
function shadeColour(index) {
  const { muted, regions } = theme();
  return [muted, ...regions][index % (1 + regions.length)];
}
