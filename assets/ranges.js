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

// All of each `whole` series, and nearly all of the `paths`: one spike must not flatten the rest.
export function extent(whole, paths = []) {
  const pooled = new Float32Array(paths.reduce((size, path) => size + path.length, 0));
  let size = 0;
  for (const path of paths) for (const value of path) if (Number.isFinite(value)) pooled[size++] = value;
  const sorted = pooled.subarray(0, size).sort();
  const spared = Math.floor(size * 0.002);
  let [low, high] = size ? [sorted[spared], sorted[size - 1 - spared]] : [Infinity, -Infinity];
  for (const series of whole) {
    for (const value of series) if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return [low, high];
}
