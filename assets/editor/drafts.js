// What was typed stays in the browser. Each draft has a key of its own, so that no tab writes over another's.

const PREFIX = "epinoise-draft:";
export const MAY_BE_CLEARED =
  "A browser can clear its drafts when it needs room, and Safari does after seven days without a visit.";

/** @typedef {{ id: string, text: string, savedAt: number }} Draft */

/**
 * @param {string | null} id
 * @returns {Draft | null}
 */
export function storedDraft(id) {
  try {
    const { text, savedAt } = JSON.parse(localStorage.getItem(PREFIX + id) ?? "");
    return id && typeof text === "string" ? { id, text, savedAt: Number(savedAt) } : null;
  } catch {
    return null;
  }
}

/** The latest first. */
export function storedDrafts() {
  try {
    const ids = Object.keys(localStorage).flatMap((key) => (key.startsWith(PREFIX) ? key.slice(PREFIX.length) : []));
    return ids.flatMap((id) => storedDraft(id) ?? []).sort((a, b) => b.savedAt - a.savedAt);
  } catch {
    return [];
  }
}

/**
 * @param {Draft} draft
 * @returns {boolean} False if the browser's storage is full or forbidden.
 */
export function storeDraft({ id, text, savedAt }) {
  try {
    localStorage.setItem(PREFIX + id, JSON.stringify({ text, savedAt }));
    return true;
  } catch {
    return false;
  }
}

/** @param {string} id */
export const deleteDraft = (id) => localStorage.removeItem(PREFIX + id);

// A page on plain http cannot ask, and its storage never lasts.
export const isStorageLasting = async () => Boolean(await navigator.storage?.persisted?.().catch(() => false));
export const askForLastingStorage = async () => Boolean(await navigator.storage?.persist?.().catch(() => false));

/**
 * The value of a key at the top of a file.
 *
 * @param {string} text
 * @param {string} key
 */
export const topValue = (text, key) => text.match(new RegExp(`^\\s*${key}\\s*=\\s*(["'])(.+?)\\1`, "m"))?.[2];

/** The draft that one tab writes. It comes to be with the first change. */
export class OwnDraft {
  #stored;

  /** @param {Draft | null} draft */
  constructor(draft) {
    this.#stored = draft;
  }

  get id() {
    return this.#stored?.id ?? null;
  }

  /** @param {string} text */
  holds(text) {
    return storedDraft(this.id)?.text === text;
  }

  /**
   * If another tab has changed the draft, this one goes on as a new draft. An empty text replaces nothing.
   *
   * @param {string} text
   */
  save(text) {
    if (!text.trim()) return true;
    const found = storedDraft(this.id);
    const isOurs = this.#stored && (!found || found.text === this.#stored.text);
    const draft = { id: (isOurs && this.id) || newId(), text, savedAt: Date.now() };
    const isStored = storeDraft(draft);
    if (isStored) this.#stored = draft;
    return isStored;
  }
}

export const newId = () => Array.from(crypto.getRandomValues(new Uint32Array(2)), (part) => part.toString(36)).join("");
