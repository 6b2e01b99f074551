// Marks on each slider where a threshold is crossed or a theorem flips.

import { byData, debounced, element, slot } from "../core/dom.js";
import { Loop } from "../core/requests.js";
import { sliderRange } from "./sliders.js";
import { encode, isView, listen, state } from "../core/state.js";

export function startMarks() {
  let asked = null;
  const loop = new Loop(
    (found, isLatest) => {
      if (isLatest && !found) (loop.stop(), loop.askSoon("simulated-flips", asked, 3000));
      if (isLatest && found?.awaits_simulation) loop.askSoon("simulated-flips", asked, 500);
      for (const [name, flips] of Object.entries(found?.by_slider ?? {})) {
        const [low, high] = sliderRange(name);
        const place = (flip) => (100 * (flip.value - low)) / (high - low);
        const groups = [];
        for (const flip of flips.sort((a, b) => a.value - b.value)) {
          if (groups.length && place(flip) - place(groups.at(-1)[0]) < 3) groups.at(-1).push(flip);
          else groups.push([flip]);
        }
        const mark = (group) => {
          const threshold = group.find((flip) => flip.threshold && !flip.is_minor) ?? group.find((flip) => flip.threshold);
          const text = group.map((flip) => flip.text).join("; ");
          const node = element("span", {
            "data-tip": text,
            "aria-label": text,
            role: "img",
            tabindex: 0,
            class: threshold ? `threshold${threshold.is_minor ? " minor" : ""}` : "",
          });
          node.style.left = `${place(threshold ?? group[0])}%`;
          return node;
        };
        slot("marks", byData("parameter", name)).replaceChildren(...groups.map(mark));
      }
    },
    { isQuiet: true },
  );
  const ask = () => {
    const query = encode(Object.entries(state.panel.changes).filter(([name]) => !isView(name)));
    if (query !== asked) loop.ask("flips", (asked = query));
  };
  listen("panel", debounced(ask, 350));
}
