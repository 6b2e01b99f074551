"""The choice of a flask-caching backend, and the one in SQLite. Backends hold bytes: nothing is ever unpickled."""

import atexit
import logging
import os
import sqlite3
import threading
import time
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from flask import Flask
from flask_caching import Cache
from flask_caching.backends.base import BaseCache

from ..service.settings import Settings
from ..service.work.private_directory import temporary_directory

_SCHEMA = """
PRAGMA journal_mode = WAL;
PRAGMA synchronous = OFF;
PRAGMA journal_size_limit = 8000000;
CREATE TABLE IF NOT EXISTS entries (key TEXT PRIMARY KEY, size INTEGER, used REAL, expires REAL, value BLOB);
CREATE INDEX IF NOT EXISTS by_use ON entries (used, size);
"""
_EVICT = """
DELETE FROM entries WHERE used <= (
    SELECT used FROM (SELECT used, sum(size) OVER (ORDER BY used DESC) AS total FROM entries) WHERE total > ? LIMIT 1
)
"""
_OVERHEAD = 256  # bytes for each entry
_IN_MEMORY = Path("/dev/shm")  # which a container can write to even if its root is read-only
_WORKERS_BYTES = 16 * 10**6  # Docker gives 64 MB there

_log = logging.getLogger(__name__)


def create_cache(server: Flask, settings: Settings, directory: Path | None) -> Cache | None:
    if settings.redis_url:
        from .redis_cache import RedisBytes  # here, so that a server without Redis does not load its client

        return _cache(server, RedisBytes, [settings.redis_url])
    if directory is None:
        return None
    return _cache(server, EmbeddedCache, [directory / "results.sqlite", settings.limits.cache_mb * 10**6])


def create_workers_cache() -> "EmbeddedCache | None":
    """A small one for the workers that this process will fork. It depends on neither Redis nor the cache's disk."""
    try:
        directory = temporary_directory(_IN_MEMORY if os.access(_IN_MEMORY, os.W_OK) else None)
    except OSError as error:
        _log.warning("There is no temporary directory, so posted models are kept only in the cache. %s", error)
        return None
    cache = EmbeddedCache(directory / "posted.sqlite", _WORKERS_BYTES)
    atexit.register(cache.close)  # before the directory goes, since Windows removes no file that is open
    return cache


def _cache(server: Flask, backend: type[BaseCache], arguments: list[Any]) -> Cache:
    return Cache(server, config={"CACHE_TYPE": f"{backend.__module__}.{backend.__name__}", "CACHE_ARGS": arguments})


class EmbeddedCache(BaseCache):
    """One SQLite file that the workers share. Past its size in bytes, the least recently used entries go.

    flask-caching's own file cache is bounded in entries only, evicts the oldest, and pickles.
    """

    def __init__(self, path: Path, max_bytes: int) -> None:
        super().__init__()
        self._path, self._max_bytes = path, max_bytes
        self._connections: dict[int, sqlite3.Connection] = {}  # by process: one must not cross a fork
        self._lock, self._uncounted_bytes = threading.Lock(), 0
        if hasattr(os, "register_at_fork"):
            close = weakref.WeakMethod(self.close)
            os.register_at_fork(before=lambda: (method := close()) and method())

    def close(self) -> None:
        """Before a fork: SQLite would take the parent's locks for the child's own. It opens again when it is used."""
        with self._lock:
            if connection := self._connections.pop(os.getpid(), None):
                connection.close()

    @classmethod
    def factory(cls, app: Flask, config: dict[str, Any], args: list[Any], kwargs: dict[str, Any]) -> Any:
        return cls(*args)

    def get(self, key: str) -> Any:
        now = time.time()
        with self._database() as database:
            row = database.execute(
                "SELECT value, used FROM entries WHERE key = ? AND expires > ?", (key, now)
            ).fetchone()
            if row and row[1] < now - 1:  # each update rewrites the entry
                database.execute("UPDATE entries SET used = ? WHERE key = ?", (now, key))
        return row[0] if row else None

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        with self._database() as database:
            database.execute("REPLACE INTO entries VALUES (?, ?, ?, ?, ?)", _row(key, value, timeout))
            self._uncounted_bytes += len(value) + _OVERHEAD
            if self._uncounted_bytes > self._max_bytes / 1000:  # the sum takes longer than a small entry does
                self._uncounted_bytes = 0
                if database.execute("SELECT sum(size) FROM entries").fetchone()[0] > self._max_bytes:
                    database.execute(_EVICT, (0.9 * self._max_bytes,))
        return True

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        with self._database() as database:
            database.execute("DELETE FROM entries WHERE key = ? AND expires <= ?", (key, time.time()))
            insert = "INSERT OR IGNORE INTO entries VALUES (?, ?, ?, ?, ?)"
            return database.execute(insert, _row(key, value, timeout)).rowcount == 1

    def delete(self, key: str) -> bool:
        with self._database() as database:
            return database.execute("DELETE FROM entries WHERE key = ?", (key,)).rowcount == 1

    @contextmanager
    def _database(self) -> Iterator[sqlite3.Connection]:
        with self._lock:
            try:
                if os.getpid() not in self._connections:
                    self._connections[os.getpid()] = sqlite3.connect(self._path, timeout=2, check_same_thread=False)
                    self._connections[os.getpid()].executescript(_SCHEMA)
                with self._connections[os.getpid()] as database:
                    yield database
            except sqlite3.DatabaseError as error:
                if connection := self._connections.pop(os.getpid(), None):
                    connection.close()
                if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
                    for file in self._path.parent.glob(self._path.name + "*"):
                        file.unlink(missing_ok=True)
                raise


def _row(key: str, value: bytes, timeout: int | None) -> tuple[str, int, float, float, bytes]:
    now = time.time()
    return key, len(value) + _OVERHEAD, now, now + timeout if timeout else float("inf"), value
