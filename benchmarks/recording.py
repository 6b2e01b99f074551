"""Finds out in Chromium what a page asks of the server, and which answer each request waits for."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from urllib.parse import urlsplit

from playwright.sync_api import Browser, Page, Route

_FILES = re.compile(r"/assets/|/_dash-component-suites/")
_HEADERS = "content-type", "epinoise-file"
_REST = 1.8  # seconds, which is longer than a page waits before it asks for anything new
# Its longer timers only make a page ask again for what it has not got.
_NEVER_AGAIN = """const usual = setTimeout;
window.setTimeout = (action, delay, ...rest) => usual(delay >= 3000 ? () => {} : action, delay, ...rest);"""


@dataclass
class Asked:
    method: str = ""
    path: str = ""
    body: str | None = None
    headers: dict[str, str] = field(default_factory=dict)
    delay: float = 0  # seconds after the answer that led to it
    leads_to: list["Asked"] = field(default_factory=list)

    @property
    def view(self) -> str:
        return urlsplit(self.path).path.rpartition("/")[2]

    @property
    def views(self) -> set[str]:
        """With those of all that it leads to."""
        return {self.view}.union(*(one.views for one in self.leads_to))


def page_to_record(browser: Browser) -> Page:
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.add_init_script(_NEVER_AGAIN)
    return page


def recorded(page: Page, action: Callable[[], object]) -> list[Asked]:
    """The answers are let through one at a time, so each new request follows from the last of them."""
    start, held = Asked(), list[tuple[Route, Asked]]()
    cause, since = start, time.monotonic()

    def note(route: Route) -> None:
        request = route.request
        path = urlsplit(request.url)._replace(scheme="", netloc="").geturl()
        headers = {name: value for name, value in request.headers.items() if name in _HEADERS}
        is_file = _FILES.search(path)
        asked = Asked(request.method, path, request.post_data, headers, 0 if is_file else time.monotonic() - since)
        cause.leads_to.append(asked)
        route.continue_() if is_file else held.append((route, asked))

    def rest() -> None:
        page.wait_for_timeout(1000 * _REST)
        while not (held or "preview" in start.views):  # the page is still being built
            page.wait_for_timeout(1000 * _REST)

    page.route("**/*", note)
    action()
    rest()
    while held:
        route, cause = held.pop(0)
        answer = route.fetch(timeout=0)
        since = time.monotonic()
        route.fulfill(response=answer)
        rest()
    page.unroute("**/*")
    return start.leads_to
