// The histogram's time: its slider, and Play.

import { all, onAction, setText } from "../core/dom.js";
import { atEndOfPage } from "../core/life.js";
import { onSliderMove, placeSlider } from "./sliders.js";
import { change, listen, state, tab, valueOf } from "../core/state.js";
import { zoomOf } from "../core/zoom.js";

const PLAY_SECONDS = 10;
const STEP = 0.004; // of the horizon, as the slider has it
let playedFrom = null; // the clock's reading when the run's time was 0
let timer;
let shown; // the `time`, `time_text` and horizon `T` of the histograms or the diagram
const SLIDERS = { paths: "view_time", diagram: "view_time_of_diagram" };
const shareShown = () => (shown.time ?? shown.T) / shown.T;

const playing = () => playedFrom !== null;

export const pause = () => setPlaying(false);

function moveTime(share, continues = false) {
  const time = Math.min(Number((share * valueOf("T")).toPrecision(6)), valueOf("T"));
  change({ view_time: String(time), ...(playing() && tab() === "paths" && { view_cut: "1" }) }, { dragging: true, continues });
}

function setPlaying(isOn, share = 0) {
  clearTimeout(timer);
  playedFrom = isOn ? performance.now() - share * PLAY_SECONDS * 1000 : null;
  for (const button of all("[data-action=play]")) setText(button, isOn ? "Pause" : "Play");
}

export function showTime(found, isLatest) {
  shown = found;
  for (const node of all("[data-slot=time]")) setText(node, shown.time_text);
  if ((isLatest || playing()) && tab() in SLIDERS) placeSlider(SLIDERS[tab()], Number(shareShown().toFixed(3)));
}

export function startTime() {
  atEndOfPage(pause);
  shown = null;
  const firstShareInView = () =>
    (zoomOf("paths.t")?.[0] ?? (state.query.view_fit ? valueOf("T") / 2 : 0)) / valueOf("T");

  function advance(continues) {
    const share = Math.min(1, (performance.now() - playedFrom) / PLAY_SECONDS / 1000);
    if (share === 1 || !(tab() in SLIDERS)) setPlaying(false);
    moveTime(share, continues);
    if (playing()) timer = setTimeout(advance, 50, true);
  }

  for (const name of Object.values(SLIDERS))
    onSliderMove(name, 1, [0, 1], STEP, (share) => {
      setPlaying(false);
      moveTime(share);
    });
  onAction("play", () => {
    setPlaying(!playing() && Boolean(shown), shown && Math.max(shareShown() % 1, firstShareInView()));
    if (playing()) advance(false);
  });
  listen("change", ({ dragging, continues }) => dragging || continues || setPlaying(false));
  listen("paths", ({ isLatest }) => showTime({ ...state.paths, T: state.paths.t.at(-1) }, isLatest));
}
