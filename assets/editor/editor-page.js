// The editor's page: the text, kept as a draft and in the address, and the model's page beside it.

import { loadAce, loadStyles, TextEditor } from "../adapters/ace.js";
import { whenBuilt } from "../adapters/dash.js";
import { byData, find, setText, slot } from "../core/dom.js";
import { chooseFile } from "../core/files.js";
import { ROOT } from "../core/posting.js";
import { known } from "../core/scenario.js";
import { completions } from "./completion.js";
import { OwnDraft } from "./drafts.js";
import { firstText } from "./first-text.js";
import { Follower } from "./follower.js";
import { inFragment, reloadForOtherFragments } from "./fragment.js";
import { showInstead } from "./live-page.js";
import { showRemarks } from "./mistakes.js";
import { downloadModelFile, openModelFile } from "./opening.js";
import { LinkError, packed } from "./packing.js";

const PAUSE = 250; // milliseconds without a key
const KEPT = "Draft kept";

const loaded = Promise.all([loadAce(), loadStyles(new URL("editor.css", import.meta.url))]);
const ourFragments = new Set([location.hash]); // of this text, in the browser's history
reloadForOtherFragments(() => history.state !== null && ourFragments.has(location.hash));
await new Promise(whenBuilt);
if (find("[data-shell]")) await open(find("[data-shell]").dataset);

/** @param {Record<string, string>} data */
async function open({ templates, vocabulary }) {
  try {
    const [{ text, draft }] = await Promise.all([firstText(JSON.parse(templates)), loaded]);
    start(text, new OwnDraft(draft), JSON.parse(vocabulary));
  } catch (error) {
    find(".editor").hidden = true;
    const reason = error instanceof LinkError ? error.message : "The editor did not load. Reload the page.";
    showInstead("This link does not open", reason);
    if (!(error instanceof LinkError)) throw error;
  }
}

/**
 * @param {string} text
 * @param {OwnDraft} draft
 * @param {Vocabulary} vocabulary
 */
function start(text, draft, vocabulary) {
  const editor = new TextEditor(find("[data-editor]"), text, {
    onChange,
    onSave: () => download(editor),
    complete: (cursor) => completions(editor.text, cursor, vocabulary),
  });
  const follower = new Follower(
    () => editor.text,
    (mistakes, warnings) => showRemarks(editor, mistakes, warnings, vocabulary.reserved),
  );
  let [timer, isKept] = [0, true];

  function onChange() {
    isKept = draft.save(editor.text);
    setText(slot("kept"), isKept ? KEPT : "This browser keeps no draft. Download the file.");
    slot("kept").classList.toggle("failed", !isKept);
    if (draft.id && inFragment("draft") !== draft.id) writeFragment(`draft=${draft.id}`);
    follower.fallBehind();
    clearTimeout(timer);
    timer = setTimeout(rest, PAUSE);
  }

  function rest() {
    follower.catchUp();
    writeText();
  }

  async function writeText() {
    const written = editor.text;
    const held = await packed(written);
    if (written === editor.text) writeFragment(`model=${held}${draft.id ? `&draft=${draft.id}` : ""}`);
  }

  startButtons(editor);
  // Back undoes a move of a slider, and leaves the text as it is.
  addEventListener("addressrestored", writeText);
  addEventListener("beforeunload", (event) => isKept || event.preventDefault());
  // A step of the model's own lesson, or a note's example, opens beside the text.
  find("#live").addEventListener("click", (/** @type {MouseEvent} */ event) => {
    const link = /** @type {Element} */ (event.target).closest("a");
    if (link?.pathname !== `${ROOT}models/shared` || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    history.pushState(history.state, "");
    follower.catchUp(Object.fromEntries(new URLSearchParams(link.search)));
  });
  if (draft.id) setText(slot("kept"), KEPT);
  follower.fallBehind();
  rest();

  /** @param {string} fragment */
  function writeFragment(fragment) {
    history.replaceState(history.state ?? Object.fromEntries(new URLSearchParams(location.search)), "", `#${fragment}`);
    ourFragments.add(location.hash);
  }
}

/** @param {TextEditor} editor */
function download(editor) {
  downloadModelFile(editor.text, known.page?.posted?.namePrefix);
}

/** @param {TextEditor} editor */
function startButtons(editor) {
  const templates = slot("template");
  templates.addEventListener("change", () => {
    const id = templates.value;
    templates.value = "";
    location.assign(`${ROOT}models/new#template=${id}`);
  });
  byData("action", "open-model").addEventListener("click", () => chooseFile(".toml,.txt", openModelFile));
  byData("action", "download-model").addEventListener("click", () => download(editor));
  byData("action", "help").addEventListener("click", () => {
    slot("help").hidden = !slot("help").hidden;
    byData("action", "help").ariaExpanded = String(!slot("help").hidden);
  });
}
