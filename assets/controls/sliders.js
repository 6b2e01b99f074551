// Dash's sliders, read from their thumbs. A Dash callback, even one in the browser, slows every move.

import { byData, find } from "../core/dom.js";

const sliders = new Map();

export const sliderRange = (name) => sliders.get(name).range;
export const sliderPosition = (name) => sliders.get(name).position;

export function onSliderMove(name, position, range, handle) {
  const slider = { position, range, isHandled: false };
  const track = byData("slider", name);
  sliders.set(name, slider);

  function read() {
    const thumb = find("[role=slider]", track); // it appears once Dash has loaded its script, and has no name
    if (!thumb) return;
    thumb.ariaLabel = find("label", track.parentElement)?.textContent ?? "Time of the histogram";
    const value = Number(thumb.ariaValueNow);
    if (slider.isHandled && value !== slider.position) handle((slider.position = value));
  }

  // The thumb also moves when it is placed, and can do so late; that is no move of the user's.
  for (const type of ["pointerdown", "keydown"]) track.addEventListener(type, () => (slider.isHandled = true), true);
  track.addEventListener(
    "pointermove",
    (event) => (slider.isHandled ||= event.buttons > 0 && event.target.hasPointerCapture(event.pointerId)),
    true,
  );
  new MutationObserver(read).observe(track, { childList: true, subtree: true, attributeFilter: ["aria-valuenow"] });
  read();
}

export function placeSlider(name, position, range = sliderRange(name)) {
  if (sliderPosition(name) === position && String(range) === String(sliderRange(name))) return;
  Object.assign(sliders.get(name), { position, range, isHandled: false });
  window.dash_clientside.set_props({ slider: name }, { value: position, min: range[0], max: range[1] });
}
