// The text that the editor opens with. Its address names a draft, holds a model, or names one of the server's.

import { ROOT } from "../core/posting.js";
import { storedDraft } from "./drafts.js";
import { inFragment } from "./fragment.js";
import { LinkError, unpacked } from "./packing.js";

/**
 * @param {Record<string, string>} templates
 * @returns {Promise<{ text: string, draft: import("./drafts.js").Draft | null }>}
 * @throws {LinkError}
 */
export async function firstText(templates) {
  const [draft, held, from] = [storedDraft(inFragment("draft")), inFragment("model"), inFragment("from")];
  // A tab's address is a moment behind its draft. But a link that was kept holds the text of its own time.
  if (draft && (held === null || isReturn())) return { text: draft.text, draft };
  if (held !== null) {
    const text = await unpacked(held);
    return { text, draft: draft?.text === text ? draft : null };
  }
  if (inFragment("draft") !== null) throw new LinkError("This draft is not in this browser, or it was deleted.");
  if (from !== null) return { text: await serversText(from), draft: null };
  const id = inFragment("template") ?? Object.keys(templates)[0];
  if (!Object.hasOwn(templates, id)) throw new LinkError(`There is no template “${id}”.`);
  return { text: templates[id], draft: null };
}

/** By a reload, by Back, or as a tab that was closed. */
const isReturn = () => history.state !== null;

/** @param {string} id */
async function serversText(id) {
  const response = await fetch(`${ROOT}page/${encodeURIComponent(id)}/export/model.toml`).catch(() => null);
  if (response?.ok) return response.text();
  throw new LinkError(response?.status === 404 ? `This server has no model “${id}”.` : "The server does not answer.");
}
