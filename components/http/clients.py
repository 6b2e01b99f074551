"""Ties a request's work to its client: it stops when the client leaves, and a client who takes no data is dropped."""

import errno
import logging
import os
import selectors
import socket
import struct
import threading
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.wsgi import ClosingIterator

from ...service.service import Service
from ...service.vocabulary import CancelledError
from ...service.work.scheduler import Work

_PIECE = 32_768  # bytes; a socket's timeout is for one whole write, so a slow network needs small ones
_Selector = getattr(selectors, "PollSelector", selectors.SelectSelector)

_log = logging.getLogger(__name__)


class Client:
    """WSGI has no word for a client that left, but gunicorn and Werkzeug both hand over the socket."""

    def __init__(self, environ: WSGIEnvironment, stall_seconds: float) -> None:
        self._socket: socket.socket | None = environ.get("gunicorn.socket") or environ.get("werkzeug.socket")
        self._stall_seconds = stall_seconds
        self._lock = threading.Lock()
        # HTTP/1.0, which nginx speaks by default, has no last chunk. Only a reset tells that an answer was cut off.
        self._needs_reset = "gunicorn.socket" in environ and environ.get("SERVER_PROTOCOL") == "HTTP/1.0"
        if self._socket:
            self._socket.settimeout(stall_seconds)

    def has_left(self) -> bool:
        """As nginx does, this takes a client who has closed its sending side for gone."""
        with self._lock:
            if not self._socket:
                return False
            try:
                if not self._is_ready(selectors.EVENT_READ, 0):
                    return False
                return socket.socket.recv(self._socket, 1, socket.MSG_PEEK) == b""  # a TLS socket's own cannot peek
            except (OSError, ValueError):
                return True

    def wait_until_it_takes_data(self) -> None:
        if self._socket and not self._is_ready(selectors.EVENT_WRITE, self._stall_seconds):
            _log.warning("Dropping a client that took no data for %d s.", self._stall_seconds)
            raise self.hang_up()

    def hang_up(self) -> BrokenPipeError:
        """Servers take this error for a client that left, and log no traceback."""
        if self._socket and not self._needs_reset:
            with suppress(OSError):
                self._socket.shutdown(socket.SHUT_RDWR)
        return BrokenPipeError(errno.EPIPE, "The answer was cut off.")

    @contextmanager
    def taking_an_answer(self) -> Iterator[None]:
        """If that ends early, or this process dies meanwhile, the client can tell."""
        if not (self._socket and self._needs_reset):
            yield
            return
        connection = self._socket
        _reset_on_closing(connection, True)
        try:
            yield
        except BaseException:
            with self._lock, socket.socket() as unconnected:  # takes its place, since gunicorn would close it gently
                os.dup2(unconnected.fileno(), connection.fileno(), inheritable=False)
            raise
        _reset_on_closing(connection, False)

    def close(self) -> None:
        """The socket goes on to the client's next request."""
        with self._lock:
            self._socket = None

    def _is_ready(self, event: int, seconds: float) -> bool:
        assert self._socket
        with _Selector() as selector:
            selector.register(self._socket, event)
            return bool(selector.select(seconds))


def _reset_on_closing(connection: socket.socket, is_on: bool) -> None:
    connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", is_on, 0))


def tied_to_clients(application: WSGIApplication, service: Service) -> WSGIApplication:
    def call(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        service.watch_files()
        with ExitStack() as on_close:
            client = Client(environ, service.limits.stall_seconds)
            on_close.callback(client.close)
            work = service.request_work(environ.get("PATH_INFO", "")[:200], client.has_left)
            on_close.callback(work.close)
            with work.active():
                body = application(environ, start_response)
            if hasattr(body, "close"):
                on_close.callback(body.close)
            return ClosingIterator(_pieces(iter(body), work, client), on_close.pop_all().close)

    return call


def _pieces(chunks: Iterator[bytes], work: Work, client: Client) -> Iterator[bytes]:
    """The work holds no turn while the client reads."""
    with client.taking_an_answer():
        while True:
            try:
                with work.active():
                    chunk = next(chunks, None)
            except CancelledError:
                raise client.hang_up() from None
            if chunk is None:
                break
            for start in range(0, len(chunk), _PIECE):
                client.wait_until_it_takes_data()
                yield chunk[start : start + _PIECE]
    work.finish()
