// The only script that calls Plotly or reads its private fields. After an upgrade of Plotly, look here first.

/**
 * @typedef {[number, number]} Range  On a log axis, the logarithms of its ends.
 * @typedef {{ start: number, length: number, range: Range }} Axis  `start` and `length` are in pixels.
 * @typedef {{ width: number, height: number, area: { left: number, top: number, width: number, height: number } }} Frame
 */

const CONFIG = {
  displayModeBar: false,
  doubleClick: false,
  showTips: false,
  typesetMath: false,
  showAxisRangeEntryBoxes: false,
};

/** @returns {Promise<unknown>} */
export function loadPlotly() {
  return new Promise((resolve) => {
    const script = document.createElement("script");
    script.src = new URL("../plotly.min.js", import.meta.url).href;
    script.onload = resolve;
    document.head.append(script);
  });
}

/**
 * @param {object[]} data
 * @param {{ width: number, height: number }} layout
 * @param {"svg" | "png"} format
 * @returns {Promise<string>} A data address.
 */
export function toImage(data, layout, format) {
  const { width, height } = layout;
  return Plotly.toImage({ data, layout }, { format, width, height, scale: format === "png" ? 2 : 1 });
}

// One plot. An axis is named as in a layout: "xaxis", "yaxis2".
export class Graph {
  /** @type {PlotlyElement} */
  #element;
  #handlers;

  /**
   * @param {HTMLElement} element
   * @param {object} handlers
   * @param {() => void} handlers.onDrawn
   * @param {(isZoom: boolean) => void} handlers.onRelayout
   */
  constructor(element, handlers) {
    this.#element = element;
    this.#handlers = handlers;
  }

  get isDrawn() {
    return Boolean(this.#element._fullLayout);
  }

  /**
   * @param {object[]} data
   * @param {object} layout
   */
  draw(data, layout) {
    const isFirst = !this.#element.on;
    // Plotly writes the user's zoom into the layout that it is given.
    Plotly.react(this.#element, data, structuredClone(layout), CONFIG);
    if (isFirst) {
      this.#element.on?.("plotly_afterplot", () => this.#handlers.onDrawn());
      // A double click ends with an event that changes nothing.
      this.#element.on?.("plotly_relayout", (changes) => this.#handlers.onRelayout(Object.keys(changes).length > 0));
    }
  }

  /** @returns {Frame} The whole plot, and within it the area of the axes. */
  get frame() {
    const { width, height, _size: size } = this.#layout;
    return { width, height, area: { left: size.l, top: size.t, width: size.w, height: size.h } };
  }

  /** @returns {Record<string, Range>} What each axis shows, the user's zoom included. */
  get ranges() {
    const names = Object.keys(this.#layout).filter((name) => /^[xy]axis\d*$/.test(name));
    return Object.fromEntries(names.map((name) => [name, this.#layout[name].range]));
  }

  /**
   * @param {string} name
   * @returns {Axis | undefined}
   */
  axis(name) {
    const axis = this.#layout[name];
    return axis && { start: axis._offset, length: axis._length, range: axis.range };
  }

  get #layout() {
    if (!this.#element._fullLayout) throw new Error("The plot has not been drawn yet.");
    return this.#element._fullLayout;
  }
}
