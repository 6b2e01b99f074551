// Axis ranges that hold still while a slider moves, so that the eye sees the paths change and not the axes.

export class SteadyRanges {
  #kept = new Map();

  reset() {
    this.#kept.clear();
  }

  // Keeps the last range while the data fit it and fill enough of it.
  around(key, low, high) {
    if (!(low <= high)) return this.#kept.get(key) ?? [0, 1];
    if (high - low <= 1e-9 * Math.abs(high))
      [low, high] = high ? [low - Math.abs(low) / 10, high + Math.abs(high) / 10] : [0, 1];
    const last = this.#kept.get(key);
    if (last && last[0] <= low && high <= last[1] && high - low > 0.4 * (last[1] - last[0])) return last;
    const room = (high - low) * (last ? 0.2 : 0.06);
    const floor = low >= 0 ? -0.03 * high : -Infinity;
    this.#kept.set(key, [Math.max(low - room, floor), high + room]);
    return this.#kept.get(key);
  }
}

// The part of a series within these times, with the point before and the one after. All of it, without `times`.
export function during(times, t, values) {
  if (!times) return values;
  if (t.at(-1) < times[0]) return values.subarray(0, 0);
  const after = t.findIndex((time) => time >= times[1]);
  return values.subarray(
    Math.max(
      0,
      t.findLastIndex((time) => time <= times[0]),
    ),
    after < 0 ? undefined : after + 1,
  );
}

// All of each `whole` series, and nearly all of the `paths`: one spike must not flatten the rest.
export function extent(whole, paths = []) {
  const spared = Math.floor(paths.reduce((size, path) => size + path.length, 0) * 0.002);
  const [smallest, largest] = [-1, 1].map((side) => outermost(paths, side, spared + 1));
  let [low, high] = largest.length ? [smallest.at(-1), largest.at(-1)] : [Infinity, -Infinity];
  if (smallest[0] < 0) low = Math.min(low, Math.max(smallest[0], -Math.abs(high) / 2)); // a short dip below zero matters
  for (const series of whole) {
    for (const value of series) if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return [low, high];
}

// From the outside in. Sorting every value took a quarter of a frame's drawing.
function outermost(paths, side, count) {
  const kept = [];
  let bar = -Infinity;
  for (const path of paths) {
    for (let index = 0; index < path.length; index++) {
      const value = side * path[index];
      if (!(value > bar && value < Infinity)) continue;
      kept.splice(kept.findLastIndex((other) => other >= value) + 1, 0, value);
      if (kept.length > count) kept.pop();
      if (kept.length === count) bar = kept.at(-1);
    }
  }
  return kept.map((value) => side * value);
}
