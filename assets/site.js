// What every page does, before Dash has built it.

import { whenBuilt } from "./adapters/dash.js";
import { startHeader } from "./controls/header.js";
import { applyAppearance, onSystemTheme } from "./core/appearance.js";
import { startLinks } from "./core/links.js";
import { startWaiting } from "./core/waiting.js";

const apply = () => applyAppearance(Object.fromEntries(new URLSearchParams(location.search)));

apply();
// A model's page knows its settings before its address does, and so follows the system by itself.
onSystemTheme(() => document.querySelector("main.model") || apply());
startLinks();
startWaiting();
startDropping();
whenBuilt(startHeader);
// Only the pages that need the editor's scripts load them.
if (location.pathname.endsWith("/models/new")) import("./editor/editor-page.js");
else if (location.pathname.endsWith("/models/shared")) import("./editor/shared-page.js");
else whenBuilt((main) => main.querySelector("[data-slot=drafts]") && import("./editor/draft-list.js"));

/** A model file that is dropped on any page opens in the editor. */
function startDropping() {
  const takesFiles = (/** @type {DragEvent} */ { dataTransfer }) =>
    dataTransfer?.types.includes("Files") && document.querySelector("[data-has-editor]");
  addEventListener("dragover", (event) => takesFiles(event) && event.preventDefault(), true);
  addEventListener(
    "drop",
    async (event) => {
      const file = event.dataTransfer?.files[0];
      if (!file || !takesFiles(event)) return;
      event.preventDefault();
      event.stopPropagation();
      (await import("./editor/opening.js")).openModelFile(file);
    },
    true,
  );
}
