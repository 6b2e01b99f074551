// For the keyboard: skip links, and a place for the focus when the button that had it goes away.

import { find, on, onAction } from "../core/dom.js";
import { moveFocusTo } from "../core/scrolling.js";

const OPEN_TAB = "[role=tab][aria-selected=true]";
/** @type {Record<string, string>} */
const PARTS = { plots: OPEN_TAB, controls: ".controls", theorems: ".theorems" };
const VANISHING = ["dismiss", "cancel-outcome", "zoom-out", "smaller-step"];

export function startFocus() {
  on("click", "[data-skip]", (/** @type {HTMLElement} */ link, /** @type {Event} */ event) => {
    event.preventDefault(); // the address holds the scenario, and nothing else
    moveFocusTo(find(PARTS[link.dataset.skip ?? ""]));
  });
  onAction("reveal", () =>
    moveFocusTo(find(".lesson:not([hidden]) .explanation") ?? find("[role=tabpanel]:not([hidden])")),
  );
  for (const action of VANISHING) onAction(action, () => focusOn(find(OPEN_TAB)));
  for (const action of ["leave-lesson", "all-controls"]) onAction(action, () => focusOn(find(".controls")));
}

/** @param {HTMLElement} node */
const focusOn = (node) => node.focus({ preventScroll: true });
