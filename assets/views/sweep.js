// The Sweep tab: equilibria and the simulated long-run band along one parameter.

import { axis, axisName, layoutName, nameOf, rows } from "../plot/axes.js";
import { byData, debounced, setText, slot } from "../core/dom.js";
import { between } from "../plot/layers.js";
import { Plot } from "../plot/plot.js";
import { extent, SteadyRanges } from "../plot/ranges.js";
import { Loop } from "../core/requests.js";
import { queryWith, state, valueOf } from "../core/state.js";
import { theme } from "../core/theme.js";

export function sweepView() {
  const [plot, ranges] = [new Plot(slot("sweep")), new SteadyRanges()];
  slot("sweep").style.minHeight = slot("paths").style.minHeight;
  let [sweep, band, asked] = [null, null, null];
  const loop = new Loop((found) => ((sweep = found), draw()));
  const bandLoop = new Loop((found, isLatest) => isLatest && ((band = found), draw()));
  const askSoon = debounced(() => bandLoop.ask("sweep-band", asked), 250);

  function draw() {
    if (!sweep) return;
    byData("select", "view_sweep").value = sweep.name;
    setText(slot("sweep-caption"), `${band?.caption ?? "Simulating…"} ${sweep.remark}`.trim());
    plot.show(figure(sweep, band, ranges));
  }

  function update() {
    const query = queryWith("view_sweep");
    if (query === asked) return;
    [band, asked] = [null, query];
    bandLoop.stop();
    loop.ask("branches", query);
    askSoon();
  }

  function stop() {
    asked = null;
    askSoon.cancel();
    loop.stop();
    bandLoop.stop();
  }

  return { plot, ranges, draw, update, stop };
}

function figure({ name, low, high, branches }, band, ranges) {
  const { scale, text, muted } = theme();
  const { variables, inputs } = state.page;
  const layout = {
    xaxis: axis(nameOf(inputs[name]), { range: [low, high], anchor: axisName("y", variables.length - 1) }),
  };
  const layers = rows(variables.length, 0.15 / variables.length).flatMap((domain, index) => {
    const [variable, yaxis, color] = [variables[index], axisName("y", index), theme().of(index)];
    const curves = branches.map((branch) => branch.state[variable.name]);
    const range = ranges.around(index, ...extent([[0], ...(band ? [band.low[index], band.high[index]] : [])], curves));
    layout[layoutName(yaxis)] = axis(nameOf(variable), { domain, range, anchor: "x", nticks: 5, moves: true });
    const equilibria = (isStable) => ({
      lines: branches
        .filter((branch) => (branch.stable === true) === isStable)
        .map((branch) => [branch.x, branch.state[variable.name]]),
      ...{
        color: text,
        width: (isStable ? 2 : 1.5) * scale,
        dash: isStable ? undefined : "dash",
        hover: "equilibrium %{y:.4g} at %{x:.4g}",
      },
    });
    const simulated = band && [
      { lines: [between(band.x, band.low[index], band.high[index])], fill: true, color, opacity: 0.25 },
      {
        dots: [...band.x].map((x, point) => [x, band.time_average[index][point]]),
        color,
        size: 5 * scale,
        hover: "time average %{y:.4g} at %{x:.4g}",
      },
    ];
    const here = {
      lines: [[[valueOf(name), valueOf(name)], range]],
      color: muted,
      dash: "dot",
      width: 1.5,
      hover: "this scenario",
    };
    return [equilibria(false), equilibria(true), ...(simulated ?? []), here].map((layer) => ({ ...layer, yaxis }));
  });
  const legend = [
    { text: "stable without noise", color: text, kind: "line" },
    { text: "unstable", color: text, kind: "dash" },
    { text: "simulated time average", color: muted, kind: "point" },
    { text: "long-run 5–95% band", color: `${muted}44`, kind: "area" },
    { text: "this scenario", color: muted, kind: "dot" },
  ];
  return { layout, layers, legend };
}
