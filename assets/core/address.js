// Keeps the last valid scenario in the address. One gesture is one step of the browser's history.

import { encode, listen, replace, state } from "./state.js";

const INTERVAL = 350; // milliseconds; Safari allows 100 changes in 30 s
const SAME_GESTURE = 700;

export const link = (more = {}) =>
  `${location.origin}${state.page.root}${state.page.id}?${encode({ ...state.panel.changes, ...more })}`;

export function startAddress() {
  let isNewStep = false;
  let changedAt = -Infinity;
  let timer = null;

  function write() {
    if (link() === location.href) return;
    history[isNewStep ? "pushState" : "replaceState"](null, "", link());
    isNewStep = false;
    timer = setTimeout(() => {
      timer = null;
      write();
    }, INTERVAL);
  }

  listen("change", ({ dragging, restored }) => {
    isNewStep = !restored && (isNewStep || !dragging || performance.now() - changedAt > SAME_GESTURE);
    changedAt = dragging ? performance.now() : -Infinity;
    if (!dragging) timer = clearTimeout(timer);
  });
  listen("panel", ({ isLatest }) => isLatest && !timer && write());
  addEventListener("addressrestored", () => {
    replace(Object.fromEntries(new URLSearchParams(location.search)), { jump: true, restored: true });
  });
}
