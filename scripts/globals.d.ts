// For `tsc --checkJs`: what the adapters use of Dash and Plotly, and what the checked scripts use of the page's state.

declare const dash_clientside: {
  set_props(id: string | Record<string, string>, props: object): void;
};

declare const Plotly: {
  react(element: HTMLElement, data: object[], layout: object, config: object): Promise<unknown>;
  toImage(figure: { data: object[]; layout: object }, options: object): Promise<string>;
};

interface PlotlyElement extends HTMLElement {
  _fullLayout?: Record<string, { range: Interval }>;
  on?(event: string, listener: (changes: object) => void): void;
}

type Interval = [number, number];
type Query = Record<string, string>;

/** `page` comes from `components/layout/page_data.py`, and `panel` from `components/views/panel.py`. */
interface State {
  page: {
    version: string;
    root: string;
    id: string;
    title: string;
    variables: { name: string; symbol: string; label: string }[];
    inputs: Record<
      string,
      { range: Interval; step: number; domain: { lower: number | null; upper: number | null; excludes_lower: boolean } }
    >;
    presets: Record<string, { title: string; texts: Query }>;
  };
  query: Query;
  panel: {
    changes: Query;
    texts: Query;
    awaits_outlook: boolean;
    equilibria: { state: number[]; stability: string }[] | null;
  };
  panelQuery: string | null;
}
