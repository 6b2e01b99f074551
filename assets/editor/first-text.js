// The text that the editor opens with. Its address names a draft, holds a model, or names one of the server's.

import { ROOT } from "../core/posting.js";
import { newId, storedDraft, storedDrafts } from "./drafts.js";
import { inFragment } from "./fragment.js";
import { LinkError, unpacked } from "./packing.js";
import { tabText } from "./tab-text.js";

/**
 * @typedef {import("./drafts.js").Draft} Draft
 * @typedef {{ text: string, tab: string, draft: Draft | null, isUsersWork: boolean }} FirstText
 */

/**
 * @param {Record<string, string>} templates
 * @returns {Promise<FirstText>}
 * @throws {LinkError}
 */
export async function firstText(templates) {
  // A link that was kept or passed on holds the text of its own time, and so starts anew.
  const tab = (isReturn() && inFragment("tab")) || newId();
  const typed = tabText(tab);
  const text = typed ?? (await addressedText(templates));
  // Typing can have made a draft that the address does not name yet.
  const drafts = [storedDraft(inFragment("draft")), ...(typed === null ? [] : storedDrafts())];
  const draft = drafts.find((one) => one?.text === text) ?? null;
  return { text, tab, draft, isUsersWork: typed !== null || draft !== null };
}

/** @param {Record<string, string>} templates */
async function addressedText(templates) {
  const [held, draftId, from] = [inFragment("model"), inFragment("draft"), inFragment("from")];
  if (held !== null) return unpacked(held);
  const draft = storedDraft(draftId);
  if (draft) return draft.text;
  if (draftId !== null) throw new LinkError("This draft is not in this browser, or it was deleted.");
  if (from !== null) return serversText(from);
  const id = inFragment("template") ?? Object.keys(templates)[0];
  if (!Object.hasOwn(templates, id)) throw new LinkError(`There is no template “${id}”.`);
  return templates[id];
}

/** By a reload, by Back, or as a tab that was closed. A reload loses the state if the address changed meanwhile. */
function isReturn() {
  const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  return history.state !== null || arrival?.type === "reload";
}

/** @param {string} id */
async function serversText(id) {
  const response = await fetch(`${ROOT}page/${encodeURIComponent(id)}/export/model.toml`).catch(() => null);
  if (response?.ok) return response.text();
  throw new LinkError(response?.status === 404 ? `This server has no model “${id}”.` : "The server does not answer.");
}
