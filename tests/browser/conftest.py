import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from support.pages import Visit

expect.set_options(timeout=20_000)
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")  # the lightest first
# Pages live for seconds here: too short to repay the optimising compiler, or the collection of a small heap.
SHORT_LIVED = "--js-flags=--max-opt=1 --min-semi-space-size=64 --initial-old-space-size=256"


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """Tests share a profile and its tabs, whose caches of compiled scripts save most of a page load."""
    return tmp_path_factory.mktemp("profile")


@pytest.fixture(scope="module")
def browser(profile):
    program = next(filter(None, map(shutil.which, PROGRAMS)), None)
    assert program, "The browser tests need Chromium on the PATH: apt-get install chromium"
    with (
        sync_playwright() as playwright,
        playwright.chromium.launch_persistent_context(
            profile,
            executable_path=program,
            args=[SHORT_LIVED],
            permissions=["clipboard-read", "clipboard-write"],
            http_credentials={"username": "student", "password": "secret"},
        ) as context,
    ):
        yield context


@pytest.fixture
def visit(browser, server):
    """Every visit must end without a console error, and without a request to another host."""
    visits = []

    def open_(address, base=server.url, viewport=None, color_scheme="light"):
        page = browser.pages[len(visits)] if len(visits) < len(browser.pages) else browser.new_page()
        page.emulate_media(color_scheme=color_scheme)
        page.set_viewport_size(viewport or {"width": 1366, "height": 768})
        visits.append(Visit(page, base))
        return visits[-1].open(address)

    yield open_
    for one in visits:
        one.leave()
    for one in visits:
        assert one.errors == []
        assert [address for address in one.requests if not address.startswith((one.base + "/", "data:", "blob:"))] == []
