"""A class on real pages: gunicorn with its default settings, and thirty clients that replay what Chromium asked.

Each has its own values, or its own equation, so no result comes from the cache.
"""

import argparse
import json
import re
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path

import numpy as np
from load import megabytes
from measuring import row
from playwright.sync_api import Page, sync_playwright
from recording import Asked, page_to_record, recorded
from replaying import MARK, Browser, Replay

from epinoise.service.templates.template import templates
from support import MODELS
from support.editing import Editor
from support.programs import needed
from support.servers import Gunicorn, eventually

STUDENTS, CHANGES = 30, 4
LOOK = 2, 6  # seconds for which a student looks at the paths before the next change
_FIRST_EQUATION = re.compile(r'(?m)(^drift|, rate) = "')
_numbers = count(2)

sys.setswitchinterval(0.0005)  # or the clients here would wait for each other, and not only for the server


@dataclass(frozen=True)
class Recording:
    opening: list[Asked]
    change: list[Asked]


def of_a_paper(page: Page, url: str, model: str) -> Recording:
    opening = recorded(page, lambda: page.evaluate("url => location.href = url", f"{url}/{model}?seed=1{MARK}"))
    name = json.loads(page.locator("main").get_attribute("data-page"))["leading"][0]
    box = page.locator(f'[data-parameter="{name}"] input')
    box.fill(f"{1.1 * float(box.input_value()):.3f}{MARK}")
    return Recording(opening, recorded(page, lambda: box.press("Enter")))


def of_a_template(page: Page, url: str, id_: str) -> Recording:
    opening = recorded(page, lambda: page.evaluate("url => location.href = url", f"{url}/models/new#template={id_}"))
    editor = Editor(page).caught_up()
    edited = _FIRST_EQUATION.sub(rf"\g<0>1.1{MARK}*", editor.text, count=1)
    return Recording(opening, recorded(page, lambda: editor.paste_over(editor.text, edited)))


def recordings(cache: str) -> tuple[dict[str, Recording], dict[str, Recording]]:
    """Of the papers and of the templates."""
    starting = threading.Lock()
    with Gunicorn(cache_dir=cache) as server, ThreadPoolExecutor(4) as pool:  # a recording mostly waits

        def one(record: Callable[[Page, str, str], Recording], id_: str) -> tuple[str, Recording]:
            with sync_playwright() as playwright:
                with starting:  # or each browser's start would slow the others' pages
                    time.sleep(2)
                browser = playwright.chromium.launch(executable_path=needed("chromium"))
                return id_, record(page_to_record(browser), server.url, id_)

        papers, edited = pool.map(partial(one, of_a_paper), MODELS), pool.map(partial(one, of_a_template), templates())
        return dict(papers), dict(edited)


def replay(browser: Browser, requests: list[Asked]) -> Replay:
    return Replay(browser, requests, f"{next(_numbers):05}1")


def slider_step(browser: Browser, paper: Recording) -> float:
    """The next comes before the page asks for anything more."""
    step = replay(browser, paper.change)
    seconds = step.first_paths()
    step.drop()
    time.sleep(0.05)
    return seconds


def student(browser: Browser, page: Recording, looks: np.ndarray) -> list[tuple[float, float, int]]:
    """For each change the seconds to the first paths, those to the whole run if it is the last, and the refusals."""
    found = []
    for look in looks:
        change = replay(browser, page.change)
        seconds = change.first_paths()
        time.sleep(look)
        found.append((seconds, change.whole_run() if len(found) == len(looks) - 1 else np.nan, change.refusals))
        change.drop()
    return found


def a_class(server: Gunicorn, name: str, pages: list[Recording], lecture: Recording) -> None:
    """All open their page at the same moment. After a rest they all make a change, and then go on at their own pace."""
    browsers, lecturer, is_over = [Browser(server) for _ in range(STUDENTS)], Browser(server), threading.Event()
    pages = [pages[index % len(pages)] for index in range(STUDENTS)]
    own, ratios = np.median([slider_step(lecturer, lecture) for _ in range(60)][20:]), []

    def slide() -> None:
        while not is_over.is_set():
            ratios.append(slider_step(lecturer, lecture) / own)

    with ThreadPoolExecutor(STUDENTS + 1) as pool:
        opened = [replay(browser, page.opening) for browser, page in zip(browsers, pages, strict=True)]
        _spread(f"{name}: a first visit", [one.first_paths() for one in opened], "s")
        time.sleep(LOOK[1])
        for one in opened:
            one.whole_run()
            one.drop()
        eventually(server.is_idle, 120)
        sliding = pool.submit(slide)
        try:
            looks = np.random.default_rng(1).uniform(*LOOK, (STUDENTS, CHANGES))
            first, whole, refusals = np.array(list(pool.map(student, browsers, pages, looks))).T
        finally:
            is_over.set()
        sliding.result()
    _spread(f"{name}: a change", first, "s")
    _spread(f"{name}: the first, which all make at once", first[0], "s")
    _spread(f"{name}: the whole run of the last", whole[-1], "s")
    _spread(f"{name}: the lecturer's slider, against {1000 * own:.0f} ms alone", ratios, "×")
    row(f"{name}: refusals of what a page waits for", int(refusals.sum()))
    eventually(server.is_idle, 120)


def _spread(name: str, values: object, unit: str) -> None:
    row(name, *(f"{one:.1f} {unit}" for one in np.quantile(values, [0.5, 0.95, 1])))


def many_edits(server: Gunicorn, page: Recording, total: int, cache: Path) -> None:
    row("Different edits", "Server", "Helpers, at most", "Kernels on disk", "Results on disk")
    browser = Browser(server)
    for part in range(1, 11):
        helpers = 0.0
        for _ in range(total // 10):
            (edit := replay(browser, page.change)).whole_run()
            edit.drop()
            helpers = max(helpers, server.compilers_megabytes())
        disk = [sum(file.stat().st_size for file in cache.rglob(name)) / 1e6 for name in ("kernel-*", "results*")]
        row(part * total // 10, *(f"{size:.0f} MB" for size in (megabytes(server), helpers, *disk)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edits", type=int, default=1000, help="for the memory table; 0 leaves it out")
    edits = parser.parse_args().edits
    with tempfile.TemporaryDirectory() as cache:
        papers, edited = recordings(cache)
        with Gunicorn(cache_dir=cache, workers="") as server:
            row("Until the first paths", "Median", "95th percentile", "Longest")
            a_class(server, "Papers", list(papers.values()), papers["logistic-sir"])
            a_class(server, "Editing", list(edited.values()), papers["logistic-sir"])
        if edits:
            # Small bounds, so that the edits reach them.
            with Gunicorn(cache_dir=cache, workers="", max_cache_mb=32, max_kernels_mb=4) as server:
                many_edits(server, edited["seir"], edits, Path(cache))


if __name__ == "__main__":
    main()
