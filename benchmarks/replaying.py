"""Asks a server what a recorded page asked it, as a browser does, but at a small part of a browser's cost."""

import gzip
import http.client
import json
import re
import socket
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import LifoQueue

from recording import Asked

from epinoise.components.http.page_routes import EXTRAS
from support import frames
from support.servers import Gunicorn

MARK = "000001"  # the last digits of a number in the recording, in whose place each replay has its own
_CONNECTIONS = 6
_POSTED_ID = re.compile(r"(?<=^/page/)posted~[^/]+")
_ASK_AGAIN = 3  # seconds after which a page repeats a request that the server has put off


class Browser:
    def __init__(self, server: Gunicorn) -> None:
        self.threads, self.connections = ThreadPoolExecutor(_CONNECTIONS), LifoQueue[http.client.HTTPConnection]()
        for _ in range(_CONNECTIONS):
            self.connections.put(http.client.HTTPConnection("127.0.0.1", server.port, timeout=300))


class Replay:
    """It starts at once."""

    def __init__(self, browser: Browser, requests: list[Asked], digits: str) -> None:
        self._browser, self._digits, self._posted_id = browser, digits, ""
        self._began, self._is_dropped = time.perf_counter() + min(one.delay for one in requests), False
        self._in_use: set[http.client.HTTPConnection] = set()
        self._changed, self._faults = threading.Condition(), list[Exception]()
        self._seconds: dict[str, float] = {}  # by view, from the first request to the view's first answer
        # A page holds its paths back until the theorem panel has its answer.
        self._awaited = {"preview", "panel"} & set().union(*(one.views for one in requests))
        self._whole_run: float | None = None
        self.refusals = 0
        for one in requests:
            self._ask_after(one.delay, one)

    def first_paths(self) -> float:
        self._wait_for(lambda: self._awaited <= self._seconds.keys())
        return max(self._seconds[view] for view in self._awaited)

    def whole_run(self) -> float:
        self._wait_for(lambda: self._whole_run)
        return max(self._whole_run, self.first_paths())

    def drop(self) -> None:
        """As a page does at the next change."""
        with self._changed:
            self._is_dropped = True
            for connection in self._in_use:
                with suppress(OSError, AttributeError):  # it is not connected yet
                    connection.sock.shutdown(socket.SHUT_RDWR)

    def _wait_for(self, condition: Callable[[], object]) -> None:
        with self._changed:
            has_come = self._changed.wait_for(lambda: self._faults or condition(), timeout=120)
        if self._faults or not has_come:
            raise RuntimeError(self._faults[:1] or "An answer never came.")

    def _ask_after(self, seconds: float, asked: Asked) -> None:
        if seconds:
            threading.Timer(seconds, self._ask_after, [0, asked]).start()
        elif not self._is_dropped:
            self._browser.threads.submit(self._ask, asked)

    def _ask(self, asked: Asked) -> None:
        try:
            if wait := self._take(asked, *self._fetch(asked)):
                self._ask_after(wait, asked)
            else:
                for one in asked.leads_to:
                    self._ask_after(one.delay, one)
        except Exception as error:
            if not self._is_dropped:
                self._faults.append(error)
        with self._changed:
            self._changed.notify_all()

    def _fetch(self, asked: Asked) -> tuple[http.client.HTTPResponse, bytes]:
        path = _POSTED_ID.sub(self._posted_id, asked.path).replace(MARK, self._digits)
        body = asked.body and asked.body.replace(MARK, self._digits).encode()
        connection = self._browser.connections.get()
        with self._changed:
            self._in_use.add(connection)
        try:
            for is_last_try in (False, True):  # the server closes a connection that has been idle
                try:
                    connection.request(asked.method, path, body, asked.headers | {"Accept-Encoding": "gzip"})
                    response = connection.getresponse()
                    return response, response.read()
                except (OSError, http.client.HTTPException):
                    connection.close()
                    if is_last_try or self._is_dropped:
                        raise
        finally:
            with self._changed:
                self._in_use.discard(connection)
            self._browser.connections.put(connection)

    def _take(self, asked: Asked, response: http.client.HTTPResponse, content: bytes) -> float:
        """Gives the seconds after which to ask again, or 0."""
        if response.status == 503:
            self.refusals += asked.view not in EXTRAS
            return int(response.headers["Retry-After"])
        assert response.status == 200, (asked.path, response.status)
        if asked.view == "model":
            self._posted_id = json.loads(gzip.decompress(content))["id"]
        elif asked.path.startswith("/page/"):
            last = list(frames(content))[-1]
            if "trouble" in last:
                self.refusals += asked.view not in EXTRAS
                return last["seconds"]
            assert "result" in last, (asked.path, last)
            if last["result"] is None:
                return _ASK_AGAIN
            seconds = self._seconds.setdefault(asked.view, time.perf_counter() - self._began)
            if asked.view in ("preview", "paths") and not last["result"]["partial"]:
                self._whole_run = self._whole_run or seconds
        return 0
