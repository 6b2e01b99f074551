// Ranges of axes, and how a link writes them.

/**
 * @param {number} value
 * @param {Interval} edges
 */
export const within = (value, [low, high]) => Math.max(low, Math.min(high, value));

/**
 * Without digits that are finer than `resolution`.
 *
 * @param {number} value
 * @param {number} resolution
 */
export function roundedTo(value, resolution) {
  const unit = 10 ** Math.floor(Math.log10(resolution));
  return Number((Math.round(value / unit) * unit).toPrecision(15)) + 0; // the sum turns −0 into 0
}

/**
 * Where a zoom or a pan ends. A pan that meets an edge keeps its width, as far as that fits.
 *
 * @param {Interval} wanted
 * @param {Interval} before
 * @param {Interval} edges
 * @returns {Interval | null} Null if nothing is left of it, or too little to tell its ends apart.
 */
export function stoppedAt([low, high], before, edges) {
  const width = high - low;
  const isPan = width > 0.999 * (before[1] - before[0]);
  const shift = isPan ? Math.max(0, edges[0] - low) - Math.max(0, high - edges[1]) : 0;
  const [from, to] = [low, high].map((end) => within(roundedTo(end + shift, width / 500), edges));
  return to - from > 1e-9 * Math.abs(to) ? [from, to] : null;
}

/**
 * @param {string | undefined} text  As in `beta:0:1,mu:2:3`. A name without a range is passed over.
 * @returns {Record<string, Interval>}
 */
export function readRanges(text) {
  const parts = (text ?? "").split(",").map((part) => part.split(":"));
  return Object.fromEntries(parts.flatMap(([name, low, high]) => (high ? [[name, [Number(low), Number(high)]]] : [])));
}

/** @param {Record<string, Interval>} ranges */
export function writeRanges(ranges) {
  const parts = Object.entries(ranges).map(([name, ends]) => [name, ...ends].join(":"));
  return parts.join(",") || null;
}
