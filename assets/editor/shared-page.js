// The page of a model whose text is in the link.

import { whenBuilt } from "../adapters/dash.js";
import { element, find } from "../core/dom.js";
import { postModel, ROOT } from "../core/posting.js";
import { inFragment, reloadForOtherFragments } from "./fragment.js";
import { showInstead, showPage } from "./live-page.js";
import { downloadModelFile } from "./opening.js";
import { LinkError, unpacked } from "./packing.js";

const RETRY = 1500; // milliseconds
const held = inFragment("model");
const built = new Promise(whenBuilt);

reloadForOtherFragments(() => inFragment("model") === held);
try {
  await open(await unpacked(held ?? ""));
} catch (error) {
  if (!(error instanceof LinkError)) throw error;
  await built;
  showInstead("This link does not open", error.message);
}

/** @param {string} text */
async function open(text) {
  const [{ layout, problems, trouble }] = await Promise.all([postModel(text, location.search.slice(1)), built]);
  if (layout) return showPage(layout, false);
  if (problems) return refuse(text, problems);
  showInstead("", trouble ?? "");
  setTimeout(open, RETRY * (1 + Math.random()), text);
}

/**
 * @param {string} text
 * @param {Remark[]} problems
 */
function refuse(text, problems) {
  const download = element("button", { type: "button" }, "Download its file");
  download.addEventListener("click", () => downloadModelFile(text));
  if (!find("[data-has-editor]")) return showInstead("This model does not open here", problems[0].message, download);
  const lines = problems.map(({ line, message }) => `Line ${line}: ${message}`);
  const edit = element("a", { href: `${ROOT}models/new${location.search}${location.hash}` }, "Open it in the editor");
  showInstead("The model in this link has mistakes", ...lines, edit, download);
}
