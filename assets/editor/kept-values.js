// The values that the user has set go on from one version of the model to the next.

import { on, onAction } from "../core/dom.js";
import { showNotices } from "../core/notices.js";
import { known } from "../core/scenario.js";
import { isView } from "../core/state.js";

/** @type {Query} */
let setAside = {}; // a name is often gone only while it is being typed
/** @type {Set<string>} */
const overruling = new Set(); // the user's values whose value in the text has changed since

/** @returns {Query} */
export function valuesToKeep() {
  const { preset, ...others } = known.query;
  // A preset that nobody has chosen follows the text.
  return { ...setAside, ...others, ...(preset && preset !== known.page.defaultPreset && { preset }) };
}

/** @returns {Query} */
export const valuesInText = () => known.page.presets[known.panel.texts.preset].texts;

/**
 * @param {Query} wanted  Of the page that has just been shown.
 * @param {Query} before  The values in the text before this one.
 */
export function reportKeptValues(wanted, before) {
  const now = valuesInText();
  setAside = Object.fromEntries(Object.entries(wanted).filter(([name]) => Object.hasOwn(known.page.leftOut, name)));
  for (const name of Object.keys(now)) {
    if (!Object.hasOwn(known.query, name) || name === "preset") overruling.delete(name);
    else if (Object.hasOwn(before, name) && before[name] !== now[name]) overruling.add(name);
  }
  const aside = Object.keys(setAside).filter((name) => !isView(name));
  const kept = [...overruling].filter((name) => Object.hasOwn(now, name));
  const notices = [
    ...kept.map((name) => `The page keeps your ${name} = ${known.query[name]}, where the text has ${now[name]}.`),
    ...aside.map((name) => `Your ${name} = ${setAside[name]} is set aside: ${known.page.leftOut[name]}`),
  ];
  const notice = { kind: "kept", text: notices.join(" "), button: "Use the text’s values", action: "reset" };
  showNotices("editor", notices.length ? [notice] : []);
  onAction("reset", forget);
  on("change", "[data-select=preset]", forget);
}

function forget() {
  setAside = {};
  overruling.clear();
  showNotices("editor", []);
}
