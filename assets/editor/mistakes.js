// The list of mistakes and warnings under the text.

import { all, element, slot } from "../core/dom.js";
import { editFor } from "./mending.js";

const MOST_LISTED = 50;

/**
 * @param {import("../adapters/ace.js").TextEditor} editor
 * @param {Remark[]} mistakes
 * @param {Remark[]} warnings
 */
export function showRemarks(editor, mistakes, warnings) {
  /** @type {(label: string, act: () => void, attributes?: object) => Element} */
  const button = (label, act, attributes) =>
    Object.assign(element("button", { type: "button", ...attributes }, label), { onclick: act });
  /** @type {(remark: Remark, kind: string) => Element} */
  const row = ({ line, message, fix }, kind) =>
    element(
      "li",
      { "data-remark": kind },
      button(`Line ${line}`, () => editor.goToLine(line)),
      ` ${kind === "warning" ? "Warning: " : ""}${message} `,
      fix && button(fix.label, () => editor.apply(editFor(editor.text, fix)), { "data-fix": "" }),
    );
  const rest = mistakes.length - MOST_LISTED;
  slot("mistakes").replaceChildren(
    ...mistakes.slice(0, MOST_LISTED).map((one) => row(one, "mistake")),
    ...(rest > 0 ? [element("li", {}, `${rest} more are marked in the text.`)] : []),
    ...warnings.map((one) => row(one, "warning")),
  );
  editor.mark(mistakes, warnings);
}

/** A fix fits only the text that it was made for. */
export function withdrawFixes() {
  for (const button of all("[data-fix]")) button.disabled = true;
}
