// Text only ever reaches the page as text nodes.

import { pageLife } from "./life.js";

export const find = (selector, within = document) => within.querySelector(selector);
export const all = (selector, within = document) => [...within.querySelectorAll(selector)];
export const slot = (name, within) => find(`[data-slot="${name}"]`, within);
export const byData = (key, value) => find(`[data-${key}="${CSS.escape(value)}"]`);

export function element(tag, attributes = {}, ...children) {
  const isSvg = ["svg", "path"].includes(tag);
  const node = isSvg ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children.filter(Boolean));
  return node;
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// Listens on the document, so that it also serves elements that Dash renders later.
export function on(type, selector, handle) {
  const listener = (event) => {
    const target = event.target.closest?.(selector);
    if (target) handle(target, event);
  };
  document.addEventListener(type, listener, { signal: pageLife() });
}

export const onAction = (name, handle) => on("click", `[data-action="${name}"]`, handle);

export function debounced(action, milliseconds) {
  const life = pageLife();
  let timer;
  const later = (...values) => {
    clearTimeout(timer);
    timer = setTimeout(() => life.aborted || action(...values), milliseconds);
  };
  later.cancel = () => clearTimeout(timer);
  return later;
}

export function saveFile(address, name = "") {
  element("a", { href: address, download: name }).click();
}
