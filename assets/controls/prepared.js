// The values that a presenter has prepared: those of a link to Present or to an embed, or those when Present began.

import { known } from "../core/scenario.js";
import { listen } from "../core/state.js";

const KEY = "epinoise-prepared";

/** @type {Query | null} */
let prepared = null;

export const preparedValues = () => prepared;

export function startPrepared() {
  let isFromLink = Boolean(known.query.view_mode);
  keep(isFromLink ? (beforeReload() ?? known.query) : null);
  let mode = known.query.view_mode;
  listen("change", () => {
    const { view_mode, preset } = known.query;
    if (view_mode !== mode) {
      [mode, isFromLink] = [view_mode, false];
      keep(view_mode ? known.query : null);
    }
    // Someone who has prepared no link, and chooses another preset, has that one in mind.
    if (prepared && !isFromLink && preset !== prepared.preset) keep(null);
  });
}

/** @param {Query | null} values */
function keep(values) {
  prepared = values;
  try {
    sessionStorage.setItem(KEY + known.page.id, JSON.stringify(values));
  } catch {
    // Then a reload takes the values that the address has.
  }
}

/** The address follows the sliders, so it no longer has them. */
function beforeReload() {
  const [arrival] = /** @type {PerformanceNavigationTiming[]} */ (performance.getEntriesByType("navigation"));
  try {
    return arrival?.type === "reload" ? JSON.parse(sessionStorage.getItem(KEY + known.page.id) ?? "null") : null;
  } catch {
    return null;
  }
}
