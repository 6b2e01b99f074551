// The grid and the numbers of an axis that moves with the data. Plotly is too slow for that during a drag.

import { theme } from "../core/theme.js";

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹";
const power = (exponent) =>
  `10${String(exponent)
    .replace("-", "⁻")
    .replace(/\d/g, (digit) => SUPERSCRIPTS[digit])}`;

// On a log axis the range and the ticks' values are logarithms.
export function ticks([low, high], most, isLog) {
  if (isLog && high - low < 2) {
    return ticks([10 ** low, 10 ** high], most - 1).map(({ value, text }) => ({ value: Math.log10(value), text }));
  }
  const least = Math.max((high - low) / most, isLog ? 1 : 0);
  const unit = 10 ** Math.floor(Math.log10(least));
  const step = unit * [1, 2, 5, 10].find((size) => size * unit >= least);
  const first = Math.ceil(low / step);
  const values = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, index) =>
    Number(((first + index) * step).toPrecision(15)),
  );
  if (values.length < 2 && most < 5) return ticks([low, high], most + 1, isLog);
  return values.map((value) => ({
    value,
    text: isLog && Math.abs(value) > 3 ? power(value) : numberText(isLog ? Number(`1e${value}`) : value),
  }));
}

function numberText(value) {
  const [mantissa, exponent] = value.toExponential().split("e");
  const isPlain = value === 0 || (exponent >= -4 && exponent < 5);
  return (isPlain ? String(value) : `${mantissa}×${power(Number(exponent))}`.replace(/^1×/, "")).replace("-", "−");
}

// `along` is the axis's own scale, and `other` that of the axis that it is anchored to.
export function paintTicks(context, settings, isUpright, along, other) {
  const { font, scale, text: ink, grid, line } = theme();
  const isRight = settings.side === "right";
  context.font = `${13 * scale}px ${font}`;
  context.textAlign = isUpright ? (isRight ? "left" : "right") : "center";
  context.textBaseline = isUpright ? "middle" : "top";
  const most = Math.max(3, Math.min(7, along.length / (30 * scale)));
  for (const { value, text } of ticks(along.range, most, settings.type === "log")) {
    const at = Math.round(along.pixel(value));
    context.fillStyle = text === "0" ? line : grid;
    context.fillRect(...(isUpright ? [other.start, at, other.length, 1] : [at, other.start, 1, other.length]));
    context.fillStyle = ink;
    const place = isUpright
      ? [isRight ? other.start + other.length + 3 : other.start - 3, at]
      : [at, other.start + other.length + 4];
    if (settings.showticklabels !== false) context.fillText(text, ...place, isUpright ? 43 * scale : undefined);
  }
}
