"""The cache as the service sees it: a fault, a delay or a damaged entry is only a miss."""

import logging
import math
import time
import zlib
from collections.abc import Callable
from typing import Any, Protocol

LEASE_SECONDS = 4  # after which a dead process's lease lapses
PAUSE_SECONDS = 3  # without the cache after a fault, so that a hung server delays few requests

_log = logging.getLogger(__name__)


class Cache(Protocol):
    """The part of flask-caching's interface that is used. Values are bytes."""

    def get(self, key: str) -> Any: ...
    def set(self, key: str, value: bytes, timeout: int) -> Any: ...
    def add(self, key: str, value: bytes, timeout: int) -> Any: ...
    def delete(self, key: str) -> Any: ...


class Store:
    def __init__(self, cache: Cache | None) -> None:
        self._cache, self._paused_until = cache, 0.0

    def load(self, key: str) -> bytes | None:
        entry = self.ask(lambda cache: cache.get(key), None)
        if not isinstance(entry, bytes):
            return None
        data = entry[4:]
        return data if entry[:4] == _checksum(key, data) else None

    def save(self, key: str, data: bytes) -> bool:
        """Whether the cache has taken it."""
        return bool(self.ask(lambda cache: cache.set(key, _checksum(key, data) + data, timeout=0), False))

    def ask(self, action: Callable[[Cache], Any], otherwise: Any) -> Any:
        if self._cache is None or time.monotonic() < self._paused_until:
            return otherwise
        try:
            return action(self._cache)
        except Exception as error:  # each backend has errors of its own
            _log.warning("Computing without the cache for %d s. %s: %s", PAUSE_SECONDS, type(error).__name__, error)
            self._paused_until = time.monotonic() + PAUSE_SECONDS
            return otherwise


class Lease:
    """The right to compute one result, among all processes that share a store."""

    def __init__(self, store: Store, key: str) -> None:
        self._store, self._key = store, f"lease-{key}"
        self._renew_at = math.inf

    def take(self) -> bool:
        """False while another process has it."""
        is_taken = bool(self._store.ask(lambda cache: cache.add(self._key, b"", timeout=LEASE_SECONDS), True))
        if is_taken:
            self._renew_at = time.monotonic() + LEASE_SECONDS / 4
        return is_taken

    def renew(self) -> None:
        """To be called several times a second."""
        if time.monotonic() > self._renew_at:
            self._renew_at = time.monotonic() + LEASE_SECONDS / 4
            self._store.ask(lambda cache: cache.set(self._key, b"", timeout=LEASE_SECONDS), None)

    def release(self) -> None:
        self._renew_at = math.inf
        self._store.ask(lambda cache: cache.delete(self._key), None)


def _checksum(key: str, data: bytes) -> bytes:
    return zlib.crc32(data, zlib.crc32(key.encode())).to_bytes(4, "little")
