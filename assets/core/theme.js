// Colours and sizes for the plots, from the style sheet.

let current = null;

export const forgetTheme = () => (current = null);

export function theme() {
  if (current) return current;
  const style = getComputedStyle(document.documentElement);
  const value = (name) => style.getPropertyValue(`--${name}`).trim();
  const series = value("series").split(/\s+/);
  current = {
    ...Object.fromEntries(["text", "muted", "grid", "line", "paper", "pinned"].map((name) => [name, value(name)])),
    font: value("font"),
    scale: Number(value("plot-scale")),
    regions: value("regions").split(/\s+/),
    silent: value("silent"),
    of: (index) => series[index % series.length],
  };
  return current;
}
