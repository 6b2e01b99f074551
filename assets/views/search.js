// The search for counterexamples. It depends on the seed alone, and goes on while sliders move and tabs change.

import { all, byData, element, onAction, setText, slot } from "../core/dom.js";
import { Loop } from "../core/requests.js";
import { known } from "../core/scenario.js";
import { change, encode, listen } from "../core/state.js";
import { explained } from "../core/tips.js";

/**
 * @typedef {{ theorem: string, claim: string, corrected: boolean, outcome: string, status: string, text: string,
 *   link: string | null }} Row
 * @typedef {{ status: string, findings: Row[], others: Row[], remarks: string[], is_finished: boolean }} Search
 * @typedef {{ progress?: number, so_far?: Search | null, trouble?: string, errors?: Record<string, string> }} News
 */

const bar = element("progress", { max: "1", "aria-label": "Progress of the search" });
let shownFindings = "";

export function startSearch() {
  if (!slot("search")) return;
  const loop = new Loop((/** @type {Search} */ found, /** @type {boolean} */ isLatest) => isLatest && show(found), {
    isQuiet: true,
    onNews: showNews,
  });
  /** @type {string | null} */
  let asked = null;
  onAction("search", () => turn("1", "end-search"));
  onAction("end-search", () => turn(null, "search"));

  listen("change", () => {
    const { view_search, seed } = known.query;
    const wanted = view_search === "1" ? encode(seed ? { seed } : {}) : null;
    if (wanted === asked) return;
    asked = wanted;
    loop.stop();
    showControls(asked === null ? "off" : "searching");
    setText(
      slot("search-status"),
      asked === null ? "" : "Searching all the sliders' ranges. That takes a minute or two.",
    );
    bar.setAttribute("value", "0");
    slot("search-findings").replaceChildren();
    shownFindings = "";
    if (asked !== null) loop.ask("search", asked);
  });
}

/**
 * @param {string | null} value
 * @param {string} next the action whose button takes the place of the one that was pressed
 */
function turn(value, next) {
  change({ view_search: value });
  byData("action", next).focus({ preventScroll: true });
}

/** @param {"off" | "searching" | "finished"} stage */
function showControls(stage) {
  const end = byData("action", "end-search");
  slot("search").dataset.stage = stage;
  byData("action", "search").hidden = stage !== "off";
  if (stage === "searching") end.before(bar);
  else bar.remove();
  end.hidden = stage === "off";
  setText(end, stage === "finished" ? "Close" : "Cancel");
  for (const button of all("[data-download]", slot("search"))) button.hidden = stage !== "finished";
}

/** @param {News} news */
function showNews({ progress, so_far, trouble, errors }) {
  if (progress) bar.setAttribute("value", String(progress));
  if (so_far) show(so_far);
  if (trouble || errors) setText(slot("search-status"), trouble ?? Object.values(errors ?? {}).join(" "));
}

/** @param {Search} search */
function show({ status, findings, others, remarks, is_finished }) {
  setText(slot("search-status"), status);
  if (is_finished) showControls("finished");
  // A link must not be replaced under the finger that is about to tap it.
  const content = JSON.stringify([findings, is_finished]);
  if (content === shownFindings) return;
  shownFindings = content;
  const title = element("summary", {}, "The other claims, the sharpness of the theorems, and the ranges");
  const hints = remarks.map((text) => element("p", { class: "hint" }, text));
  const rest = element("details", { class: "folded" }, title, ...others.map(row), ...hints);
  slot("search-findings").replaceChildren(...findings.map(row), ...(is_finished ? [rest] : []));
}

/** @param {Row} found */
function row({ theorem, claim, corrected, outcome, status, text, link }) {
  const whose = corrected ? `Our correction of ${theorem}: ` : `${theorem}: `;
  const open = link && element("a", { href: known.page.root + link.slice(1), target: "_blank" }, "Open it");
  return element(
    "div",
    { class: "search-row", "data-outcome": outcome },
    element("span", { class: "status" }, status),
    element(
      "div",
      {},
      element("p", { class: "claim" }, whose, ...explained(claim)),
      element("p", {}, `${text} `, open),
    ),
  );
}
