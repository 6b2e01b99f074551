// What the adapters use of Dash and Plotly, for `tsc --checkJs`.

declare const dash_clientside: {
  set_props(id: string | Record<string, string>, props: object): void;
};

declare const Plotly: {
  react(element: HTMLElement, data: object[], layout: object, config: object): Promise<unknown>;
  toImage(figure: { data: object[]; layout: object }, options: object): Promise<string>;
};

interface PlotlyAxis {
  _offset: number;
  _length: number;
  range: [number, number];
}

interface PlotlyElement extends HTMLElement {
  _fullLayout?: {
    width: number;
    height: number;
    _size: { l: number; t: number; w: number; h: number };
  } & Record<string, PlotlyAxis>;
  on?(event: string, listener: (changes: object) => void): void;
}
