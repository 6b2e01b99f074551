// The theme and the mode. A link's theme comes first, then the one that was chosen in this browser, then the system's.

const KEY = "epinoise-theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const systemTheme = () => (systemIsDark.matches ? "dark" : "light");

/** @param {Query} query */
export function applyAppearance({ view_theme: theme, view_mode: mode = "" }) {
  const chosen = [theme, storedTheme()].find((name) => name === "dark" || name === "light");
  Object.assign(document.documentElement.dataset, { mode, theme: chosen ?? systemTheme() });
}

/**
 * @param {() => unknown} listener
 * @param {AbortSignal} [signal]
 */
export const onSystemTheme = (listener, signal) => systemIsDark.addEventListener("change", listener, { signal });

/**
 * Choosing the system's own theme is the way back to following it.
 *
 * @param {string} name
 */
export function storeTheme(name) {
  try {
    if (name === systemTheme()) localStorage.removeItem(KEY);
    else localStorage.setItem(KEY, name);
  } catch {} // a frame on another site can be denied storage, and links carry the theme too
}

function storedTheme() {
  try {
    return localStorage.getItem(KEY);
  } catch {
    return null;
  }
}
