"""What choosing the step adds to a slider step near each paper's default preset, and what a real disease costs."""

import shutil
import tempfile
from functools import partial
from itertools import count
from statistics import median

from measuring import row, timed
from page import opened, step
from peers import MODELS
from playwright.sync_api import sync_playwright

from support.servers import Gunicorn

MEASLES = """\
format = 1
id = "measles"
title = "Measles in 60 million people, with rates per year"
disease = { infected = ["E", "I"] }
parameters = { beta = 1241, season = 0.02, sigma = 0.85 }
definitions = { contacts = "S * I / 6e7", seasonal = "beta * (1 + season * cos(2*pi*t))" }
[variables]
S = { start = 3.6e6, drift = "0.02 * (6e7 - S)" }
E = { start = 2e4, drift = "-0.02 * E" }
I = { start = 1.2e4, drift = "-73.02 * I" }
[flows]
infection = { from = "S", to = "E", rate = "seasonal * contacts", noise = { B = "sigma * contacts" } }
onset = { from = "E", to = "I", rate = "45.6 * E" }
"""


def milliseconds(server: Gunicorn, address: str) -> float:
    seconds, (status, _, _) = timed(partial(server.get, address))
    assert status == 200, address
    return 1000 * seconds


def near_the_presets(server: Gunicorn) -> None:
    """A preset itself keeps its step, so another seed gives the time without the choice."""
    row("Model", "Run at the preset", "With the step chosen", "Slider step to painted paths", "The choice adds")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for model in MODELS.values():
            name, parameter = next(iter(model.parameters.items()))
            address = f"/page/{model.id}/preview?"
            pairs = [
                [
                    milliseconds(server, address + query)
                    for query in (f"seed={n}", f"{name}={parameter.value * (1 + n / 1e4)}")
                ]
                for n in range(2, 102)
            ]
            kept, chosen = map(median, zip(*pairs, strict=True))
            with opened(browser, f"{server.url}/{model.id}", "[data-frames]") as page:
                painted = median(step(page)["paths"] for _ in range(15))
            added = (chosen - kept) / (painted - (chosen - kept))
            row(model.id, f"{kept:.0f} ms", f"{chosen:.0f} ms", f"{painted:.0f} ms", f"{added:.0%}")


def a_century_of_measles(server: Gunicorn) -> None:
    id_, fresh = server.post("/api/v1/models", MEASLES.encode())[1]["id"], count(1)
    row("Measles, T = 100", "All 256 paths", "First paths of a drag")
    for values in ("sigma=0&season=0.1", "sigma=0.85&season=0.02", "sigma=5&season=0.1"):
        times = [
            median(milliseconds(server, f"/page/{id_}/{view}?{values}&beta={1241 + next(fresh)}") for _ in range(5))
            for view in ("paths", "dragged")
        ]
        row(values, *(f"{one / 1000:.2f} s" for one in times))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as cache, Gunicorn(cache_dir=cache, workers=1) as running:
        near_the_presets(running)
        a_century_of_measles(running)
