"""A standard run beside long and abandoned requests, all in one worker. Part of `load.py`."""

import socket
import threading
from contextlib import suppress
from itertools import count

from support.servers import Gunicorn

MODELS = ("three-ages", "stiff")  # of tests/cases

# {n} makes each request miss the cache.
_SWEEP, _MARKS = "/page/three-ages/branches?beta=2.{n}&view_sweep=sigma", "/page/three-ages/flips?beta=2.{n}"
_MAP, _THEORY = "/api/v1/three-ages/map?gamma=0.5{n}&map_x=beta&map_y=sigma", "/api/v1/stiff/theory?gamma=1.4{n}"
_EVIDENCE, _RUN = "/page/logistic-sir/evidence?seed={n}", "/api/v1/logistic-sir/simulate?T=70000&seed={n}"
_CSV, _WIDE = "/api/v1/three-ages/simulate.csv?paths=20000&seed={n}", "/page/three-ages/paths?paths=5000&seed={n}"
_BAND = "/page/three-ages/sweep-band?seed={n}"
_ALL = (_EVIDENCE, _SWEEP, _BAND, _MARKS, _MAP, _THEORY, _RUN, _CSV, _WIDE)

# So many clients, their address, and the seconds after which they hang up without reading, if they do.
Mix = list[tuple[int, str, float | None]]
MIXES: dict[str, Mix] = {
    "Sweeps, marks and maps": [(4, address, None) for address in (_SWEEP, _BAND, _MARKS, _MAP)],
    "The same, abandoned": [(8, address, 0.3) for address in (_SWEEP, _BAND, _MARKS, _MAP)],
    "Evidence": [(8, _EVIDENCE, None)],
    "Large runs, abandoned": [(8, _RUN, 0.5), (8, _WIDE, 0.5)],
    "Downloads, half of them paused": [(4, _CSV, None), (4, _CSV, 60)],
    "All of these, and slow theory": [(2, address, seconds) for address in _ALL for seconds in (None, 0.3)],
}
_numbers = count(1)


class Burden:
    """Within `with`, the clients of a mix ask again and again."""

    def __init__(self, server: Gunicorn, mix: Mix) -> None:
        self._server, self._stop = server, threading.Event()
        self._threads = [
            threading.Thread(target=self._keep_asking, args=(address, patience))
            for clients, address, patience in mix
            for _ in range(clients)
        ]
        self._statuses: set[bytes] = set()

    def __enter__(self) -> None:
        for thread in self._threads:
            thread.start()

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        for thread in self._threads:
            thread.join()
        assert self._statuses <= {b"200", b"503"}, self._statuses

    def _keep_asking(self, address: str, patience: float | None) -> None:
        while not self._stop.is_set():
            question = f"GET {address.format(n=next(_numbers))} HTTP/1.1\r\nHost: bench\r\nConnection: close\r\n\r\n"
            with socket.create_connection(("127.0.0.1", self._server.port), timeout=0.2) as connection:
                connection.sendall(question.encode())
                if patience:
                    self._stop.wait(patience)
                    continue
                status = self._status_after_reading(connection)
            if status:
                self._statuses.add(status)
            if status == b"503":
                self._stop.wait(1)

    def _status_after_reading(self, connection: socket.socket) -> bytes:
        status = b""
        while not self._stop.is_set():
            with suppress(TimeoutError):
                if not (data := connection.recv(1 << 20)):
                    break
                status = status or data.split()[1]
        return status
