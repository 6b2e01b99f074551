// Errors beside their fields, the stale mark, progress, and the notices under the plots.

import { all, element, find, setText, slot } from "./dom.js";
import { explained } from "./tips.js";

const errors = new Map();
const troubles = new Map();
const progress = new Map();
const notices = new Map();
const ORDER = ["error", "link", "done", "failed", "step", "negative"];
let shown;

// Each notice has a `kind` and a `text`, and can have a `button` with its `action`.
export function showNotices(source, list) {
  notices.set(source, list);
  const rank = ({ kind }) => (ORDER.includes(kind) ? ORDER.indexOf(kind) : ORDER.length);
  const sorted = [...notices.values()].flat().sort((a, b) => rank(a) - rank(b));
  if (shown === (shown = JSON.stringify(sorted))) return;
  const line = ({ kind, text, button, action }) =>
    element(
      "p",
      { "data-notice": kind },
      ...explained(text),
      button && element("button", { "data-action": action }, button),
    );
  slot("notices").replaceChildren(...sorted.map(line));
}

export const say = (kind, text) =>
  showNotices("said", text ? [{ kind, text, button: "Dismiss", action: "dismiss" }] : []);

export function reportErrors(source, found) {
  const before = JSON.stringify(errors.get(source) ?? {});
  errors.set(source, found);
  if (before !== JSON.stringify(found)) showProblems();
}

export function reportTrouble(source, text) {
  const before = troubles.get(source) ?? null;
  troubles.set(source, text);
  if (before !== text) showProblems();
}

export function reportProgress(source, fraction) {
  progress.set(source, fraction);
  const running = [...progress.values()].filter((value) => value !== null);
  const bar = find("progress");
  bar.hidden = running.length === 0;
  if (running.length) bar.value = Math.min(...running);
}

function showProblems() {
  const byField = Object.assign(Object.create(null), ...errors.values());
  const fields = Object.keys(byField);
  for (const control of all("[data-parameter]")) {
    const message = byField[control.dataset.parameter] ?? "";
    setText(slot("error", control), message);
    find("input", control).setAttribute("aria-invalid", Boolean(message));
    if (message && control.closest("details")) control.closest("details").open = true;
    if (message && control.offsetParent) {
      control.scrollIntoView({ block: "nearest" });
      delete byField[control.dataset.parameter];
    }
  }
  showNotices(
    "errors",
    Object.values(byField).map((text) => ({ kind: "error", text })),
  );
  const trouble = [...troubles.values()].find(Boolean);
  const reason = fields.length ? `see ${fields.join(", ")}.` : trouble;
  setText(slot("stale"), reason ? `Stale, from the last good values: ${reason}` : "");
  find("main").toggleAttribute("data-stale", Boolean(reason));
}
