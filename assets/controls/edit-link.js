// "Edit this model" opens the editor at the values that the page has.

import { slot } from "../core/dom.js";
import { known, shownChanges } from "../core/scenario.js";
import { encode, listen } from "../core/state.js";

const LEFT_BEHIND = [
  "view_mode",
  "view_lesson",
  "view_step",
  "view_hide",
  "view_sliders",
  "view_search",
  "view_search_seed",
];

export function startEditLink() {
  const link = slot("edit");
  if (!link) return;
  function update() {
    const { root, id, posted } = known.page;
    const query = encode(Object.entries(shownChanges()).filter(([name]) => !LEFT_BEHIND.includes(name)));
    link.href = `${root}models/new?${query}#${posted ? `model=${posted.packed}` : `from=${id}`}`;
  }
  listen("change", update);
  listen("panel", update);
}
