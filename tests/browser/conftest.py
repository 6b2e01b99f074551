import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from support.pages import Visit

expect.set_options(timeout=20_000)


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    assert program, "The browser tests need Chromium on the PATH: apt-get install chromium"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def visit(browser, server):
    """Every visit must end without a console error, and without a request to another host."""
    visits = []

    def open_(address, base=server.url, **options):
        context = browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options)
        visits.append(Visit(context.new_page(), base))
        return visits[-1].open(address)

    yield open_
    for one in visits:
        one.page.context.close()
        assert one.errors == []
        assert [address for address in one.requests if not address.startswith((one.base + "/", "data:", "blob:"))] == []
