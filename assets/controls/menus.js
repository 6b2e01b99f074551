// The menus, and Share.

import { link } from "../core/address.js";
import { all, element, find, on, onAction } from "../core/dom.js";
import { pageLife } from "../core/life.js";
import { refusal, say } from "../core/notices.js";
import { behindText } from "../core/posting.js";
import { fewSliders } from "./presenting.js";
import { bringIntoView } from "../core/scrolling.js";
import { state } from "../core/state.js";

export function startMenus() {
  const page = find("nav [aria-current]");
  if (page?.offsetParent) bringIntoView(page);
  const signal = pageLife();
  const closeOthers = ({ target }) => all(".menu").forEach((menu) => menu.contains(target) || (menu.open = false));
  const close = (menu) => ((menu.open = false), find("summary", menu).focus({ preventScroll: true }));
  for (const type of ["pointerdown", "focusin"]) document.addEventListener(type, closeOthers, { capture: true, signal });
  addEventListener("blur", () => closeOthers({ target: null }), { signal });
  on("click", ".menu > div > *", (item) => close(item.closest(".menu")));
  on("keydown", ".menu", (menu, { key }) => key === "Escape" && close(menu));
  onAction("dismiss", () => say());
  onAction("copy-link", () => copy(link(), "link"));
  onAction("copy-embed", () => {
    const frame = element("iframe", {
      src: link({ view_mode: "embed", ...(fewSliders() && { view_sliders: fewSliders().join(",") }) }),
      title: state.page.title,
      width: "100%",
      height: 720,
    });
    copy(frame.outerHTML, "code");
  });
}

// Plain http, as on many internal servers, has no clipboard API.
async function copy(text, what) {
  const obstacle = behindText() || refusal();
  if (obstacle) return say("error", `The ${what} was not copied. ${obstacle}`);
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    const holder = element("textarea", { class: "unseen" }, text);
    const focused = document.activeElement;
    document.body.prepend(holder);
    holder.select();
    const isCopied = document.execCommand("copy");
    holder.remove();
    focused.focus({ preventScroll: true });
    if (!isCopied) return say("link", `Copy this ${what}: ${text}`);
  }
  say("done", `The ${what} is copied.`);
}
