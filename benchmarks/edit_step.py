"""From the last key in the editor to the new paths, on the template with four variables."""

import time
from pathlib import Path
from statistics import median

from measuring import row
from playwright.sync_api import Browser, Page

from support.editing import Editor
from support.servers import Gunicorn

# The page is built anew, so its plot is another element each time.
WATCH = """() => {
  window.seen = {};
  const onKey = (event) => (seen = { key: event.timeStamp, plot: document.querySelector(".plot") });
  addEventListener("keydown", onKey, true);
  const painted = () => requestAnimationFrame(() => setTimeout(() => (seen.paths ??= performance.now())));
  const look = (changes) => changes.some(({ target }) => target !== seen.plot) && painted();
  new MutationObserver(look).observe(document, { subtree: true, attributeFilter: ["data-frames"] });
}"""
# The first of each is in the template. A changed number in an equation makes new kernels.
EDITS = {
    "an equation": ("kappa*E - (gamma + mu)*I", "kappa*E - (gamma + {}*mu)*I"),
    "a value": ("value = 0.6", "value = {}"),
    "a label": ('"onset"', '"onset {}"'),
}
ROUNDS = 15


def _milliseconds(page: Page) -> float:
    while not page.evaluate("seen.paths"):
        time.sleep(0.25)
    time.sleep(3)  # for what the page asks once it rests
    return page.evaluate("seen.paths - seen.key")


def edit_steps(browser: Browser, server: Gunicorn, cache: Path, slider_step: float) -> None:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto(f"{server.url}/models/new#template=seir")
    editor = Editor(page).caught_up()
    page.wait_for_timeout(8000)
    page.evaluate(WATCH)
    for name, (present, pattern) in EDITS.items():
        kernels, times = set(cache.rglob("kernel-*")), []
        for _ in range(ROUNDS):
            wanted = pattern.format(f"1.{time.time_ns() // 1000 % 10**6:06}1")
            editor.type_over(present, wanted)
            present = wanted
            times.append(_milliseconds(page))
        compiled = len(set(cache.rglob("kernel-*")) - kernels) / ROUNDS
        middle = median(times)
        row(
            f"Last key to paths, {name}",
            f"{middle:.0f} ms",
            f"longest {max(times):.0f} ms",
            f"{middle / slider_step:.0f}× a slider's step",
            f"{compiled:.1f} kernels an edit",
        )
    page.close()
