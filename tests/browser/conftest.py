import pytest
from playwright.sync_api import expect, sync_playwright

from support.pages import PATIENCE, Visit
from support.programs import needed

expect.set_options(timeout=1000 * PATIENCE)
# Pages live for seconds here: too short to repay the optimising compiler, or the collection of a small heap.
SHORT_LIVED = "--js-flags=--max-opt=1 --min-semi-space-size=64 --initial-old-space-size=256"


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """Tests share a profile and its tabs, whose caches of compiled scripts save most of a page load."""
    return tmp_path_factory.mktemp("profile")


@pytest.fixture(scope="package")
def chromium():
    """It ends with these tests, since Playwright keeps an event loop in the main thread."""
    program = needed("chromium")
    with sync_playwright() as playwright:
        yield playwright.chromium, {"executable_path": program, "args": [SHORT_LIVED]}


@pytest.fixture(scope="package")
def browser(chromium, profile):
    program, options = chromium
    with program.launch_persistent_context(
        profile,
        permissions=["clipboard-read", "clipboard-write"],
        http_credentials={"username": "student", "password": "secret"},
        **options,
    ) as context:
        yield context


@pytest.fixture(scope="package")
def fresh_browser(chromium):
    """For another kind of device, and for a first visit."""
    program, options = chromium
    with program.launch(**options) as launched:
        yield launched


@pytest.fixture
def visits():
    """Every visit must end without a console error, and without a request to another host."""
    made = []
    yield made
    for one in made:
        one.leave()
    for one in made:
        assert one.errors == []
        ours = (one.base + "/", "data:", "blob:", "file:")
        assert [address for address in one.requests if not address.startswith(ours)] == []


@pytest.fixture
def visit(browser, server, visits):
    def open_(address, base=server.url, viewport=None, color_scheme="light"):
        page = browser.pages[len(visits)] if len(visits) < len(browser.pages) else browser.new_page()
        page.emulate_media(color_scheme=color_scheme)
        page.set_viewport_size(viewport or {"width": 1366, "height": 768})
        visits.append(Visit(page, base))
        return visits[-1].open(address)

    return open_


@pytest.fixture
def new_device(fresh_browser, server, visits):
    """Gives a visit that has opened nothing yet, in a browser without a cache."""

    def make(width=1366, height=768, **options):
        page = fresh_browser.new_page(viewport={"width": width, "height": height}, **options)
        visits.append(Visit(page, server.url))
        return visits[-1]

    return make
