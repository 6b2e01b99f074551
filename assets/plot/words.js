// The words on a plot, as elements over its canvas.

import { element } from "../core/dom.js";
import { theme } from "../core/theme.js";
import { explained } from "../core/tips.js";

/**
 * @typedef {{ kind: string, lines: string[], left: number, top: number }} Words
 * @typedef {{ lines: string[], x: number, y: number, rises?: boolean }} Caption  At shares of the area.
 * @typedef {{ text: string, x: number, y: number }} Label  At a point of the data.
 */

/**
 * @param {{ captions?: Caption[], labels?: Label[] }} figure
 * @param {ReturnType<typeof import("./frame.js").areaOf>} area
 * @param {[string, { title: { text: string }, anchor: string }][]} axes
 * @param {(axis: string) => ReturnType<typeof import("./frame.js").scaleOf>} scale
 * @returns {Words[]}
 */
export function wordsOn({ captions = [], labels = [] }, area, axes, scale) {
  const titles = axes.map(([name, { title, anchor }]) => {
    const [along, other] = [scale(name), scale(anchor)];
    const middle = along.start + along.length / 2;
    return name[0] === "x"
      ? { kind: "across", lines: [title.text], left: middle, top: other.start + other.length + 21 * theme().scale }
      : { kind: "up", lines: [title.text], left: other.start - 45 * theme().scale, top: middle };
  });
  return [
    ...titles.filter(({ lines }) => lines[0]),
    ...labels.map(({ text, x, y }) => ({
      kind: "label",
      lines: [text],
      left: scale("x").pixel(x),
      top: scale("y").pixel(y),
    })),
    ...captions.map(({ lines, x, y, rises }) => ({
      kind: rises ? "rising caption" : "caption",
      lines,
      left: area.left + x * area.width,
      top: area.top + (1 - y) * area.height,
    })),
  ];
}

/**
 * The style sheet says which point of each kind stands at `left` and `top`.
 *
 * @param {Words} words
 */
export function placedWords({ kind, lines, left, top }) {
  const node = element("div", { class: kind }, ...lines.map((line) => element("span", {}, line)));
  Object.assign(node.style, { left: `${left}px`, top: `${top}px` });
  return node;
}

/** @param {{ text: string, color: string, kind: "line" | "thin" | "dash" | "dot" | "area" | "ring" | "point" | "tick" }} entry */
export function legendEntry({ text, color, kind }) {
  const swatch = element("i", { class: kind });
  swatch.style.color = color;
  return element("span", {}, swatch, ...explained(text));
}
