// What a tab returns to on a reload. Its address is a moment behind the keys, and its draft can be older still, or
// another tab's by now. So the text is also in the session's storage, which is the tab's alone and has its own room.

const PREFIX = "epinoise-text:";

/** @param {string | null} id  One for each text that a tab opens. All steps of its history have it in their address. */
export function tabText(id) {
  try {
    return sessionStorage.getItem(PREFIX + id);
  } catch {
    return null;
  }
}

/**
 * @param {string} id
 * @param {string} text
 * @returns {boolean} False if that storage is full or forbidden. It then has no earlier text either.
 */
export function storeTabText(id, text) {
  try {
    sessionStorage.removeItem(PREFIX + id);
    sessionStorage.setItem(PREFIX + id, text);
    return true;
  } catch {
    return false;
  }
}
