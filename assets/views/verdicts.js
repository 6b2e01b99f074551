// The verdicts over the map. Each has a size and a filling of its own, so that colour is not its only sign.

import { theme } from "../core/theme.js";
import { asText } from "../plot/axes.js";

/**
 * @param {{ x: number, y: number, verdict: string, text: string }[]} marks
 * @param {number} largest a diameter, in pixels
 */
export function verdictDots(marks, largest) {
  const { bad, good, text, paper } = theme();
  const styles = [
    { verdict: "contradicted", size: largest, color: paper, inside: bad, kind: "point" },
    { verdict: "inconclusive", size: 0.6 * largest, color: text, inside: paper, kind: "ring" },
    { verdict: "supported", size: 0.45 * largest, color: paper, inside: good, kind: "point" },
  ];
  const groups = styles
    .map((style) => ({ ...style, own: marks.filter((mark) => mark.verdict === style.verdict) }))
    .filter(({ own }) => own.length);
  return {
    layers: groups.map(({ own, size, color, inside }) => ({
      ...{ dots: own.map(({ x, y }) => [x, y]), size, color, inside, width: 1.5 },
      hover: "%{customdata}",
      customdata: own.map((mark) => asText(mark.text)),
    })),
    legend: groups.map(({ verdict, color, inside, kind }) => ({
      text: verdict,
      color: kind === "ring" ? color : inside,
      kind,
    })),
  };
}
