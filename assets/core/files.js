// Files that the user chooses, and files that the page gives.

import { element, saveFile } from "./dom.js";

const KEPT_SECONDS = 60; // for the browser to copy a file from memory

/**
 * @param {string} accept
 * @param {(file: File) => void} open
 */
export function chooseFile(accept, open) {
  const input = element("input", { type: "file", accept });
  input.onchange = () => open(input.files[0]);
  input.click();
}

/**
 * @param {Blob} content
 * @param {string} name
 */
export function saveContent(content, name) {
  const address = URL.createObjectURL(content);
  saveFile(address, name);
  setTimeout(() => URL.revokeObjectURL(address), KEPT_SECONDS * 1000);
}
