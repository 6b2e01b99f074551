// Fetches the run. While values change it asks for the first paths only, and for all of them once they rest.

import { debounced, find, onAction, setText } from "./dom.js";
import { showNotices } from "./notices.js";
import { panelLoop } from "../views/panel.js";
import { Loop } from "./requests.js";
import { announce, change, encode, isView, listen, queryWith, state, tab } from "./state.js";

const view = () => (tab() === "paths" ? ["view_time", "view_extinct", "view_log"] : ["view_extinct"]);
const needsRun = () => ["paths", "phase", "evidence"].includes(tab());

export function startRun() {
  let complete = null; // the last run that came with every path, and that the server has in its cache
  const run = () => queryWith("view_extinct");
  const askAll = debounced(() => loop.ask("paths", queryWith(...view())), 200);
  const loop = new Loop((paths, isLatest) => {
    state.paths = paths;
    if (isLatest && !paths.partial) complete = run();
    if (isLatest && paths.partial) askAll();
    const follow = { button: "Use it", action: "smaller-step" };
    showNotices(
      "run",
      paths.notices.map((notice) => ({ ...notice, ...(notice.kind === "step" && follow) })),
    );
    announce("paths", { isLatest });
  }, panelLoop);
  const pinLoop = new Loop((paths) => {
    state.pinned = paths;
    if (state.paths) announce("paths");
  });

  let asked = null;
  listen("change", ({ dragging }) => {
    const query = needsRun() ? queryWith(...view()) : null;
    if (query !== asked) {
      askAll.cancel();
      if (query !== null) loop.ask(complete === run() ? "paths" : dragging ? "dragged" : "preview", query);
      else (loop.stop(), showNotices("run", []));
    }
    asked = query;
    const pin = state.query.view_pin;
    setText(find("[data-action=pin]"), pin ? "Unpin" : "Pin to compare");
    if (pin && needsRun()) pinLoop.ask("pinned", queryWith(...view(), "view_pin"));
    else (pinLoop.stop(), (state.pinned = null));
  });
  onAction("smaller-step", () => change({ ...state.paths.advice, ...(state.paths.advice.T && { view_time: null }) }));
  onAction("pin", () => {
    const now = encode(Object.entries(state.panel.changes).filter(([name]) => !isView(name)));
    change({ view_pin: state.query.view_pin ? null : now });
  });
}
