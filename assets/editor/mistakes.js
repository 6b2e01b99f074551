// The list of mistakes and warnings under the text.

import { element, slot } from "../core/dom.js";
import { mendings } from "./mending.js";

const MOST_LISTED = 50;

/**
 * @param {import("../adapters/ace.js").TextEditor} editor
 * @param {Remark[]} mistakes
 * @param {Remark[]} warnings
 * @param {string[]} reserved
 */
export function showRemarks(editor, mistakes, warnings, reserved) {
  /** @type {(label: string, act: () => void) => Element} */
  const button = (label, act) => Object.assign(element("button", { type: "button" }, label), { onclick: act });
  /** @type {(remark: Remark, kind: string) => Element} */
  const row = (remark, kind) => {
    // The text can change before the click, so the edit is worked out then.
    const mend = (/** @type {string} */ label) => {
      const found = mendings(editor.text, remark, reserved).find((one) => one.label === label);
      if (found) editor.apply(found.edit);
      item.remove();
    };
    const item = element(
      "li",
      { "data-remark": kind },
      button(`Line ${remark.line}`, () => editor.goToLine(remark.line)),
      ` ${kind === "warning" ? "Warning: " : ""}${remark.message} `,
      ...mendings(editor.text, remark, reserved).map(({ label }) => button(label, () => mend(label))),
    );
    return item;
  };
  const rest = mistakes.length - MOST_LISTED;
  slot("mistakes").replaceChildren(
    ...mistakes.slice(0, MOST_LISTED).map((one) => row(one, "mistake")),
    ...(rest > 0 ? [element("li", {}, `${rest} more are marked in the text.`)] : []),
    ...warnings.map((one) => row(one, "warning")),
  );
  editor.mark(mistakes, warnings);
}
