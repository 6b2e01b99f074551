// The histogram's time: its slider, and Play.

import { find, onAction, setText, slot } from "../core/dom.js";
import { onSliderMove, placeSlider } from "./sliders.js";
import { change, listen, state, tab, valueOf } from "../core/state.js";

const PLAY_SECONDS = 10;
let playedFrom = null; // the clock's reading when the run's time was 0

export const playing = () => playedFrom !== null;

function moveTime(share) {
  const time = Math.min(Number((share * valueOf("T")).toPrecision(6)), valueOf("T"));
  change({ view_time: String(time) }, { dragging: true });
}

function setPlaying(isOn, share = 0) {
  playedFrom = isOn ? performance.now() - share * PLAY_SECONDS * 1000 : null;
  setText(find("[data-action=play]"), isOn ? "Pause" : "Play");
}

export function startTime() {
  const shareShown = () => (state.paths.time ?? state.paths.t.at(-1)) / state.paths.t.at(-1);

  function advance() {
    if (!playing()) return;
    const share = Math.min(1, (performance.now() - playedFrom) / PLAY_SECONDS / 1000);
    if (share === 1 || tab() !== "paths") setPlaying(false);
    moveTime(share);
    setTimeout(advance, 50);
  }

  onSliderMove("view_time", 1, [0, 1], (share) => {
    setPlaying(false);
    moveTime(share);
  });
  onAction("play", () => {
    setPlaying(!playing() && Boolean(state.paths), state.paths && shareShown() % 1);
    if (playing()) advance();
    else change({}, { dragging: true });
  });
  listen("change", ({ dragging }) => dragging || setPlaying(false));
  listen("paths", ({ isLatest }) => {
    setText(slot("time"), state.paths.time_text);
    if (isLatest) placeSlider("view_time", Number(shareShown().toFixed(3)));
  });
}
