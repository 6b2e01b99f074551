// The Map tab: where each theorem's hypotheses hold, over two parameters.

import { asText, axis, nameOf } from "../plot/axes.js";
import { byData, find, onAction, setText, slot } from "../core/dom.js";
import { Plot } from "../plot/plot.js";
import { Loop } from "../core/requests.js";
import { change, queryWith, state, valueOf } from "../core/state.js";
import { theme } from "../core/theme.js";

const DASHES = ["dash", "solid", "dot"];
const short = (value) => String(Number(value.toPrecision(3)));

export function mapView() {
  let [map, outcome] = [null, null];
  const plot = new Plot(slot("map"), {
    onClick: (x, y) => change({ [map.x_name]: short(x), [map.y_name]: short(y) }),
    onZoom(axes) {
      const range = (letter) =>
        axes &&
        [map[`${letter}_name`], ...axes[`${letter}axis`].map((end) => Number(end.toPrecision(5)))].join(":");
      change({ map_x: range("x") ?? map.x_name, map_y: range("y") ?? map.y_name });
    },
  });
  const loop = new Loop((found) => ((map = found), draw()));
  const outcomeLoop = new Loop((found, isLatest) => isLatest && ((outcome = found), draw()));
  onAction("cancel-outcome", () => change({ map_outcome: null }));

  function draw() {
    find("[data-action=cancel-outcome]").hidden = !state.query.map_outcome || Boolean(outcome);
    byData("select", "map_outcome").value = state.query.map_outcome ?? "";
    if (!map) return;
    for (const letter of "xy") byData("select", `map_${letter}`).value = map[`${letter}_name`];
    const everywhere = map.everywhere.length ? `The hypotheses of ${map.everywhere.join(", ")} hold everywhere.` : "";
    setText(
      slot("map-caption"),
      outcome?.caption ??
        `${map.missing} Click to move the sliders, drag to zoom, double-click to zoom out. ${everywhere}`,
    );
    plot.show(figure(map, outcome));
  }

  function update() {
    loop.ask("map", queryWith("map_x", "map_y", "map_n"));
    if (!state.query.map_outcome) (outcomeLoop.stop(), (outcome = null));
    else if (outcomeLoop.ask("map-outcome", queryWith("map_x", "map_y", "map_outcome", "view_extinct"))) outcome = null;
  }

  return { plot, draw, update, stop: () => (loop.stop(), outcomeLoop.stop()) };
}

function figure(map, outcome) {
  const { scale, text, paper, regions: palette, silent } = theme();
  const { x, y } = map;
  let spoken = 0;
  const colors = map.regions.map((region) => (region.silent ? silent : palette[spoken++ % palette.length]));
  const heatmap = {
    ...{ type: "heatmap", x, y, z: map.region, zmin: -0.5, zmax: colors.length - 0.5, showscale: false },
    colorscale: colors.flatMap((color, index) => [
      [index / colors.length, color],
      [(index + 1) / colors.length, color],
    ]),
    text: map.region.map((row) => Array.from(row, (index) => asText(map.regions[index].text))),
    hovertemplate: "(%{x:.3g}, %{y:.3g}): %{text}<extra></extra>",
  };
  const contour = ({ level, z }, index) => ({
    ...{
      type: "contour",
      x,
      y,
      z: z.map((row) => row.map((value) => Math.max(-1e9, Math.min(1e9, value)))),
      showscale: false,
      hoverinfo: "skip",
      showlegend: false,
    },
    contours: { coloring: "none", start: level, end: level, size: 1 },
    line: { color: text, width: 2 * scale, dash: DASHES[index % DASHES.length], smoothing: 0 },
  });
  const dots = (size, marker) => ({
    mode: "markers",
    x: outcome.x,
    y: outcome.y,
    text: outcome.texts,
    hovertemplate: "%{text}<extra></extra>",
    showlegend: false,
    marker: { size, ...marker },
  });
  const simulated = outcome
    ? [
        dots(22, { symbol: "circle-open", color: `${text}66` }),
        dots(
          Array.from(outcome.area, (area) => 22 * Math.sqrt(area || 0)),
          { color: text, opacity: 0.55, line: { width: 0 } },
        ),
      ]
    : [];
  const here = {
    mode: "markers",
    x: [valueOf(map.x_name)],
    y: [valueOf(map.y_name)],
    hoverinfo: "skip",
    showlegend: false,
    cliponaxis: true,
  };
  here.marker = { size: 15 * scale, color: theme().of(1), line: { color: paper, width: 2 } };
  const side = (name, points) =>
    axis(nameOf(state.page.inputs[name]), {
      range: [points[0], points.at(-1)],
      showgrid: false,
      zeroline: false,
      automargin: true,
    });
  return {
    layout: {
      xaxis: side(map.x_name, x),
      yaxis: side(map.y_name, y),
      annotations: labels(map),
      uirevision: `${x}${y}`,
    },
    traces: [heatmap, ...map.lines.map(contour), ...simulated, here],
    legend: [
      { text: "this scenario", color: theme().of(1), kind: "point" },
      ...map.lines.map((line, index) => ({
        text: line.text,
        color: text,
        kind: DASHES[index % DASHES.length].replace("solid", "line"),
      })),
      ...map.regions.map((region, index) => ({ text: region.short, color: colors[index], kind: "area" })),
    ],
  };
}

// A region is named where it has room, so that colour is not its only sign.
function labels({ x, y, x_name, y_name, region, regions }) {
  const [hereX, hereY] = [
    [x, x_name],
    [y, y_name],
  ].map(([points, name]) => ((valueOf(name) - points[0]) / (points.at(-1) - points[0])) * (points.length - 1));
  return regions.flatMap(({ short: name }, index) => {
    const cells = region.flatMap((row, j) => [...row].flatMap((value, i) => (value === index ? [[i, j]] : [])));
    const reach = [Math.round(x.length * Math.min(0.12, name.length / 140)), Math.ceil(y.length / 40)];
    const hasRoom = ([i, j]) =>
      [-1, 1].every(
        (side) =>
          region[j + side * reach[1]]?.[i - reach[0]] === index &&
          region[j + side * reach[1]]?.[i + reach[0]] === index,
      );
    const centre = [0, 1].map((side) => cells.reduce((sum, cell) => sum + cell[side], 0) / cells.length);
    const distance = ([i, j]) => Math.hypot(i - centre[0], j - centre[1]);
    const isClear = ([i, j]) => Math.abs(i - hereX) > 1.5 * reach[0] + 2 || Math.abs(j - hereY) > 2 * reach[1];
    const [best] = cells
      .filter(hasRoom)
      .filter(isClear)
      .sort((a, b) => distance(a) - distance(b));
    return best
      ? [{ x: x[best[0]], y: y[best[1]], text: asText(name), showarrow: false, bgcolor: `${theme().paper}bb` }]
      : [];
  });
}
