// The only script that calls Plotly or depends on its elements. After an upgrade of Plotly, look here first.

/** @typedef {Record<string, Interval>} Ranges  By axis, as in "yaxis2". On a log axis they are of logarithms. */

const CONFIG = {
  displayModeBar: false,
  doubleClick: false,
  showTips: false,
  typesetMath: false,
  showAxisRangeEntryBoxes: false,
};

/** @type {Promise<unknown> | null} */
let loading = null;

/** It is three quarters of the page's bytes, so it is fetched only once something is drawn. */
export function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    const script = document.createElement("script");
    script.src = new URL("../plotly.min.js", import.meta.url).href;
    script.fetchPriority = "low";
    script.onload = resolve;
    script.onerror = () => {
      loading = null;
      script.remove();
      reject(new Error("The script that makes figures did not load: the server does not answer."));
    };
    document.head.append(script);
  });
  return loading;
}

/**
 * @param {object[]} data
 * @param {{ width: number, height: number }} layout
 * @param {"svg" | "png"} format
 * @returns {Promise<string>} A data address.
 */
export async function toImage(data, layout, format) {
  const { width, height } = layout;
  await loadPlotly();
  return Plotly.toImage({ data, layout }, { format, width, height, scale: format === "png" ? 2 : 1 });
}

// One plot.
export class Graph {
  /** @type {PlotlyElement} */
  #element;
  #handlers;

  /**
   * @param {HTMLElement} element
   * @param {object} handlers  Each is given the axes that have changed.
   * @param {(ranges: Ranges) => void} handlers.onPan  While the mouse moves an axis.
   * @param {(ranges: Ranges) => void} handlers.onZoom  At the end of a pan or a zoom.
   */
  constructor(element, handlers) {
    this.#element = element;
    this.#handlers = handlers;
    // Plotly would turn a swipe into a zoom, and pass a tap on without its place. Unseen by it, a swipe scrolls.
    element.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true });
  }

  get isDrawn() {
    return Boolean(this.#element.on);
  }

  /**
   * @param {object[]} data
   * @param {object} layout
   */
  draw(data, layout) {
    const isFirst = !this.isDrawn;
    // Plotly writes the user's zoom into the layout that it is given.
    Plotly.react(this.#element, data, structuredClone(layout), CONFIG);
    if (!isFirst) return;
    this.#element.on?.("plotly_relayouting", (changes) => {
      if (!this.#element.querySelector(".zoombox")) this.#handlers.onPan(this.#rangesIn(changes));
    });
    this.#element.on?.("plotly_relayout", (changes) => {
      // A double click ends with an event that changes nothing.
      if (Object.keys(changes).length) this.#handlers.onZoom(this.#rangesIn(changes));
    });
  }

  release() {
    if (this.isDrawn) Plotly.purge(this.#element);
  }

  /**
   * @param {object} changes  Under keys such as "xaxis.range[0]". They can hold one end alone.
   * @returns {Ranges}
   */
  #rangesIn(changes) {
    const names = Object.keys(changes).flatMap((key) => key.match(/^[xy]axis\d*(?=\.range)/) ?? []);
    return Object.fromEntries(names.map((name) => [name, this.#element._fullLayout?.[name].range ?? [0, 1]]));
  }
}
