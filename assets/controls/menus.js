// Share and Export.

import { link } from "../core/address.js";
import { all, element, find, on, onAction, saveFile, slot } from "../core/dom.js";
import { say } from "../core/notices.js";
import { encode, state, tab } from "../core/state.js";
import { currentPlot } from "../views/tabs.js";

export function startMenus() {
  find("nav [aria-current]").scrollIntoView({ block: "nearest", inline: "nearest" });
  on("click", "body", (_, { target }) =>
    all(".menu").forEach((menu) => find("summary", menu).contains(target) || (menu.open = false)),
  );
  on("keydown", ".menu", (menu, { key }) => key === "Escape" && ((menu.open = false), find("summary", menu).focus()));
  onAction("dismiss", () => say());
  onAction("copy-link", () => copy(link(), "link"));
  onAction("copy-embed", () => {
    const frame = element("iframe", {
      src: link({ view_mode: "embed" }),
      title: state.page.title,
      width: "100%",
      height: 720,
    });
    copy(frame.outerHTML, "code");
  });
  on(
    "click",
    "[data-download]",
    ({ dataset }) =>
      isCurrent() &&
      saveFile(`${state.page.root}api/v1/${state.page.id}/${dataset.download}?${encode(state.panel.changes)}`),
  );
  on("click", "[data-image]", ({ dataset }) => isCurrent() && saveImage(dataset.image));
  onAction("open-file", () => {
    const input = element("input", { type: "file", accept: ".json,application/json" });
    input.onchange = () => openFile(input.files[0]);
    input.click();
  });
}

function isCurrent() {
  const isStale = find("main").hasAttribute("data-stale");
  if (isStale) say("error", "The page is stale, so nothing was exported. Correct the marked value first.");
  return !isStale;
}

// Plain http, as on many internal servers, has no clipboard API.
async function copy(text, what) {
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    const holder = element("textarea", { class: "unseen" }, text);
    document.body.append(holder);
    holder.select();
    const isCopied = document.execCommand("copy");
    holder.remove();
    if (!isCopied) return say("link", `Copy this ${what}: ${text}`);
  }
  say("done", `The ${what} is copied.`);
}

async function saveImage(format) {
  if (!currentPlot()) return say("error", "This tab has no figure. Open one that has.");
  const { title, version, id } = state.page;
  const about = {
    paths: () => [`Histograms at ${state.paths.time_text}.`],
    map: () => (state.query.map_outcome ? [slot("map-caption").textContent] : []),
    sweep: () => [slot("sweep-caption").textContent],
  };
  const shown = Object.entries(state.panel.changes).filter(([name]) => tab() === "map" || !name.startsWith("map_"));
  const address = `/${id}?${encode(shown)}`.match(/.{1,140}(&|$)|.{140}/g);
  saveFile(
    await currentPlot().image(format, [`${title}. EpiNoise ${version}`, ...(about[tab()]?.() ?? []), ...address]),
    `${id}-${tab()}.${format}`,
  );
}

async function openFile(file) {
  try {
    const answer = await (await fetch(`${state.page.root}page/open`, { method: "POST", body: file })).json();
    if (answer.error) say("error", answer.error);
    else location.assign(state.page.root + answer.address);
  } catch {
    say("error", "The file was not opened: it is far too large, or the server does not answer.");
  }
}
