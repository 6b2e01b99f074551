// On the Equations tab: what kind of model this is at the current values, and the matrices behind R0.

import { element, setText, slot } from "../core/dom.js";

/**
 * @typedef {{ classes: string[], F: string[][], V: string[][], caption: string }} Matrices
 * @param {{ facts: Record<string, string[]>, matrices: Matrices | null, about_totals: string }} structure
 */
export function showStructure({ facts, matrices, about_totals }) {
  const rows = Object.entries(facts).flatMap(([heading, lines]) => [
    element("dt", {}, heading),
    element("dd", {}, ...lines.map((line) => element("div", {}, line))),
  ]);
  slot("structure").replaceChildren(...rows);
  slot("matrices").replaceChildren(...(matrices ? nextGeneration(matrices) : []));
  setText(slot("about-totals"), about_totals);
}

/** @param {Matrices} matrices */
function nextGeneration({ classes, F, V, caption }) {
  const tables = [matrix("F: new infections", classes, F), matrix("V: transfers and losses", classes, V)];
  return [
    element("h2", {}, "The next-generation matrix"),
    element("div", { class: "matrices" }, ...tables),
    element("p", { class: "hint" }, caption),
  ];
}

/**
 * @param {string} title
 * @param {string[]} classes
 * @param {string[][]} rows
 */
function matrix(title, classes, rows) {
  const head = element("tr", {}, element("td"), ...classes.map((name) => element("th", { scope: "col" }, name)));
  const body = rows.map((row, index) =>
    element("tr", {}, element("th", { scope: "row" }, classes[index]), ...row.map((text) => element("td", {}, text))),
  );
  return element("table", {}, element("caption", {}, title), head, ...body);
}
