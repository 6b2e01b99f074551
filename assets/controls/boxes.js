// The box in which a value is typed. A number that is cut off reads as another one, so the box makes room for it.

import { byData, element, find } from "../core/dom.js";
import { known } from "../core/scenario.js";

const LETTERS = 6; // that fit into a box of the usual width
const SMALLEST = 0.7; // of the usual type. A longer text ends in an ellipsis

/** @param {string} name */
export const boxOf = (name) => find("input", byData("parameter", name));

/**
 * Text inputs, since a number input reads 0,25 as 25; and not Dash's, which would add a render to every move of a drag.
 *
 * @param {HTMLElement} control
 */
export function addBox(control) {
  const [label, name] = [control.getElementsByTagName("label")[0], control.dataset.parameter ?? ""];
  label.htmlFor = `box-${name}`;
  const box = element("input", {
    id: label.htmlFor,
    type: "text",
    class: "box",
    autocomplete: "off",
    spellcheck: false,
  });
  label.after(box);
  box.addEventListener("input", () => fit(box));
  // The width is set once, since the slider beside it must not change its length in the middle of a drag.
  box.dataset.letters = String(Math.max(LETTERS, lettersOnSlider(name)));
  control.style.setProperty("--letters", box.dataset.letters);
}

/**
 * @param {HTMLInputElement} box
 * @param {string} text
 */
export function showInBox(box, text) {
  if (box.value === text) return;
  box.value = text;
  fit(box);
}

/** @param {string} name */
function lettersOnSlider(name) {
  if (!Object.hasOwn(known.page.inputs, name)) return 9; // a setting of the run has no slider, and more room
  const { step, range } = known.page.inputs[name];
  return Math.min(9, String(Number((range[1] - step).toPrecision(12))).length);
}

/** @param {HTMLInputElement} box */
function fit(box) {
  const share = Number(box.dataset.letters) / box.value.length;
  box.style.fontSize = share < 1 ? `${Math.max(SMALLEST, share)}em` : "";
  box.title = share < SMALLEST ? box.value : "";
}
