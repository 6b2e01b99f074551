// Completes the panel with what is too slow for a slider: a simulated invasion rate, and a search for large outbreaks.

import { Loop } from "../core/requests.js";
import { isAnswered, known } from "../core/scenario.js";
import { announce, listen } from "../core/state.js";

const REST = 150; // milliseconds without a change

export function startOutlook() {
  const loop = new Loop(show, { isQuiet: true });
  /** @type {string | null} */
  let asked = null;

  /**
   * @param {State["panel"]} panel
   * @param {boolean} isLatest
   */
  function show(panel, isLatest) {
    if (!isLatest || !isAnswered() || asked !== known.panelQuery) return;
    known.panel = panel;
    announce("panel", { isLatest });
  }

  listen("panel", () => {
    const wanted = isAnswered() && known.panel.awaits_outlook ? known.panelQuery : null;
    if (wanted === asked) return;
    asked = wanted;
    loop.stop();
    if (asked !== null) loop.askSoon("full-panel", asked, REST);
  });
}
