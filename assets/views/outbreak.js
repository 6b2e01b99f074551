// The Outbreak tab: four histograms with one value from each path.

import { boxOf, showInBox } from "../controls/boxes.js";
import { byData, slot } from "../core/dom.js";
import { Loop } from "../core/requests.js";
import { known } from "../core/scenario.js";
import { queryWith } from "../core/state.js";
import { showStep } from "../core/step.js";
import { theme } from "../core/theme.js";
import { explained, raised } from "../core/tips.js";
import { axis, axisName, layoutName, rows } from "../plot/axes.js";
import { steps } from "../plot/layers.js";
import { Plot } from "../plot/plot.js";
import { extent, SteadyRanges } from "../plot/ranges.js";

/**
 * @typedef {{ title: string, edges: Float64Array, shares: Float64Array, captions: string[] }} Measure
 * @typedef {{ measures: Measure[], cut_off: number | null, lead: string, caption: string, partial: boolean }} Found
 * @typedef {Found & NonNullable<Parameters<typeof showStep>[1]>} Outbreak
 */

const COLUMNS = [
  [0, 0.44],
  [0.56, 1],
];
const SETTINGS = ["view_extinct", "view_minor"];

export function outbreakView() {
  const [plot, ranges] = [new Plot(slot("outbreak")), new SteadyRanges()];
  /** @type {{ run?: Outbreak, pinned?: Outbreak, asked?: string }} */
  const now = {};
  const loop = new Loop((/** @type {Outbreak} */ found, /** @type {boolean} */ isLatest) => {
    now.run = found;
    showStep("outbreak", found);
    if (isLatest && found.partial) loop.askSoon("outbreak", now.asked, 200);
    draw();
  });
  const pinLoop = new Loop((/** @type {Outbreak} */ found) => {
    now.pinned = found;
    draw();
  });

  function draw() {
    if (!now.run) return;
    slot("outbreak-lead").replaceChildren(...explained(now.run.lead));
    slot("outbreak-caption").replaceChildren(...raised(now.run.caption));
    const box = byData("parameter", "view_minor") && boxOf("view_minor");
    if (box && box !== document.activeElement) showInBox(box, known.query.view_minor ?? String(now.run.cut_off ?? ""));
    plot.show(figure(now.run, known.query.view_pin ? now.pinned : undefined, ranges));
  }

  function update() {
    if (known.query.view_pin) pinLoop.ask("pinned-outbreak", queryWith(...SETTINGS, "view_pin"));
    else pinLoop.stop();
    if (now.asked === queryWith(...SETTINGS)) return;
    now.asked = queryWith(...SETTINGS);
    loop.ask("first-outbreaks", now.asked);
  }

  function stop() {
    now.asked = undefined;
    showStep("outbreak");
    loop.stop();
    pinLoop.stop();
  }

  return { plot, ranges, draw, update, stop };
}

/**
 * @param {Outbreak} run
 * @param {Outbreak | undefined} pinned
 * @param {SteadyRanges} ranges
 */
function figure(run, pinned, ranges) {
  const { text, pinned: grey } = theme();
  const { variables, infected } = known.page;
  const color = theme().of(variables.findIndex(({ name }) => name === infected.at(-1)));
  /** @type {Record<string, object>} */
  const layout = {};
  /** @type {object[][]} */
  const [layers, captions] = [[], []];
  run.measures.forEach((measure, index) => {
    const [xaxis, yaxis] = [axisName("x", index), axisName("y", index)];
    const [across, up] = [COLUMNS[index % 2], rows(2, 0.17)[Math.floor(index / 2)]];
    const before = pinned?.measures[index];
    const drawn = [measure, ...(before ? [before] : [])].filter(({ shares }) => shares.some(Boolean));
    const heights = (/** @type {Measure} */ one) =>
      one.shares.map((share) => (share * binOf(drawn[0] ?? one)) / binOf(one));
    const tallest = Math.max(0, ...drawn.flatMap((one) => [...heights(one)]));
    const top = tallest + Math.min(0.25 * tallest, 0.18) || 1; // room for a caption, but for no tick at 120%
    const range = ranges.around(index, ...extent(drawn.map(({ edges }) => edges)));
    layout[layoutName(xaxis)] = axis(measure.title, { domain: across, range, anchor: yaxis, nticks: 6 });
    layout[layoutName(yaxis)] = axis(index % 2 ? "" : "share of paths", {
      domain: up,
      range: [0, top],
      anchor: xaxis,
      tickformat: ".4~%",
      nticks: 5,
    });
    const lines = [steps(measure.edges, measure.shares)];
    const own = [
      ...(before ? [{ lines: [steps(before.edges, heights(before))], fill: true, color: grey, opacity: 0.5 }] : []),
      { lines, fill: true, color, opacity: 0.45 },
      { lines, color, width: 1.2, hover: "%{y:.1%} of the paths at %{x:.4g}" },
      ...(index === 0 && run.cut_off
        ? [
            {
              lines: [
                [
                  [run.cut_off - 0.5, run.cut_off - 0.5],
                  [0, top],
                ],
              ],
              color: text,
              dash: "dot",
              width: 1.5,
            },
          ]
        : []),
    ];
    layers.push(...own.map((layer) => ({ ...layer, xaxis, yaxis })));
    captions.push({ lines: measure.captions, x: across[1], y: up[1] });
  });
  const legend = [
    { text: "this run", color: `${color}88`, kind: "area" },
    ...(run.cut_off ? [{ text: "cut-off of a minor outbreak", color: text, kind: "dot" }] : []),
    ...(pinned ? [{ text: "pinned, scaled to bins of the same width", color: grey, kind: "area" }] : []),
  ];
  return { layout, layers, captions, legend, about: [run.lead, run.caption].filter(Boolean) };
}

/** @param {Measure} measure */
const binOf = ({ edges }) => edges[1] - edges[0];
