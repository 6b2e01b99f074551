// Keeps the editor's text in three places: a draft, the tab, and the address. It says how safe the text is.

import { setText, slot } from "../core/dom.js";
import { askForLastingStorage, isStorageLasting, MAY_BE_CLEARED, OwnDraft } from "./drafts.js";
import { inFragment } from "./fragment.js";
import { packed } from "./packing.js";
import { storeTabText } from "./tab-text.js";

const KEPT = "Draft kept in this browser";
const SAVED = "Draft saved for now. Download to keep it.";
const REFUSED = "This browser keeps no draft. Download the file.";
const UNSAVED = "No draft has this text. Download the file.";

export class Keeper {
  #text;
  #tab;
  #draft;
  #isUsersWork; // and no template or link as it came
  #isRefused = false;
  #isLasting = false;
  #hasAskedForLasting = false;
  #outlivesReload = true;

  /** @param {import("./first-text.js").FirstText} first */
  constructor({ text, tab, draft, isUsersWork }) {
    this.#text = text;
    this.#tab = tab;
    this.#draft = new OwnDraft(draft);
    this.#isUsersWork = isUsersWork;
    this.#writeFragment(Object.fromEntries(new URLSearchParams(location.hash.slice(1))));
    addEventListener("beforeunload", (event) => (this.#isUnsaved() || !this.#outlivesReload) && event.preventDefault());
    // Another page can change or delete the draft, also while this one sleeps in the browser's history.
    for (const type of ["storage", "pageshow"]) addEventListener(type, () => this.#show());
    this.#learn(isStorageLasting());
  }

  /** Whether the address is a step in this text's own history, and no link that was pasted. */
  get ownsAddress() {
    return history.state !== null && inFragment("tab") === this.#tab;
  }

  /** @param {string} text */
  keep(text) {
    this.#text = text;
    this.#isUsersWork = true;
    this.#outlivesReload = storeTabText(this.#tab, text);
    this.#isRefused = !this.#draft.save(text);
    if (!this.#hasAskedForLasting) this.#learn(askForLastingStorage());
    this.#hasAskedForLasting = true;
    this.#show();
  }

  /** Not at each key, since Safari limits how often an address may change. */
  async writeAddress() {
    const text = this.#text;
    const held = await packed(text);
    if (text !== this.#text) return;
    this.#writeFragment({ model: held, ...(this.#draft.id && { draft: this.#draft.id }) });
    this.#outlivesReload = true;
  }

  /** @param {Record<string, string>} names */
  #writeFragment(names) {
    const state = history.state ?? Object.fromEntries(new URLSearchParams(location.search));
    history.replaceState(state, "", `#${new URLSearchParams({ ...names, tab: this.#tab })}`);
  }

  #hasWork() {
    return this.#isUsersWork && this.#text.trim() !== "";
  }

  #isUnsaved() {
    return this.#hasWork() && !this.#draft.holds(this.#text);
  }

  /** @param {Promise<boolean>} isLasting */
  async #learn(isLasting) {
    this.#isLasting = await isLasting;
    this.#show();
  }

  #show() {
    const status = this.#status();
    setText(slot("kept"), status);
    slot("kept").title = status === SAVED ? MAY_BE_CLEARED : "";
    slot("kept").classList.toggle("failed", this.#isUnsaved());
  }

  #status() {
    if (!this.#hasWork()) return "";
    if (this.#isUnsaved()) return this.#isRefused ? REFUSED : UNSAVED;
    return this.#isLasting ? KEPT : SAVED;
  }
}
