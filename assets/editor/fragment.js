// The part of the address after its #, which no server or proxy sees.

/** @param {string} name */
export const inFragment = (name) => new URLSearchParams(location.hash.slice(1)).get(name);

/**
 * A browser loads nothing when only the fragment changes, as it does when another model's link is pasted.
 *
 * @param {() => boolean} isOurs
 */
export function reloadForOtherFragments(isOurs) {
  const check = (/** @type {Event} */ event) => {
    if (isOurs()) return;
    event.stopImmediatePropagation();
    if (history.state === null) forgetTab();
    location.reload();
  };
  addEventListener("addressrestored", check);
}

/** A pasted link means the text that it holds, also where it was copied from this tab. */
function forgetTab() {
  const names = new URLSearchParams(location.hash.slice(1));
  names.delete("tab");
  history.replaceState(null, "", `#${names}`);
}
