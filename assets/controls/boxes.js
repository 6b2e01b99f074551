// The box in which a value is typed. A number that is cut off reads as another one, so the box makes room for it.

import { byData, element, find, setText } from "../core/dom.js";
import { known } from "../core/scenario.js";

const LETTERS = 6; // that fit into a box of the usual width
const SMALLEST = 0.7; // of the usual type. A longer number is shown rounded, until its box is used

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
  label.after(box, element("span", { class: "rounded", "aria-hidden": "true" }));
  for (const type of ["input", "focus", "pointerdown", "keydown"]) box.addEventListener(type, () => fit(box, true));
  box.addEventListener("blur", () => fit(box, false));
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
  fit(box, false);
}

/** @param {string} name */
function lettersOnSlider(name) {
  if (!Object.hasOwn(known.page.inputs, name)) return 9; // a setting of the run has no slider, and more room
  const { step, range } = known.page.inputs[name];
  return Math.min(9, String(Number((range[1] - step).toPrecision(12))).length);
}

/**
 * The box itself always holds every digit.
 *
 * @param {HTMLInputElement} box
 * @param {boolean} isInUse
 */
function fit(box, isInUse) {
  const letters = Number(box.dataset.letters);
  const most = Math.floor(letters / SMALLEST);
  const isTooLong = box.value.length > most;
  const sizeOf = (/** @type {string} */ text) =>
    text.length > letters ? `${Math.max(SMALLEST, letters / text.length)}em` : "";
  const short = isTooLong && !isInUse ? roundedTo(most, Number(box.value)) : "";
  const cover = /** @type {HTMLElement} */ (box.nextElementSibling);
  setText(cover, short);
  box.classList.toggle("is-covered", Boolean(short));
  cover.style.fontSize = sizeOf(short);
  box.style.fontSize = sizeOf(box.value);
  box.title = isTooLong ? box.value : "";
}

/**
 * With as many digits as fit, and at least one.
 *
 * @param {number} letters
 * @param {number} value
 */
export function roundedTo(letters, value) {
  if (!Number.isFinite(value)) return "";
  const texts = [6, 5, 4, 3, 2, 1].map((digits) => {
    const rounded = Number(value.toPrecision(digits));
    const isPlain = Math.abs(rounded) >= 0.01 && Math.abs(rounded) < 1e6;
    return (rounded === value ? "" : "≈") + (isPlain ? String(rounded) : rounded.toExponential().replace("+", ""));
  });
  return texts.find((text) => text.length <= letters) ?? texts[5];
}
