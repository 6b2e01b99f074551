// What every page does, before Dash has built it.

import { applyAppearance, onSystemTheme } from "./core/appearance.js";
import { startLinks } from "./core/links.js";
import { startWaiting } from "./core/waiting.js";

const apply = () => applyAppearance(Object.fromEntries(new URLSearchParams(location.search)));

apply();
// A model's page knows its settings before its address does, and so follows the system by itself.
onSystemTheme(() => document.querySelector("main.model") || apply());
startLinks();
startWaiting();
