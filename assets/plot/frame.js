// Where a layout puts its axes. Plotly arrives later, and lays its own exactly over these.

/**
 * @typedef {{ range: Interval, domain?: Interval }} AxisSettings  On a log axis the range is of logarithms.
 * @typedef {{ width: number, height: number, margin: Record<"l" | "r" | "t" | "b", number> }} Size
 */

const FAR = 1e5; // pixels; a canvas drops a line that reaches much further

/** @param {Size} size */
export function areaOf({ width, height, margin }) {
  return { left: margin.l, top: margin.t, width: width - margin.l - margin.r, height: height - margin.t - margin.b };
}

/**
 * @param {Size} size
 * @param {AxisSettings} settings
 * @param {boolean} isUpright
 */
export function scaleOf(size, { range, domain: [near, far] = [0, 1] }, isUpright) {
  const { left, top, width, height } = areaOf(size);
  const start = isUpright ? top + (1 - far) * height : left + near * width;
  const length = (far - near) * (isUpright ? height : width);
  const [from, to] = isUpright ? [range[1], range[0]] : range;
  const factor = length / (to - from);
  return {
    start,
    length,
    range,
    pixel: (/** @type {number} */ value) => start + Math.max(-FAR, Math.min(FAR, (value - from) * factor)),
    value: (/** @type {number} */ pixel) => from + (pixel - start) / factor,
  };
}
