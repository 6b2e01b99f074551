// Where each slider stands, and its range.

import { Slider } from "../adapters/dash.js";
import { byData, find } from "../core/dom.js";

const sliders = new Map();

export const sliderRange = (name) => sliders.get(name).range;
export const sliderPosition = (name) => sliders.get(name).position;

export function onSliderMove(name, position, range, handle) {
  const track = byData("slider", name);
  const slider = { position, range, widget: new Slider(name, track) };
  sliders.set(name, slider);
  slider.widget.watch(find("label", track.parentElement)?.textContent ?? "Time of the histogram", (value) => {
    if (value !== slider.position) handle((slider.position = value));
  });
}

export function placeSlider(name, position, range = sliderRange(name)) {
  if (sliderPosition(name) === position && String(range) === String(sliderRange(name))) return;
  Object.assign(sliders.get(name), { position, range });
  sliders.get(name).widget.place(position, range);
}
