// Starts a model's page. Dash calls this once it has built the layout.

import { startAddress } from "./address.js";
import { startControls } from "./controls.js";
import { find } from "./dom.js";
import { startMarks } from "./marks.js";
import { startMenus } from "./menus.js";
import { say } from "./notices.js";
import { startPanel } from "./panel.js";
import { startPresenting } from "./presenting.js";
import { startRun } from "./run.js";
import { announce, replace, state } from "./state.js";
import { startTabs } from "./tabs.js";
import { startTime } from "./time.js";
import { startTips } from "./tips.js";

export function start(page) {
  if (state.page) return location.reload(); // Dash has built the page anew, and the old elements are gone
  if (!find("main.model")) return requestAnimationFrame(() => start(page));
  Object.assign(state, { page, panel: page.first });
  // The theorem panel asks first, so that it is never later than the paths.
  for (const part of [
    startTips,
    startPresenting,
    startPanel,
    startRun,
    startControls,
    startAddress,
    startTime,
    startMarks,
    startMenus,
    startTabs,
  ])
    part();
  replace(page.first.changes, { restored: true });
  announce("panel", { isLatest: true });
  say("link", page.problems.join(" "));
}
