// A link to another of our pages opens it the way that this one is shown.

/** A frame shares its history with its host, whose Back button must stay its own. */
export const isFramed = window.self !== window.top;

/** What a model's page shows can be newer than its address. */
let settings = () => Object.fromEntries(new URLSearchParams(location.search));

/** @param {() => Query} read */
export function takeSettingsFrom(read) {
  settings = read;
}

export function startLinks() {
  document.addEventListener("click", (event) => {
    const link = /** @type {Element} */ (event.target).closest?.("a");
    const isPlainClick = !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
    if (!link || !isPlainClick || link.protocol === "blob:" || link.origin !== location.origin) return;
    if (event.defaultPrevented || link.getAttribute("href")?.startsWith("#")) return;
    event.preventDefault();
    go(link.href);
  });
}

/** @param {string} address */
function go(address) {
  const target = new URL(address, location.href);
  for (const [name, text] of Object.entries(settings())) {
    if (carriesOver(name, text, target) && !target.searchParams.has(name)) target.searchParams.set(name, text);
  }
  if (isFramed) location.replace(target);
  else location.assign(target);
}

/**
 * @param {string} name
 * @param {string} text
 * @param {URL} target
 */
function carriesOver(name, text, { pathname }) {
  const isHome = pathname.endsWith("/"); // it has no button to leave Present with
  if (name === "view_mode") return !pathname.endsWith("/models/new") && (text === "embed" || !isHome);
  if (["view_sliders", "view_search", "view_search_seed"].includes(name)) return pathname === location.pathname;
  return name === "view_theme";
}
