// The Evidence tab: a verdict for each claim, the growth rate, and the step check.

import { evidenceQuery, flagContradicted } from "./disputes.js";
import { all, byData, element, find, on, onAction, setText, slot } from "../core/dom.js";
import { extinctionFigure } from "./extinction.js";
import { Plot } from "../plot/plot.js";
import { extent } from "../plot/ranges.js";
import { Loop } from "../core/requests.js";
import { bringIntoView } from "../core/scrolling.js";
import { queryWith, state } from "../core/state.js";
import { explained } from "../core/tips.js";

export function evidenceView() {
  const [plot, panel] = [new Plot(slot("extinction")), byData("panel", "evidence")];
  let [asked, stepAsked] = [null, null];
  const loop = new Loop((found, isLatest) => {
    if (!isLatest) return;
    panel.ariaBusy = false;
    showFindings(found);
  });
  const stepLoop = new Loop(showStepCheck);
  on("click", "[data-jump]", ({ dataset }) => bringIntoView(byData("evidence", dataset.jump)));
  onAction("step-check", () => stepLoop.ask("step-check", (stepAsked = queryWith())) && showStepCheck({ conclusion: "Checking…" }));

  function update() {
    if (stepAsked !== queryWith()) (stepLoop.stop(), slot("step-check").replaceChildren());
    const query = evidenceQuery();
    if (query === asked) return;
    stop();
    asked = query;
    panel.ariaBusy = true;
    for (const claims of all("[data-slot=claims]"))
      claims.replaceChildren(element("p", { class: "hint" }, "Checking…"));
    for (const name of ["tally", "invasion"]) slot(name)?.replaceChildren();
    loop.askSoon("evidence", asked, 300);
  }

  function stop() {
    asked = null;
    loop.stop();
  }

  function draw() {
    for (const example of all("[data-example]")) example.hidden = example.dataset.example !== state.panel.texts.preset;
    const holder = find("[data-example]:not([hidden]) [data-slot=printed]:empty");
    holder?.append(printedTable(state.page.presets[state.panel.texts.preset].printed));
    if (state.paths?.extinction) plot.show(extinctionFigure());
  }

  return { plot, draw, update, stop };
}

function printedTable(rows) {
  const head = ["Subject", "In the paper", "Recomputed", "Agreement"].map((text) => element("th", { scope: "col" }, text));
  const line = ([subject, ...texts]) => {
    const cells = [element("span", { class: "formula" }, ...explained(subject, "formula")), ...texts];
    return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
  };
  return element("table", {}, element("tr", {}, ...head), ...rows.map(line));
}

function showStepCheck({ findings = [], conclusion }) {
  const lines = findings.map((line) => element("li", {}, line));
  slot("step-check").replaceChildren(element("ul", {}, ...lines), element("p", {}, element("strong", {}, conclusion)));
  bringIntoView(slot("step-check"));
}

const verdicts = ({ claims }) => claims.filter((claim) => !claim.corrected).map((claim) => claim.verdict);
const applies = ({ verdict }) => verdict !== "not-applicable";
const isContradicted = (theorem) => verdicts(theorem).includes("contradicted");

function tally(theorems) {
  const count = (verdict) => `${theorems.flatMap(verdicts).filter((one) => one === verdict).length} ${verdict}`;
  const doubted = theorems.filter(isContradicted).map(({ id, label }) => element("button", { "data-jump": id }, label));
  const others = `${doubted.length ? " ·" : ","} ${count("inconclusive")}, ${count("supported")}.`;
  return [`Claims as printed: ${count("contradicted")}${doubted.length ? ":" : ""}`, ...doubted, others];
}

// What is contradicted comes first, and theorems that say nothing here are folded away.
function arrange(theorems) {
  const shown = theorems.filter(({ id }) => byData("evidence", id));
  const isSilent = ({ claims }) => !claims.some(applies);
  const [silent, applying] = [shown.filter(isSilent), shown.filter((theorem) => !isSilent(theorem))];
  applying.sort((a, b) => isContradicted(b) - isContradicted(a));
  slot("applying").append(...applying.map(({ id }) => byData("evidence", id)));
  slot("folded").append(...silent.map(({ id }) => byData("evidence", id)));
  slot("folded").parentElement.hidden = !silent.length;
  setText(slot("folded-title"), `These claim nothing at these values: ${silent.map(({ label }) => label).join(", ")}`);
}

function showFindings({ theorems, invasion }) {
  if (find("[data-evidence]")) slot("tally").replaceChildren(...tally(theorems));
  flagContradicted(theorems.filter(isContradicted).map(({ id }) => id));
  arrange(theorems);
  for (const { id, claims } of theorems)
    find("[data-slot=claims]", byData("evidence", id) ?? element("p"))?.replaceChildren(...findings(claims));
  slot("invasion")?.replaceChildren(
    ...invasion.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]),
  );
}

function findings(claims) {
  const isFirst = ({ verdict, corrected }) => verdict === "contradicted" && !corrected;
  const applying = claims.filter(applies).sort((a, b) => isFirst(b) - isFirst(a));
  const others = claims.filter((claim) => !applies(claim)).map(finding);
  if (!applying.length || !others.length) return [...applying.map(finding), ...others];
  const title = element("summary", {}, `${others.length} more, whose hypotheses are not met`);
  return [...applying.map(finding), element("details", { class: "folded" }, title, ...others)];
}

function finding({ claim, corrected, verdict, measured, reason, running, bound }) {
  return element(
    "div",
    { class: "finding", "data-verdict": verdict },
    element("span", { class: "status" }, verdict.replace("-", " ")),
    element(
      "div",
      {},
      element("p", { class: "claim" }, corrected && element("em", {}, "Our correction: "), ...explained(claim)),
      measured && element("p", {}, ...explained(`${measured}.`)),
      element("p", { class: "hint" }, ...explained(reason)),
    ),
    running.t.length > 1 && bound !== null && runningPlot(running, bound),
  );
}

function runningPlot({ t, value, low, high }, bound) {
  const late = Math.floor(t.length / 4); // the transient would flatten the rest
  const [least, most] = extent([low.subarray(late), high.subarray(late), [bound]]);
  const span = Math.max(most - least, 0.02 * Math.abs(bound)) || 1;
  const height = (y) => Math.max(-99, Math.min(99, 26 - (36 * (y - (least + most) / 2)) / span)).toFixed(1);
  const points = (ys) =>
    [...ys].flatMap((y, index) =>
      Number.isFinite(y) ? [`${((130 * t[index]) / t.at(-1)).toFixed(1)} ${height(y)}`] : [],
    );
  const path = (name, corners) => corners.length > 1 && element("path", { class: name, d: `M${corners.join("L")}` });
  return element(
    "svg",
    {
      viewBox: "0 0 130 52",
      role: "img",
      "aria-label": "The running value and its interval over time, with the bound dashed",
    },
    path("interval", [...points(low), ...points(high).reverse()]),
    path("bound", [`0 ${height(bound)}`, `130 ${height(bound)}`]),
    path("running", points(value)),
  );
}
