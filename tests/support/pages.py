"""A page as its user handles it."""

import hashlib
import re
import time
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

PATIENCE = 150  # seconds for anything that a page waits for, since other tests share the cores
AWAITED = re.compile(r"/page/(?!.*/(contradicted|full-panel|simulated-flips))")  # nor does the page wait for those
PIXEL = """(canvas, [x, y]) => {
    const { left, top } = canvas.getBoundingClientRect();
    return [...canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data].slice(0, 3);
}"""


class Visit:
    def __init__(self, page, base):
        self.page, self.base, self.errors, self.requests = page, base, [], []
        self._pending = set()
        page.set_default_timeout(1000 * PATIENCE)
        self._listeners = [
            ("console", lambda message: message.type == "error" and self.errors.append(message.text)),
            ("pageerror", lambda error: self.errors.append(error.stack)),
            ("request", lambda request: self.requests.append(request.url)),
            ("request", lambda request: AWAITED.search(request.url) and self._pending.add(request)),
            ("requestfinished", lambda request: self._pending.discard(request)),
            ("requestfailed", lambda request: self._pending.discard(request)),
        ]
        for event, listener in self._listeners:
            page.on(event, listener)

    def leave(self):
        """Frees the tab for another visit."""
        while self._listeners:
            self.page.remove_listener(*self._listeners.pop())
        if self.page.url.startswith(self.base):
            self.page.evaluate("localStorage.clear(), sessionStorage.clear()")
        self.page.goto("about:blank")
        self.page.unroute_all(behavior="ignoreErrors")
        tab = self.page.context.new_cdp_session(self.page)
        tab.send("Page.resetNavigationHistory")  # it holds 50 entries, and a test could not see a full one grow
        tab.detach()

    def open(self, address):
        self.page.goto("about:blank")
        self._pending.clear()
        self.page.goto(self.base + address)
        self.page.wait_for_selector("main.home, [role=tab][aria-selected=true]")
        return self

    def embed(self, address, width, height):
        """Puts a page of ours into a frame atop this one."""
        frame = f'<iframe src="{self.base}{address}" width="{width}" height="{height}"></iframe>'
        self.page.evaluate("html => document.body.insertAdjacentHTML('afterbegin', html)", frame)
        return self.page.frame_locator("iframe")

    def slot(self, name):
        return self.page.locator(f'[data-slot="{name}"]')

    def control(self, name):
        return self.page.locator(f'[data-parameter="{name}"]')

    def box(self, name):
        return self.control(name).locator("input")

    def theorem(self, id_):
        return self.page.locator(f'[data-theorem="{id_}"]')

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def tab(self, name, how="click"):
        """Opens a view by its `view_tab`, as in "Map": its tab first, and then its place on that tab's switch."""
        view = name.lower()
        tab = self.page.locator(f'[role=tab][data-views~="{view}"]')
        if tab.get_attribute("aria-selected") != "true":
            getattr(tab, how)()
        if self.page.locator(f'[data-panel="{view}"]').is_hidden():
            getattr(self.page.locator(f'[data-view="{view}"]'), how)()

    def menu(self, name, item):
        self.page.locator(".menu summary", has_text=name).click()
        self.page.locator(".menu[open]").get_by_text(item).click()

    def download(self, item):
        with self.page.expect_download() as waiting:
            self.menu("Export", item)
        return Path(waiting.value.path())

    def type(self, name, text):
        if not self.box(name).is_visible():
            self.page.locator("details", has=self.control(name)).locator("summary").click()
        self.box(name).fill(text)
        self.box(name).press("Enter")

    def drag(self, name, to, steps=10):
        """To a share of the track. The button stays down."""
        thumb, track = (self.control(name).locator(part).bounding_box() for part in ("[role=slider]", ".track"))
        self.page.mouse.move(thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2)
        self.page.mouse.down()
        self.page.mouse.move(track["x"] + to * track["width"], thumb["y"] + thumb["height"] / 2, steps=steps)

    def place_in_plot(self, name, across, up):
        """By shares of its first axes, as Plotly has them."""
        area = self.slot(name).locator(".nsewdrag").first.bounding_box()
        return area["x"] + across * area["width"], area["y"] + (1 - up) * area["height"]

    def click_plot(self, name, across, up):
        self.page.mouse.click(*self.place_in_plot(name, across, up))

    def drag_in_plot(self, name, start, end):
        self.page.mouse.move(*self.place_in_plot(name, *start))
        self.page.mouse.down()
        self.page.mouse.move(*self.place_in_plot(name, *end), steps=4)
        self.page.mouse.up()

    def swipe(self, start, end, steps=8):
        """With a finger, through the browser's own gesture recognition. A swipe that goes nowhere is a tap."""
        touch = self.page.context.new_cdp_session(self.page)
        points = [[a + (b - a) * step / steps for a, b in zip(start, end, strict=True)] for step in range(steps + 1)]
        for kind, (x, y) in [("touchStart", start), *(("touchMove", point) for point in points[1:] if start != end)]:
            touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
            self.page.wait_for_timeout(20)
        self.page.wait_for_timeout(0 if start == end else 150)  # a finger that rests first starts no fling
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        touch.detach()

    def hold(self, pattern):
        """Makes the server slow: requests that match wait until the function that is returned is called."""
        held, is_held = [], [True]
        self.page.route(re.compile(pattern), lambda route: held.append(route) if is_held else route.continue_())

        def release():
            is_held.clear()
            for route in held:
                route.continue_()

        return release

    def copied(self, item):
        self.menu("Share", item)
        expect(self.slot("said")).to_contain_text("is copied")
        return self.page.evaluate("navigator.clipboard.readText()")

    def colour_at(self, name, across, up):
        """Of the canvas, as red, green and blue."""
        self.picture(name)
        return self.slot(name).locator("canvas").evaluate(PIXEL, self.place_in_plot(name, across, up))

    def zoom(self, name):
        """Drags a box at the bottom of the first plot, and returns that plot's place."""
        area = self.slot(name).locator(".nsewdrag").first.bounding_box()
        self.page.mouse.move(area["x"] + 50, area["y"] + area["height"] - 50)
        self.page.mouse.down()
        self.page.mouse.move(area["x"] + 300, area["y"] + area["height"] - 5, steps=3)
        self.page.mouse.up()
        return area

    def picture(self, name="paths"):
        """A digest of the canvas, once it has held still and no answer is awaited."""
        self.page.wait_for_selector(f'[data-slot="{name}"][data-frames]')
        seen = None
        while seen != (seen := self.slot(name).locator("canvas").evaluate("canvas => canvas.toDataURL()")):
            self.page.wait_for_timeout(300)
            self.until(lambda: not self._pending)
        return hashlib.sha256(seen.encode()).hexdigest()

    def ink(self, name="paths"):
        """The share of the canvas that is in colour. The grid is grey, and does not count."""
        self.picture(name)
        pixels = "c.getContext('2d').getImageData(0, 0, c.width, c.height).data"
        coloured = "(red, i, all) => i % 4 == 0 && Math.abs(red - all[i + 2]) > 60"
        return (
            self.slot(name).locator("canvas").evaluate(f"c => {pixels}.filter({coloured}).length / c.width / c.height")
        )

    def plotted(self, expression, name="paths"):
        self.page.wait_for_timeout(500)  # Plotly is told once the figure rests
        return self.slot(name).locator(".js-plotly-plot").evaluate(f"graph => {expression}")

    def axis_range(self, axis, name="paths"):
        self.picture(name)
        return self.plotted(f"graph._fullLayout.{axis}.range", name)

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, "the condition never came true"
            self.page.wait_for_timeout(50)

    def expect_stale(self, is_stale):
        expect(self.page.locator("main[data-stale]")).to_have_count(int(is_stale))
