"""How long the first paths take, and how many bytes, beside the first release. `page.py` runs it."""

import shutil
import tempfile
from functools import partial
from pathlib import Path

from earlier import checkout_of, compare
from measuring import row
from playwright.sync_api import Browser, Page, sync_playwright

from support.servers import Gunicorn

RELEASE = "88d5627"
MODEL = "feedback-si"  # it has the most variables, and so the largest run
SLOW_NETWORK = {"offline": False, "latency": 40, "downloadThroughput": 10e6 / 8, "uploadThroughput": 2e6 / 8}
# The paths count as drawn in the task after the next animation frame.
WATCH = """window.drawn = new Promise((resolve) => {
  const painted = () => requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
  new MutationObserver(painted).observe(document, { subtree: true, attributeFilter: ["data-frames"] });
})"""
BYTES = "time => performance.getEntries().reduce((sum, e) => sum + ((e.startTime < time && e.transferSize) || 0), 0)"


def new_visitor(browser: Browser, is_slow: bool = False) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.add_init_script(WATCH)
    if is_slow:
        session = page.context.new_cdp_session(page)
        session.send("Network.enable")
        session.send("Network.emulateNetworkConditions", SLOW_NETWORK)
    return page


def visit(page: Page, server: Gunicorn) -> dict[str, float]:
    page.goto(f"{server.url}/{MODEL}")
    milliseconds = page.evaluate("drawn")
    page.wait_for_selector(".js-plotly-plot")  # so that all is cached, and nothing runs into the next visit
    found = {"ms": milliseconds, "kB": page.evaluate(BYTES, milliseconds) / 1000}
    page.goto("about:blank")
    return found


def first(browser: Browser, measure: str, server: Gunicorn, is_slow: bool = False) -> float:
    with new_visitor(browser, is_slow) as page:
        return visit(page, server)[measure]


def later(browser: Browser, server: Gunicorn) -> float:
    """The third, since Chromium keeps a script's compiled code from the second."""
    with new_visitor(browser) as page:
        return [visit(page, server)["ms"] for _ in range(3)][-1]


def first_visits(server: Gunicorn) -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        Gunicorn(checkout_of(RELEASE, folder), cache_dir=Path(folder, "cache")) as released,
        sync_playwright() as playwright,
    ):
        browser, servers = playwright.chromium.launch(executable_path=shutil.which("chromium")), [released, server]
        row("Until the first paths", RELEASE, "This checkout", "Ratio")
        compare("kB on a first visit", servers, partial(first, browser, "kB"), 3)
        compare("ms on a first visit", servers, partial(first, browser, "ms"), 11)
        compare("ms on a later visit", servers, partial(later, browser), 11)
        compare("ms on a first visit at 10 Mbit/s", servers, partial(first, browser, "ms", is_slow=True), 5)
