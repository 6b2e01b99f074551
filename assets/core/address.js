// Keeps the last valid scenario in the address. One gesture is one step of the browser's history.

import { isFramed } from "./links.js";
import { isAnswered, shownChanges } from "./scenario.js";
import { encode, listen, replace, state } from "./state.js";

const INTERVAL = 350; // milliseconds; Safari allows 100 changes in 30 s
const SAME_GESTURE = 700; // between two keys

export const link = (more = {}) =>
  `${location.origin}${state.page.root}${state.page.id}?${encode({ ...shownChanges(), ...more })}`;

export function startAddress() {
  let isNewStep = false;
  let draggedAt = null;
  let isHeld = false;
  let timer = null;

  function write() {
    if (!isAnswered() || !state.panel.is_within_limits) return;
    if (link() === location.href) return;
    history[isNewStep && !isFramed ? "pushState" : "replaceState"](null, "", link());
    isNewStep = false;
    timer = setTimeout(() => {
      timer = null;
      write();
    }, INTERVAL);
  }

  addEventListener("pointerdown", () => ([isHeld, draggedAt] = [true, null]), true);
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, () => (isHeld = false), true);
  listen("change", ({ dragging, restored, continues }) => {
    const isSameDrag = dragging && draggedAt !== null && (isHeld || performance.now() - draggedAt < SAME_GESTURE);
    isNewStep = !restored && (isNewStep || !(continues || isSameDrag));
    draggedAt = dragging ? performance.now() : null;
    if (!dragging) timer = clearTimeout(timer);
  });
  listen("panel", () => timer || write());
  addEventListener("addressrestored", () => {
    replace(Object.fromEntries(new URLSearchParams(location.search)), { jump: true, restored: true });
  });
}
