// What one click can do about a mistake.

import { outline } from "./outline.js";

const NAME = String.raw`[\p{L}_][\p{L}\p{N}_]*`;
const UNKNOWN = new RegExp(`^(${NAME}) is not defined\\.(?! Leave out dt)`, "u");
const SUGGESTED = /^“?([\p{L}\p{N}_]+)”? is not .* Did you mean ([\p{L}\p{N}_* ]+)\?$/u;

/**
 * @param {string} text
 * @param {Remark} mistake
 * @param {string[]} reserved  Names, and beginnings of names, that no parameter can have.
 * @returns {{ label: string, edit: Edit }[]}
 */
export function mendings(text, { line, message }, reserved) {
  const found = [];
  const [, wrong, right] = message.match(SUGGESTED) ?? [];
  const replacement = wrong && replacedInLine(text, line, wrong, right.includes("*") ? `(${right})` : right);
  if (replacement) found.push({ label: `Write ${right}`, edit: replacement });
  const name = message.match(UNKNOWN)?.[1];
  if (name && !reserved.some((word) => (word.endsWith("_") ? name.startsWith(word) : name === word)))
    found.push({ label: `Add ${name} as a parameter`, edit: withParameter(text, name) });
  return found;
}

/**
 * Only where the line has the word once: another can be a key, or a part of a label.
 *
 * @param {string} text
 * @param {number} line
 * @param {string} wrong
 * @param {string} right
 */
function replacedInLine(text, line, wrong, right) {
  const lines = text.split("\n");
  const word = new RegExp(String.raw`(?<![\p{L}\p{N}_])${wrong}(?![\p{L}\p{N}_])`, "gu");
  const places = [...(lines[line - 1] ?? "").matchAll(word)];
  if (places.length !== 1) return null;
  const start = lines.slice(0, line - 1).reduce((sum, one) => sum + one.length + 1, places[0].index);
  const isUnderPower = /^\s*(\^|\*\*|[²³])/.test(text.slice(start + wrong.length));
  if (right.startsWith("(") && isUnderPower) return null; // SI^2 can mean either of two things
  const needsBrackets = /(\/|\^|\*\*)\s*$/.test(text.slice(0, start));
  return { start, end: start + wrong.length, text: needsBrackets ? right : right.replace(/[()]/g, "") };
}

/**
 * Its value is selected, since only the author knows it.
 *
 * @param {string} text
 * @param {string} name
 * @returns {Edit}
 */
function withParameter(text, name) {
  const { entries } = outline(text);
  const key = /^\w+$/.test(name) ? name : `"${name}"`;
  /** @type {(place: number, before: string, after: string) => Edit} */
  const inserted = (place, before, after) => {
    const start = place + `${before}${key} = `.length;
    return { start: place, end: place, text: `${before}${key} = 1${after}`, selection: [start, start + 1] };
  };
  const headings = entries.filter((entry) => entry.isHeading);
  /** @type {(place: number) => number} */
  const endOfTableAt = (place) => {
    const lines = text.slice(0, headings.find(({ start }) => start > place)?.start).split("\n");
    while (lines.length > 1 && /^\s*(#|$)/.test(lines.at(-1) ?? "")) lines.pop();
    return lines.join("\n").length;
  };
  const first = entries.find(({ path, isHeading }) => path[0] === "parameters" && isHeading && path.length === 1);
  if (first) return inserted(endOfTableAt(first.start), "\n", "");
  const inRoot = entries.filter(({ path, start }) => path[0] === "parameters" && !(start >= headings[0]?.start));
  const inline = inRoot.find(({ path }) => path.length === 1);
  if (inline) return inserted(text.indexOf("{", inline.start) + 1, " ", inRoot.length > 1 ? "," : " ");
  return inserted(endOfTableAt(-1), inRoot.length ? "\nparameters." : "\n\n[parameters]\n", "");
}
