"""How long the first paths take, and how many bytes. `page.py` runs it."""

import shutil
from functools import partial
from statistics import median

from measuring import row
from playwright.sync_api import Browser, Page, sync_playwright

from support.servers import Gunicorn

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
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        row("Until the first paths", "Median")
        for name, measure, rounds in (
            ("kB on a first visit", partial(first, browser, "kB"), 3),
            ("ms on a first visit", partial(first, browser, "ms"), 11),
            ("ms on a later visit", partial(later, browser), 11),
            ("ms on a first visit at 10 Mbit/s", partial(first, browser, "ms", is_slow=True), 5),
        ):
            row(name, f"{median(measure(server) for _ in range(rounds)):.0f}")
