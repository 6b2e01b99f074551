// A figure as an SVG or PNG file, with its legend, its captions and a footer.

import { toImage } from "../adapters/plotly.js";
import { asText, axesOf, exportedAxes } from "./axes.js";
import { theme } from "../core/theme.js";

export function exportSize(layout) {
  const rows = axesOf(layout).filter(([, { anchor }]) => anchor === "x").length;
  return { width: 1000, height: Math.max(680, 100 * rows + 120) };
}

export function imageOf({ captions = [], labels = [], legend = [] }, onScreen, drawn, format, lines) {
  const layout = { ...exportedAxes(onScreen), paper_bgcolor: theme().paper };
  const footer = lines.flatMap((line) => line.match(/.{1,170}(\s|$)|.{170}/g) ?? []);
  layout.margin = { ...layout.margin, t: 50, b: layout.margin.b + 26 + 13 * footer.length };
  const text = (text, place) => ({ text, xref: "paper", yref: "paper", showarrow: false, align: "left", ...place });
  layout.annotations = [
    ...labels.map(({ text, x, y }) => ({ text: asText(text), x, y, showarrow: false, bgcolor: `${theme().paper}bb` })),
    ...captions.map(({ lines, x, y, rises }) =>
      text(lines.map(asText).join("<br>"), {
        x,
        y,
        xanchor: "right",
        yanchor: rises ? "bottom" : "top",
        align: "right",
      }),
    ),
    text(footer.map(asText).join("<br>"), {
      x: 0,
      y: 0,
      yshift: -48 * theme().scale,
      xanchor: "left",
      yanchor: "top",
      font: { size: 10 },
    }),
  ];
  Object.assign(layout, { showlegend: true, legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom" } });
  const data = [...drawn, ...legend.map(legendTrace)];
  return toImage(data, layout, format);
}

function legendTrace({ text, color, kind }) {
  const symbol = { area: "square", ring: "circle-open", point: "circle", tick: "line-ns-open" }[kind];
  const line = { color, width: kind === "thin" ? 1 : 2, dash: ["dash", "dot"].includes(kind) ? kind : "solid" };
  return {
    x: [null],
    y: [null],
    name: asText(text),
    mode: symbol ? "markers" : "lines",
    marker: { symbol, color, size: 12 },
    line,
  };
}
