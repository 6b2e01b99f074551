// The histogram's time: its slider, and Play.

import { find, onAction, setText, slot } from "../core/dom.js";
import { atEndOfPage } from "../core/life.js";
import { onSliderMove, placeSlider } from "./sliders.js";
import { change, listen, state, tab, valueOf } from "../core/state.js";
import { zoomOf } from "../core/zoom.js";

const PLAY_SECONDS = 10;
const STEP = 0.004; // of the horizon, as the slider has it
let playedFrom = null; // the clock's reading when the run's time was 0
let timer;

const playing = () => playedFrom !== null;

export const pause = () => setPlaying(false);

function moveTime(share, continues = false) {
  const time = Math.min(Number((share * valueOf("T")).toPrecision(6)), valueOf("T"));
  change({ view_time: String(time), ...(playing() && { view_cut: "1" }) }, { dragging: true, continues });
}

function setPlaying(isOn, share = 0) {
  clearTimeout(timer);
  playedFrom = isOn ? performance.now() - share * PLAY_SECONDS * 1000 : null;
  setText(find("[data-action=play]"), isOn ? "Pause" : "Play");
}

export function startTime() {
  atEndOfPage(pause);
  const shareShown = () => (state.paths.time ?? state.paths.t.at(-1)) / state.paths.t.at(-1);
  const firstShareInView = () =>
    (zoomOf("paths.t")?.[0] ?? (state.query.view_fit ? valueOf("T") / 2 : 0)) / valueOf("T");

  function advance(continues) {
    const share = Math.min(1, (performance.now() - playedFrom) / PLAY_SECONDS / 1000);
    if (share === 1 || tab() !== "paths") setPlaying(false);
    moveTime(share, continues);
    if (playing()) timer = setTimeout(advance, 50, true);
  }

  onSliderMove("view_time", 1, [0, 1], STEP, (share) => {
    setPlaying(false);
    moveTime(share);
  });
  onAction("play", () => {
    setPlaying(!playing() && Boolean(state.paths), state.paths && Math.max(shareShown() % 1, firstShareInView()));
    if (playing()) advance(false);
  });
  listen("change", ({ dragging, continues }) => dragging || continues || setPlaying(false));
  listen("paths", ({ isLatest }) => {
    setText(slot("time"), state.paths.time_text);
    if (isLatest || playing()) placeSlider("view_time", Number(shareShown().toFixed(3)));
  });
}
