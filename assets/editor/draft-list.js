// The home page's list of the drafts in this browser.

import { element, slot } from "../core/dom.js";
import { ROOT } from "../core/posting.js";
import { deleteDraft, isStorageLasting, MAY_BE_CLEARED, storeDraft, storedDrafts, topValue } from "./drafts.js";

const MOST_SHOWN = 3; // so that the papers stay in view

const caution = element("p", { class: "hint" }, `${MAY_BE_CLEARED} Download what you want to keep.`);
isStorageLasting().then((isLasting) => caution.toggleAttribute("hidden", isLasting));
show();
addEventListener("storage", show);
addEventListener("pageshow", show);

function show() {
  const rows = storedDrafts().map(row);
  const [latest, older] = [rows.slice(0, MOST_SHOWN), rows.slice(MOST_SHOWN)];
  const list = [element("h2", {}, "Your drafts, in this browser"), element("ul", {}, ...latest)];
  const summary = element("summary", {}, `${older.length} older`);
  if (older.length) list.push(element("details", {}, summary, element("ul", {}, ...older)));
  slot("drafts").replaceChildren(...(rows.length ? [...list, caution] : []));
}

/** @param {import("./drafts.js").Draft} draft */
function row(draft) {
  const title = topValue(draft.text, "title") ?? "Without a title";
  const when = new Date(draft.savedAt).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
  const size = `${draft.text.length.toLocaleString()} characters`;
  const link = element("a", { href: `${ROOT}models/new#draft=${draft.id}` }, title);
  const button = element("button", { type: "button" }, "Delete");
  const item = element("li", {}, link, element("span", { class: "hint" }, `${when}, ${size}`), button);
  button.addEventListener("click", () => {
    const isDeleted = item.toggleAttribute("data-deleted");
    if (isDeleted) deleteDraft(draft.id);
    else storeDraft(draft);
    button.textContent = isDeleted ? "Undo" : "Delete";
  });
  return item;
}
