// What the page says of the step: the one that was chosen, and a warning of one that is too long.

import { all, byData, onAction } from "./dom.js";
import { showNotices } from "./notices.js";
import { change } from "./state.js";

/** @type {Record<string, string | null>} */
let advice = {};

export function startStep() {
  onAction("smaller-step", () => change({ ...advice, ...(advice.T && { view_time: null }) }));
}

/**
 * A tab calls this with its run, and without one when it closes.
 *
 * @param {string} source
 * @param {{ warnings: string[], advice: typeof advice, settings?: Record<string, string> }} [run]
 */
export function showStep(source, run) {
  if (run) advice = run.advice;
  const follow = { kind: "step", button: advice.dt ? "Use it" : "Choose the step", action: "smaller-step" };
  showNotices(
    `step of ${source}`,
    (run?.warnings ?? []).map((text) => ({ text, ...follow })),
  );
  for (const [name, text] of Object.entries(run?.settings ?? {}))
    byData("parameter", name)?.querySelector("input")?.setAttribute("placeholder", text);
}

/** For an exported figure, without their buttons. */
export const stepWarnings = () =>
  all("[data-notice=step]").map((/** @type {HTMLElement} */ line) =>
    (line.textContent ?? "").slice(0, -(line.lastChild?.textContent?.length ?? 0)),
  );
