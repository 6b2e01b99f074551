// How large a plot's words are, and where their lines break.

import { theme } from "../core/theme.js";

export const LINE = 1.2; // of the type's size
export const BETWEEN_PHRASES = " · ";
const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement("canvas").getContext("2d"));

/** In pixels. */
export function textSizes() {
  const { scale } = theme();
  return { title: 14 * scale, label: 13 * scale, caption: Math.max(11, Math.min(13.5, 12 * scale)) };
}

/**
 * @param {string} text
 * @param {number} size
 */
export function textWidth(text, size) {
  ruler.font = `${size}px ${theme().font}`;
  return ruler.measureText(text).width;
}

/**
 * One text, whose lines break between the phrases, and within one only if it is too long by itself.
 *
 * @param {string[]} phrases
 * @param {number} width
 * @param {number} size
 */
export function wrapped(phrases, width, size) {
  const joined = (/** @type {string[]} */ parts, /** @type {string} */ joint) => {
    /** @type {string[]} */
    const lines = [];
    for (const part of parts) {
      const longer = `${lines.at(-1)}${joint}${part}`;
      if (lines.length && textWidth(longer, size) <= width) lines[lines.length - 1] = longer;
      else lines.push(part);
    }
    return lines;
  };
  const brokenAt = (/** @type {string} */ joint) => (/** @type {string} */ line) =>
    textWidth(line, size) <= width ? [line] : joined(line.split(joint), joint);
  return joined(phrases.filter(Boolean), BETWEEN_PHRASES)
    .flatMap(brokenAt(BETWEEN_PHRASES))
    .flatMap(brokenAt("; "))
    .flatMap(brokenAt(" "))
    .join("\n");
}
