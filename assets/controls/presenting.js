// Presenter and embed modes, the hidden result, lessons and the theme.

import { all, find, on, onAction } from "../core/dom.js";
import { change, encode, listen, state } from "../core/state.js";
import { forgetTheme } from "../core/theme.js";

const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const chosenSliders = () => state.query.view_sliders?.split(",") ?? state.page.leading;
const themeName = () => state.query.view_theme ?? (systemIsDark.matches ? "dark" : "light");

export function startPresenting() {
  onAction("reveal", () => change({ view_hide: null }));
  onAction("theme", () => change({ view_theme: themeName() === "dark" ? "light" : "dark" }));
  onAction("leave-lesson", () => change({ view_lesson: null, view_step: null, view_hide: null, view_sliders: null }));
  on("click", "[data-choose]", ({ dataset: { choose } }) => {
    const others = chosenSliders().filter((name) => name !== choose);
    change({ view_sliders: (others.length < chosenSliders().length ? others : [...others, choose]).join(",") || null });
  });
  // The next step of a lesson is shown the way that this one is.
  on("click", ".lesson a.move", (link) => {
    const kept = Object.entries(state.query).filter(([name]) => ["view_mode", "view_theme"].includes(name));
    if (kept.length) link.search += `&${encode(kept)}`;
  });
  systemIsDark.addEventListener("change", () => change({}));
  listen("change", ({ dragging }) => dragging || apply());
}

function apply() {
  const { view_mode: mode = "", view_hide: hide, view_lesson: lesson, view_sliders: sliders } = state.query;
  const root = document.documentElement;
  Object.assign(root.dataset, { mode, theme: themeName() });
  root.toggleAttribute("data-hide", Boolean(hide));
  forgetTheme();
  if (find(".lesson")) find(".lesson").hidden = !lesson;
  const hasFewSliders = mode === "present" || Boolean(sliders);
  root.toggleAttribute("data-few-sliders", hasFewSliders);
  for (const control of all(".controls [data-parameter]")) {
    const isChosen = chosenSliders().includes(control.dataset.parameter);
    control.toggleAttribute("data-chosen", isChosen);
    if (hasFewSliders && isChosen) control.closest("details").open = true;
  }
  for (const button of all("[data-choose]")) button.ariaPressed = chosenSliders().includes(button.dataset.choose);
}
