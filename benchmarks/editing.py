"""A class that edits: gunicorn with its default settings. Every edit changes an equation, and so needs new kernels."""

import argparse
import json
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import numpy as np
from load import Client, alone, megabytes
from measuring import row

from epinoise.service.templates.template import templates
from support import frames
from support.servers import Gunicorn

_edits = count(1)


def edit(client: Client) -> list[float]:
    """Seconds from the post to the first paths, and to the whole run."""
    text = templates()["seir"].text.replace("(gamma + mu)*I", f"(gamma + 1.{next(_edits):05}1*mu)*I")
    began, seconds = time.perf_counter(), []
    model = json.loads(client.ask("POST", "/page/model", text.encode()))["id"]
    for view in ("preview", "paths"):
        while "result" not in (last := list(frames(client.ask("GET", f"/page/{model}/{view}")))[-1]):
            time.sleep(last["seconds"])
        seconds.append(time.perf_counter() - began)
    return seconds


def thirty_editors(server: Gunicorn) -> None:
    editors, slider, is_over = [Client(server) for _ in range(30)], Client(server), threading.Event()
    single = np.median([edit(slider) for _ in range(6)][1:], axis=0)
    own, ratios = alone(server), []

    def slide() -> None:
        while not is_over.wait(0.05):
            ratios.append(slider.run() / own)

    with ThreadPoolExecutor(len(editors) + 1) as pool:
        sliding = pool.submit(slide)
        try:
            seconds = np.vstack(list(pool.map(lambda client: [edit(client) for _ in range(4)], editors)))
        finally:
            is_over.set()
        sliding.result()
    row("", "Alone", "Median", "95th percentile", "Longest")
    for name, alone_seconds, each in zip(("First paths", "Whole run"), single, seconds.T, strict=True):
        row(name, *(f"{one:.2f} s" for one in (alone_seconds, *np.quantile(each, [0.5, 0.95, 1]))))
    row("A slider's run", f"{1000 * own:.0f} ms", *(f"{one:.1f}×" for one in np.quantile(ratios, [0.5, 0.95, 1])))
    row("Answers", len(seconds), f"after {sum(client.refusals for client in editors)} refusals")


def many_edits(server: Gunicorn, total: int, cache: Path) -> None:
    row("Different edits", "Server", "Helpers, at most", "Kernels on disk", "Results on disk")
    client = Client(server)
    for part in range(1, 11):
        helpers = 0.0
        for _ in range(total // 10):
            edit(client)
            helpers = max(helpers, server.compilers_megabytes())
        disk = [sum(file.stat().st_size for file in cache.rglob(name)) / 1e6 for name in ("kernel-*", "results*")]
        row(part * total // 10, *(f"{size:.0f} MB" for size in (megabytes(server), helpers, *disk)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edits", type=int, default=1000, help="for the memory table; 0 leaves it out")
    edits = parser.parse_args().edits
    with tempfile.TemporaryDirectory() as cache:
        with Gunicorn(cache_dir=cache, workers="") as server:
            thirty_editors(server)
        if edits:
            # Small bounds, so that the edits reach them.
            with Gunicorn(cache_dir=cache, workers="", max_cache_mb=32, max_kernels_mb=4) as server:
                many_edits(server, edits, Path(cache))


if __name__ == "__main__":
    main()
