// The Export menu. What is saved is what the controls show, and a failure says why.

import { element, on, onAction, saveFile } from "../core/dom.js";
import { refusal, say, trouble } from "../core/notices.js";
import { isAtRest } from "../core/requests.js";
import { known, shownChanges } from "../core/scenario.js";
import { encode, tab } from "../core/state.js";
import { lawsAreAwaited } from "../views/laws.js";
import { currentView } from "../views/tabs.js";
import { pause } from "./time.js";

const NO_ANSWER = "The server does not answer.";
const KEPT_SECONDS = 60; // for the browser to copy a file from memory

export function startExports() {
  on("click", "[data-download]", (/** @type {HTMLElement} */ { dataset }) => attempt(() => download(dataset.download)));
  on("click", "[data-image]", (/** @type {HTMLElement} */ { dataset }) => attempt(() => saveImage(dataset.image)));
  onAction("open-file", () => {
    const input = element("input", { type: "file", accept: ".json,application/json" });
    input.onchange = () => openFile(input.files[0]);
    input.click();
  });
}

/** @param {() => Promise<void>} save */
async function attempt(save) {
  say("waiting", "Preparing the file…");
  try {
    await save();
    say();
  } catch (error) {
    say("error", `Nothing was exported. ${error instanceof Error ? error.message : error}`);
  }
}

/** @param {string | undefined} route */
async function download(route) {
  const { root, id } = known.page;
  const response = await fetch(`${root}page/${id}/export/${route}?${encode(shownChanges())}`).catch(() => null);
  if (!response) throw new Error(NO_ANSWER);
  const name = response.headers.get("Content-Disposition")?.match(/filename="(.*)"/)?.[1];
  if (!name) {
    const answer = await response.json().catch(() => null);
    throw new Error(answer?.error ?? `The server answered with error ${response.status}.`);
  }
  const content = await response.blob().catch(() => null);
  if (!content) throw new Error("The file did not arrive whole.");
  const address = URL.createObjectURL(content);
  saveFile(address, name);
  setTimeout(() => URL.revokeObjectURL(address), KEPT_SECONDS * 1000);
}

/** @param {string | undefined} format */
async function saveImage(format) {
  const opened = tab();
  pause();
  await finishedRun();
  const view = currentView();
  if (tab() !== opened) throw new Error("Another tab was opened before the figure was ready.");
  if (!view.plot) throw new Error("This tab has no figure. Open one that has.");
  view.draw();
  const { title, version, id } = known.page;
  const shown = Object.entries(shownChanges()).filter(([name]) => opened === "map" || !name.startsWith("map_"));
  const address = `/${id}?${encode(shown)}`.match(/.{1,140}(&|$)|.{140}/g) ?? [];
  saveFile(await view.plot.image(format, `${title}. EpiNoise ${version}`, address), `${id}-${opened}.${format}`);
}

/** Until then the plot shows an earlier run, or only the first paths of this one. */
async function finishedRun() {
  while ((!isAtRest() || lawsAreAwaited()) && !trouble()) await new Promise((resolve) => setTimeout(resolve, 50));
  if (refusal() || trouble()) throw new Error(refusal() || trouble().replace(" Trying again…", ""));
}

/** @param {File} file */
async function openFile(file) {
  try {
    const answer = await (await fetch(`${known.page.root}page/open`, { method: "POST", body: file })).json();
    if (answer.error) say("error", answer.error);
    else location.assign(known.page.root + answer.address);
  } catch {
    say("error", "The file was not opened: it is far too large, or the server does not answer.");
  }
}
