// Starts a model's page. Dash calls these two functions.

import { startAddress } from "./address.js";
import { isUsersMove, moveParameter, startControls } from "./controls.js";
import { find } from "./dom.js";
import { startMarks } from "./marks.js";
import { startMenus } from "./menus.js";
import { say } from "./notices.js";
import { startPanel } from "./panel.js";
import { startPresenting } from "./presenting.js";
import { startRun } from "./run.js";
import { announce, replace, state } from "./state.js";
import { startTabs } from "./tabs.js";
import { moveTime, setPlaying, startTime } from "./time.js";
import { startTips } from "./tips.js";

export function start(page) {
  if (state.page) return location.reload(); // Dash has built the page anew, and the old elements are gone
  if (!find("main.model")) return requestAnimationFrame(() => start(page));
  Object.assign(state, { page, panel: page.first });
  // The theorem panel asks first, so that it is never later than the paths.
  for (const part of [startTips, startPresenting, startPanel, startRun, startControls, startAddress, startTime, startMarks, startMenus, startTabs]) part();
  replace(page.first.changes, { restored: true });
  announce("panel", { isLatest: true });
  say("link", page.problems.join(" "));
}

export function slidersMoved(moves) {
  for (const [property, value] of state.page ? moves : []) {
    const name = property.startsWith("{") && JSON.parse(property.slice(0, property.lastIndexOf("."))).slider;
    if (!name || !isUsersMove(name, value)) continue;
    if (name === "view_time") setPlaying(false), moveTime(value);
    else moveParameter(name, value);
  }
}
