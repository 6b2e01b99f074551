import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from support.pages import Visit

expect.set_options(timeout=20_000)
PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")  # the lightest first


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """One for all tests: its cache of compiled scripts halves the work of loading a page."""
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
            viewport={"width": 1366, "height": 768},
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
        page = browser.new_page()
        page.emulate_media(color_scheme=color_scheme)
        if viewport:
            page.set_viewport_size(viewport)
        visits.append(Visit(page, base))
        return visits[-1].open(address)

    yield open_
    for one in visits:
        one.page.close()
    for one in visits:
        assert one.errors == []
        assert [address for address in one.requests if not address.startswith((one.base + "/", "data:", "blob:"))] == []
