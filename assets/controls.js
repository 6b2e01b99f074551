// From sliders, boxes, lists and buttons to the scenario, and back.

import { all, byData, debounced, find, on, onAction } from "./dom.js";
import { change, isView, listen, replace, state, valueOf } from "./state.js";

const positions = {}; // what each slider was last set to or moved to
const ranges = {};
let placed = []; // Dash reports these moves too, and can do so after a later one was made
const setProps = (id, properties) => window.dash_clientside.set_props(id, properties);

export function placeSlider(name, value, range = ranges[name]) {
  if (positions[name] === value && String(range) === String(ranges[name])) return;
  [positions[name], ranges[name]] = [value, range];
  placed = [...placed.filter(isRecent), { name, value, at: performance.now() }];
  setProps({ slider: name }, range ? { value, min: range[0], max: range[1] } : { value });
}

export const sliderRange = (name) => ranges[name];

const isRecent = ({ at }) => performance.now() - at < 2000;

export function isUsersMove(name, value) {
  const echo = placed.findIndex((move) => move.name === name && move.value === value && isRecent(move));
  placed = placed.filter((move, index) => move.name !== name || index > echo);
  if (echo >= 0 || positions[name] === value) return false;
  positions[name] = value;
  return true;
}

export function moveParameter(name, value) {
  const text = String(Number(value.toPrecision(12)));
  setProps(`box-${name}`, { value: text });
  change({ [name]: text }, { dragging: true });
}

function choosePreset(preset) {
  const view = Object.entries(state.query).filter(([name]) => isView(name) && name !== "view_time");
  replace({ preset, ...Object.fromEntries(view) }, { jump: true });
}

export function startControls() {
  let isTyping = null;
  for (const [name, { range }] of Object.entries(state.page.inputs)) {
    positions[name] = valueOf(name);
    ranges[name] = stretched(range, valueOf(name));
  }

  function commit(box) {
    soon.cancel();
    const name = box.closest("[data-parameter]").dataset.parameter;
    if (box.value === (state.query[name] ?? state.panel.texts[name])) return;
    const timeMayLapse = name === "T" && state.query.view_time !== "long-run";
    change({ [name]: box.value, ...(timeMayLapse && { view_time: null }) });
  }
  const soon = debounced(commit, 600);
  const finish = (box) => {
    if (isTyping === box) commit(box);
    isTyping = null;
  };
  on("input", "[data-parameter] input", (box) => soon((isTyping = box)));
  on("keydown", "[data-parameter] input", (box, event) => event.key === "Enter" && finish(box));
  on("focusout", "[data-parameter] input", finish);

  on("change", "[data-select]", ({ dataset, value }) => {
    if (dataset.select === "preset") choosePreset(value);
    else change({ [dataset.select]: value || null }, { jump: isView(dataset.select) });
  });
  on("click", "[data-toggle]", ({ dataset: { toggle, value } }) => change({ [toggle]: state.query[toggle] === value ? null : value }));
  onAction("reset", () => choosePreset(state.panel.texts.preset));
  onAction("new-noise", () => change({ seed: String((valueOf("seed") + 1) % Number.MAX_SAFE_INTEGER) }));

  listen("change", showToggles);
  listen("panel", ({ isLatest }) => isLatest && showValues(isTyping));
  showToggles();
  nameSliders();
}

const stretched = ([low, high], value) => [Math.min(low, value), Math.max(high, value)];

function showToggles() {
  for (const button of all("[data-toggle]")) button.ariaPressed = state.query[button.dataset.toggle] === button.dataset.value;
}

function showValues(isTyping) {
  const { texts } = state.panel;
  for (const control of all("[data-parameter]")) {
    const name = control.dataset.parameter;
    const box = find("input", control);
    const text = texts[name] ?? state.page.extinctionLevel;
    if (box !== isTyping && box.value !== text) setProps(box.id, { value: text });
    // A slider that is being dragged keeps the range that it was stretched to.
    if (Object.hasOwn(state.page.inputs, name) && positions[name] !== valueOf(name)) {
      placeSlider(name, valueOf(name), stretched(state.page.inputs[name].range, valueOf(name)));
    }
  }
  for (const name of ["preset", "scheme"]) byData("select", name).value = texts[name];
}

// Dash's sliders have no accessible name, and appear only once their script has loaded.
function nameSliders() {
  const name = () => {
    const tracks = all(".track");
    for (const track of tracks) {
      const label = find("label", track.closest("[data-parameter]") ?? track)?.textContent ?? "Time of the histogram";
      find("[role=slider]", track)?.setAttribute("aria-label", label);
    }
    if (tracks.every((track) => find("[role=slider]", track))) observer.disconnect();
  };
  const observer = new MutationObserver(name);
  observer.observe(find("main"), { childList: true, subtree: true });
  name();
}
