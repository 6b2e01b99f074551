// Where each slider stands, and its range.

import { Slider } from "../adapters/dash.js";
import { byData, find } from "../core/dom.js";
import { positionAt } from "./snapping.js";

const sliders = new Map();

export const sliderRange = (name) => sliders.get(name).range;
export const describeSlider = (name, text) => sliders.get(name).widget.describe(text);
export const sliderPosition = (name) => sliders.get(name).position;

export function onSliderMove(name, position, range, step, handle) {
  const track = byData("slider", name);
  const slider = { position, range, widget: new Slider(name, track) };
  sliders.set(name, slider);
  const move = (value) => value !== slider.position && handle((slider.position = value));
  slider.widget.watch(find("label", track.parentElement)?.textContent ?? "Time of the histogram", move);
  slider.widget.watchTouch((share) => {
    const value = positionAt(share, slider.range, step);
    if (value !== slider.position) slider.widget.place(value, slider.range);
    move(value);
  });
}

export function placeSlider(name, position, range = sliderRange(name)) {
  if (sliderPosition(name) === position && String(range) === String(sliderRange(name))) return;
  Object.assign(sliders.get(name), { position, range });
  sliders.get(name).widget.place(position, range);
}
