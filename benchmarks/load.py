"""A class on one server: gunicorn with its default settings, and clients on the loopback address.

Each client asks for standard runs that miss the cache, one after another, and waits as it is told after a 503.
"""

import argparse
import http.client
import shutil
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import long_work
import numpy as np
from measuring import row, timed

from support import CASES
from support.servers import Gunicorn, eventually

_seeds = count(1)


class Client:
    """Keeps its connection, as a browser does."""

    def __init__(self, server: Gunicorn) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
        self.refusals = 0

    def get(self, path: str) -> float:
        """Seconds until the answer, retries included."""
        return timed(lambda: self.ask("GET", path))[0]

    def ask(self, method: str, path: str, body: bytes | None = None) -> bytes:
        while True:
            self._connection.request(method, path, body)
            response = self._connection.getresponse()
            content = response.read()
            if response.status != 503:
                assert response.status == 200, response.status
                return content
            self.refusals += 1
            time.sleep(int(response.headers["Retry-After"]))

    def run(self, view: str = "paths") -> float:
        return self.get(f"/page/logistic-sir/{view}?seed={next(_seeds)}")


def megabytes(server: Gunicorn) -> int:
    """Pages that the workers share count once."""
    return round(sum(process.memory_full_info().pss for process in server.family()) / 1e6)


def alone(server: Gunicorn) -> float:
    client = Client(server)
    return float(np.median([client.run() for _ in range(30)]))


def crowd(server: Gunicorn, size: int, each: int, view: str = "paths") -> tuple[np.ndarray, int]:
    clients = [Client(server) for _ in range(size)]
    with ThreadPoolExecutor(size) as pool:
        seconds = list(pool.map(lambda client: [client.run(view) for _ in range(each)], clients))
    return np.ravel(seconds), sum(client.refusals for client in clients)


def latency(server: Gunicorn) -> None:
    row("Clients", "Median", "95th percentile", "Over one alone", "Answers a second", "503s", "Memory")
    crowd(server, 8, 4)
    for size in (30, 100):
        before = alone(server)
        total, (seconds, refusals) = timed(lambda size=size: crowd(server, size, 15))
        single, (middle, slow) = (before + alone(server)) / 2, np.quantile(seconds, [0.5, 0.95])
        ratio, rate = f"{slow / single:.0f}× {1000 * single:.0f} ms", round(seconds.size / total)
        row(size, f"{middle:.2f} s", f"{slow:.2f} s", ratio, rate, refusals, f"{megabytes(server)} MB")


def beside_long_work(server: Gunicorn) -> None:
    row("Beside", "Median", "95th percentile", "Longest", "Slowest /healthz", "Idle again after")
    for name, mix in long_work.MIXES.items():
        own, client, ratios = alone(server), Client(server), []
        with long_work.Burden(server, mix):
            for _ in range(100):
                time.sleep(0.05)  # so that the other work is in full swing when a run comes
                ratios.append(client.run() / own)
            health = max(client.get("/healthz") for _ in range(50))
        idle, _ = timed(lambda: eventually(server.is_idle))
        shown = [f"{ratio:.1f}×" for ratio in np.quantile(ratios, [0.5, 0.95, 1])]
        row(name, *shown, f"{health:.2f} s", f"{idle:.1f} s")


def memory(server: Gunicorn, requests: int, cache: Path) -> None:
    row("Different requests", "Memory", "Cache on disk")
    for part in range(1, 6):
        crowd(server, 4, requests // 20)
        stored = sum(file.stat().st_size for file in cache.rglob("results*"))
        row(part * requests // 5, f"{megabytes(server)} MB", f"{stored / 1e6:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=10_000, help="for the memory table; 0 leaves it out")
    parser.add_argument("--only-long-work", action="store_true", help="measure a run beside long work, and no more")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as models:
        if not options.only_long_work:
            with Gunicorn(cache_dir=cache, workers="") as server:
                latency(server)
                if options.requests:
                    memory(server, options.requests, Path(cache))
        for name in long_work.MODELS:
            shutil.copy(CASES / f"{name}.toml", models)
        with Gunicorn(cache_dir=cache, workers=1, models_dir=models) as server:
            beside_long_work(server)


if __name__ == "__main__":
    main()
