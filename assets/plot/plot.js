// Plotly draws the axes, zooms and shows values on hover; a canvas under it draws the data. Plotly takes hundreds of
// milliseconds for the same paths, and since the canvas always draws them, nothing changes hands when a drag ends.

import { Graph, loadPlotly } from "../adapters/plotly.js";
import { layoutName, placeholders } from "./axes.js";
import { debounced, element } from "../core/dom.js";
import { imageOf } from "./image.js";
import { paint, traces } from "./layers.js";
import { theme } from "../core/theme.js";
import { paintTicks } from "./ticks.js";
import { explained } from "../core/tips.js";

export const plotlyLoaded = loadPlotly();

// A figure has a `layout` and `layers`, and can have Plotly `traces`, a `legend`, and `captions` at paper coordinates.
// A layer with a `hover` template answers the pointer. An axis that `moves` is drawn on the canvas too, and Plotly
// learns its range once the figure rests.
export class Plot {
  #graph = element("div");
  #plotly = new Graph(this.#graph, {
    onDrawn: () => this.#changed("view", this.#view()) && this.#paint(),
    onRelayout: (isZoom) => {
      this.#paint();
      if (isZoom) this.onZoom?.(this.#plotly.ranges);
    },
  });
  #canvas = element("canvas");
  #captions = element("div", { class: "captions" });
  #legend = element("div", { class: "legend" });
  #drawn = {};
  #given = {}; // the layout that Plotly has
  #zoom = 0;
  #refresh = debounced(() => this.#react(), 400);
  #redraw = debounced(() => this.#figure && this.#graph.offsetWidth && this.show(this.#figure), 0);
  #figure = null;

  constructor(container, { onClick, onZoom } = {}) {
    Object.assign(this, { container, onZoom });
    container.before(this.#legend);
    container.append(this.#canvas, this.#graph, this.#captions);
    new ResizeObserver(this.#redraw).observe(container);
    const single = debounced((point) => onClick?.(...point), 350);
    container.addEventListener("click", (event) => {
      const point = this.#pointAt(event);
      // The browser counts the clicks: Plotly times them itself, and misses a double click with a redraw inside it.
      if (event.detail > 1) {
        single.cancel();
        this.resetZoom();
        this.#redraw();
        onZoom?.(null);
      } else if (point) single(point);
    });
  }

  resetZoom() {
    this.#zoom++;
  }

  show(figure) {
    this.#figure = figure;
    if (this.#changed("legend", figure.legend)) this.#legend.replaceChildren(...(figure.legend ?? []).map(legendEntry));
    const frame = this.#onScreen((settings) => ({ ...settings, range: null, matches: null, showticklabels: null }));
    if (this.#changed("layout", frame) || figure.traces) this.#react();
    else this.#refresh();
    this.#paint();
  }

  image(format, footer) {
    const [{ layers = [], traces: own = [] }, layout] = [this.#figure, this.#layout()];
    for (const name of Object.keys(layout).filter((name) => /^[xy]axis/.test(name))) {
      layout[name] = { ...layout[name], range: this.#range(name) };
    }
    return imageOf(this.#figure, layout, [...layers.flatMap((layer) => this.#traces(layer)), ...own], format, footer);
  }

  #changed(key, value) {
    return this.#drawn[key] !== (this.#drawn[key] = JSON.stringify(value));
  }

  #layout() {
    const { text, font, scale, paper } = theme();
    return {
      width: this.container.offsetWidth,
      height: this.container.offsetHeight,
      margin: { l: 62 * scale, r: 12, t: 6, b: 40 * scale },
      font: { family: font, size: 13 * scale, color: text },
      hoverlabel: { bgcolor: paper, font: { color: text } },
      paper_bgcolor: "#0000",
      plot_bgcolor: "#0000",
      showlegend: false,
      uirevision: `zoom ${this.#zoom}`,
      ...Object.fromEntries(
        Object.entries(this.#figure.layout).map(([name, part]) => [name, this.#fitted(name, part)]),
      ),
    };
  }

  #onScreen(ofMovingAxis) {
    return Object.fromEntries(
      Object.entries(this.#layout()).map(([name, part]) => [name, part?.moves ? ofMovingAxis(part, name) : part]),
    );
  }

  // A title that is longer than its axis shrinks to the symbol before its two spaces.
  #fitted(name, part) {
    if (!name.startsWith("yaxis") || !part.domain) return part;
    const room = (part.domain[1] - part.domain[0]) * (this.container.offsetHeight - 30);
    return part.title.text.length * 7.4 * theme().scale < room
      ? part
      : { ...part, title: { ...part.title, text: part.title.text.split("  ")[0] } };
  }

  #traces(layer) {
    return traces(layer, this.#figure.layout[layoutName(layer.yaxis ?? "y")].type === "log");
  }

  #react() {
    this.#refresh.cancel();
    if (!this.container.offsetWidth) return;
    const unseen = ({ hover, customdata, ...layer }) =>
      this.#traces(layer).map((trace) => ({
        ...trace,
        opacity: 0,
        fill: "none",
        customdata,
        hovertemplate: `${hover}<extra></extra>`,
      }));
    const data = [
      ...(this.#figure.layers ?? []).filter((layer) => layer.hover).flatMap(unseen),
      ...(this.#figure.traces ?? []),
      ...placeholders(this.#figure.layout),
    ];
    this.#given = this.#onScreen((settings, name) => {
      const title = { ...settings.title, standoff: (name[0] === "y" ? 48 : 24) * theme().scale };
      return { ...settings, title, showticklabels: false, showgrid: false, zeroline: false };
    });
    this.#plotly.draw(data, this.#given);
  }

  #view() {
    return [this.#plotly.frame, this.#plotly.ranges];
  }

  #range(name) {
    const shown = this.#plotly.axis(name)?.range;
    const isZoomed = String(shown) !== String(this.#given[name]?.range);
    return isZoomed ? shown : this.#figure.layout[name].range;
  }

  #scale(name) {
    const { start, length } = this.#plotly.axis(layoutName(name));
    const range = this.#range(layoutName(name));
    const [from, to] = name[0] === "x" ? range : [range[1], range[0]];
    const factor = length / (to - from);
    return {
      start,
      length,
      range,
      pixel: (value) => start + Math.max(-1e5, Math.min(1e5, (value - from) * factor)),
      value: (pixel) => from + (pixel - start) / factor,
    };
  }

  #pointAt({ clientX, clientY }) {
    if (!this.#plotly.isDrawn) return null;
    const box = this.container.getBoundingClientRect();
    const places = [
      [this.#scale("x"), clientX - box.left],
      [this.#scale("y"), clientY - box.top],
    ];
    const isInside = places.every(([{ start, length }, pixel]) => pixel >= start && pixel <= start + length);
    return isInside ? places.map(([scale, pixel]) => scale.value(pixel)) : null;
  }

  #paint() {
    if (!this.#plotly.isDrawn) return;
    const { width, height, area } = this.#plotly.frame;
    this.#changed("view", this.#view());
    if (this.#changed("size", [width, height, devicePixelRatio])) {
      Object.assign(this.#canvas, {
        width: Math.round(width * devicePixelRatio),
        height: Math.round(height * devicePixelRatio),
      });
      Object.assign(this.#canvas.style, { width: `${width}px`, height: `${height}px` });
    }
    const context = this.#canvas.getContext("2d");
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    for (const [name, settings] of Object.entries(this.#figure.layout).filter(([, part]) => part.moves)) {
      paintTicks(
        context,
        settings,
        name[0] === "y",
        this.#scale(name.replace("axis", "")),
        this.#scale(settings.anchor),
      );
    }
    for (const layer of this.#figure.layers ?? [])
      paint(context, layer, this.#scale(layer.xaxis ?? "x"), this.#scale(layer.yaxis ?? "y"));
    if (this.#changed("captions", [this.#figure.captions, area])) {
      const caption = ({ lines, x, y, rises }) => {
        const node = element("div", {}, ...lines.map((line) => element("span", {}, line)));
        Object.assign(node.style, {
          right: `${width - area.left - x * area.width}px`,
          top: `${area.top + (1 - y) * area.height}px`,
          translate: rises ? "0 -100%" : "",
        });
        return node;
      };
      this.#captions.replaceChildren(...(this.#figure.captions ?? []).map(caption));
    }
    this.container.dataset.frames = Number(this.container.dataset.frames ?? 0) + 1;
  }
}

// An entry has a `text`, a `color`, and a `kind`: line, thin, dash, dot, area, ring or point.
function legendEntry({ text, color, kind }) {
  const swatch = element("i", { class: kind });
  swatch.style.color = color;
  return element("span", {}, swatch, ...explained(text));
}
