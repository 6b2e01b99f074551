// The Evidence tab: a verdict for each claim, the growth rate, and the step check.

import { all, byData, debounced, element, find, on, onAction, slot } from "../core/dom.js";
import { extinctionFigure } from "./extinction.js";
import { Plot } from "../plot/plot.js";
import { extent } from "../plot/ranges.js";
import { Loop } from "../core/requests.js";
import { encode, isView, queryWith, state } from "../core/state.js";
import { explained } from "../core/tips.js";

const NOT_USED = ["T", "dt", "paths", "scheme"]; // a check chooses its own

export function evidenceView() {
  const [plot, panel] = [new Plot(slot("extinction")), byData("panel", "evidence")];
  let [asked, stepAsked] = [null, null];
  const loop = new Loop((found, isLatest) => {
    if (!isLatest) return;
    panel.ariaBusy = false;
    showFindings(found);
  });
  const stepLoop = new Loop((lines) =>
    slot("step-check").replaceChildren(...lines.map((line) => element("li", {}, line))),
  );
  const askSoon = debounced(() => loop.ask("evidence", asked), 300);
  on("click", "[data-jump]", ({ dataset }) => byData("evidence", dataset.jump).scrollIntoView());
  onAction("step-check", () => stepLoop.ask("step-check", (stepAsked = queryWith())));

  function update() {
    if (stepAsked !== queryWith()) (stepLoop.stop(), slot("step-check").replaceChildren());
    const query = encode(Object.entries(state.query).filter(([name]) => !isView(name) && !NOT_USED.includes(name)));
    if (query === asked) return;
    stop();
    asked = query;
    panel.ariaBusy = true;
    for (const claims of all("[data-slot=claims]"))
      claims.replaceChildren(element("p", { class: "hint" }, "Checking…"));
    for (const name of ["tally", "invasion"]) slot(name)?.replaceChildren();
    askSoon();
  }

  function stop() {
    asked = null;
    askSoon.cancel();
    loop.stop();
  }

  function draw() {
    for (const example of all("[data-example]")) example.hidden = example.dataset.example !== state.panel.texts.preset;
    if (state.paths) plot.show(extinctionFigure());
  }

  return { plot, draw, update, stop };
}

// What is contradicted can be far down the tab, so it is named at the top.
function tally(theorems) {
  const verdicts = ({ claims }) => claims.filter((claim) => !claim.corrected).map((claim) => claim.verdict);
  const count = (verdict) => `${theorems.flatMap(verdicts).filter((one) => one === verdict).length} ${verdict}`;
  const doubted = theorems.filter((theorem) => verdicts(theorem).includes("contradicted"));
  const text = `Claims as printed: ${["supported", "inconclusive", "contradicted"].map(count).join(", ")}${doubted.length ? ":" : "."}`;
  return [text, ...doubted.map(({ id, label }) => element("button", { "data-jump": id }, label))];
}

function showFindings({ theorems, invasion }) {
  if (find("[data-evidence]")) slot("tally").replaceChildren(...tally(theorems));
  for (const { id, claims } of theorems)
    find("[data-slot=claims]", byData("evidence", id) ?? element("p"))?.replaceChildren(...claims.map(finding));
  slot("invasion")?.replaceChildren(
    ...invasion.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]),
  );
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
      measured && element("p", {}, `${measured}.`),
      element("p", { class: "hint" }, reason),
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
