// Flags in the theorem panel a conclusion that the evidence contradicts, whichever tab is open.

import { all } from "../core/dom.js";
import { Loop } from "../core/requests.js";
import { known } from "../core/scenario.js";
import { encode, isView, listen } from "../core/state.js";

const NOT_USED = ["T", "dt", "paths", "scheme"]; // a check chooses its own
const REST = 1200; // milliseconds without a change: a check is too slow to follow a slider
const RETRY = 3000; // the server makes one such check at a time

/** All that the evidence depends on. */
export const evidenceQuery = () =>
  encode(Object.entries(known.query).filter(([name]) => !isView(name) && !NOT_USED.includes(name)));

/** @param {string[]} theorems */
export function flagContradicted(theorems) {
  for (const node of all("[data-theorem]"))
    node.toggleAttribute("data-contradicted", theorems.includes(node.dataset.theorem));
}

export function startDisputes() {
  /** @type {string | null} */
  let asked = null;
  const loop = new Loop(show, { isQuiet: true });

  /** @param {number} delay */
  function ask(delay) {
    loop.stop();
    loop.askSoon("contradicted", asked, delay);
  }

  /**
   * @param {string[] | null} theorems
   * @param {boolean} isLatest
   */
  function show(theorems, isLatest) {
    if (!isLatest) return;
    if (theorems) flagContradicted(theorems);
    else ask(RETRY);
  }

  listen("change", () => {
    if (evidenceQuery() === asked) return;
    asked = evidenceQuery();
    flagContradicted([]);
    ask(REST);
  });
}
