"""A class on one server: gunicorn with its default settings, and clients on the loopback address.

Each client asks for standard runs that miss the cache, one after another, and waits as it is told after a 503.
"""

import argparse
import http.client
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import numpy as np
from measuring import row, timed

from support.servers import Gunicorn

_seeds = count(1)


class Client:
    """Keeps its connection, as a browser does."""

    def __init__(self, server: Gunicorn) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=120)
        self.refusals = 0

    def get(self, path: str) -> float:
        """Seconds until the answer, retries included."""
        began = time.perf_counter()
        while True:
            self._connection.request("GET", path)
            response = self._connection.getresponse()
            response.read()
            if response.status != 503:
                assert response.status == 200, response.status
                return time.perf_counter() - began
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
    idle, stop = alone(server), threading.Event()

    def check_evidence(client: Client) -> None:
        while not stop.is_set():
            client.run("evidence")

    with ThreadPoolExecutor(8) as pool:
        busy = [pool.submit(check_evidence, Client(server)) for _ in range(8)]
        time.sleep(2)
        loaded, client = alone(server), Client(server)
        health = max(client.get("/healthz") for _ in range(100))
        stop.set()
        for future in busy:
            future.result()
    print(f"Beside 8 evidence checks a run takes {loaded / idle:.1f}× as long, and /healthz {health:.3f} s at most")


def memory(server: Gunicorn, requests: int, cache: Path) -> None:
    row("Different requests", "Memory", "Cache on disk")
    for part in range(1, 6):
        crowd(server, 4, requests // 20)
        stored = sum(file.stat().st_size for file in cache.rglob("results*"))
        row(part * requests // 5, f"{megabytes(server)} MB", f"{stored / 1e6:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--requests", type=int, default=10_000, help="for the memory table; 0 leaves it out")
    requests = parser.parse_args().requests
    with tempfile.TemporaryDirectory() as cache, Gunicorn(cache_dir=cache, workers="") as server:
        latency(server)
        beside_long_work(server)
        if requests:
            memory(server, requests, Path(cache))


if __name__ == "__main__":
    main()
