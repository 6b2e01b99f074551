// The search for counterexamples. It keeps the seed with which it began, and so stays whatever else the user changes.

import { all, byData, element, onAction, setText, slot } from "../core/dom.js";
import { Loop } from "../core/requests.js";
import { known } from "../core/scenario.js";
import { bringIntoView } from "../core/scrolling.js";
import { change, encode, listen, replace } from "../core/state.js";
import { explained } from "../core/tips.js";

/**
 * @typedef {{ theorem: string, claim: string, corrected: boolean, outcome: string, status: string, text: string,
 *   link: string | null }} Row
 * @typedef {{ status: string, findings: Row[], others: Row[], remarks: string[], is_finished: boolean }} Search
 * @typedef {{ progress?: number, so_far?: Search | null, trouble?: string, errors?: Record<string, string> }} News
 */

const USUAL_SEED = "1";
const KEPT_ON_OPENING = ["view_mode", "view_theme", "view_sliders"];
const bar = element("progress", { max: "1", "aria-label": "Progress of the search" });
let shownFindings = "";
/** @type {string | null} The seed of the search that is shown. */
let asked = null;

export function startSearch() {
  if (!slot("search")) return;
  const loop = new Loop((/** @type {Search} */ found, /** @type {boolean} */ isLatest) => isLatest && show(found), {
    isQuiet: true,
    onNews: showNews,
  });
  asked = null;
  onAction("search", () => turn("1", "end-search"));
  onAction("end-search", () => turn(null, "search"));

  listen("change", (/** @type {{ restored?: boolean }} */ { restored }) => {
    const { view_search, view_search_seed, seed } = known.query;
    const wanted = view_search === "1" ? (view_search_seed ?? seed ?? USUAL_SEED) : null;
    if (wanted === asked) return;
    if (wanted && asked && !view_search_seed && !restored) {
      return queueMicrotask(() => change({ view_search_seed: asked }, { continues: true }));
    }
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
    if (asked !== null) loop.ask("search", encode({ seed: asked }));
  });
}

/**
 * @param {string | null} value
 * @param {string} next the action whose button takes the place of the one that was pressed
 */
function turn(value, next) {
  change({ view_search: value, view_search_seed: (value && known.query.seed) ?? null });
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
  const open = link && opener(link);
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

/**
 * It sets the values on this page, so that the findings stay beside them.
 *
 * @param {string} link  From the site's root.
 */
function opener(link) {
  const address = new URL(known.page.root + link.slice(1), location.href);
  address.searchParams.set("view_search", "1");
  address.searchParams.set("view_search_seed", asked ?? USUAL_SEED);
  const anchor = element("a", { href: address.href }, "Open it");
  anchor.addEventListener("click", (/** @type {MouseEvent} */ event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    const kept = Object.entries(known.query).filter(([name]) => KEPT_ON_OPENING.includes(name));
    replace(Object.fromEntries([...kept, ...address.searchParams]), { jump: true });
    bringIntoView(slot("tally"));
  });
  return anchor;
}
