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
    location.reload();
  };
  addEventListener("addressrestored", check);
}
