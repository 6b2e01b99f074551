"""The cache in Redis, and the check of it at the start."""

import logging
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

import redis
from flask import Flask
from flask_caching.backends.base import BaseCache
from redis.backoff import NoBackoff
from redis.retry import Retry

from ..service.errors import SetupError
from .redis_faults import ENCODING_ADVICE, can_pass, reason_for

# Hosted servers evict only what expires (volatile-lru), so every entry must.
RESULT_SECONDS = 7 * 24 * 3600
_PREFIX = "epinoise:"
_FORM = "It must have the form redis://user:password@host:6379/0."

_log = logging.getLogger(__name__)


class RedisCacheError(RuntimeError):
    """Stands for an error of the client, whose own text can hold part of the password."""


class RedisBytes(BaseCache):
    """flask-caching's own Redis backend pickles, and its `add` can leave a key that never expires."""

    def __init__(self, url: str) -> None:
        super().__init__()
        self._url, self._redis = url, _client(url)

    @classmethod
    def factory(cls, app: Flask, config: dict[str, Any], args: list[Any], kwargs: dict[str, Any]) -> Any:
        cache = cls(*args)
        cache.check()
        return cache

    def get(self, key: str) -> Any:
        with self._errors_in_safe_words():
            return self._redis.get(_PREFIX + key)

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        with self._errors_in_safe_words():
            return bool(self._redis.set(_PREFIX + key, value, ex=timeout or RESULT_SECONDS))

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        with self._errors_in_safe_words():
            return bool(self._redis.set(_PREFIX + key, value, ex=timeout or RESULT_SECONDS, nx=True))

    def delete(self, key: str) -> bool:
        with self._errors_in_safe_words():
            return bool(self._redis.delete(_PREFIX + key))

    def check(self) -> None:
        """Only logs a fault, and the cache stays in use: a replica can be promoted, or a user be given rights."""
        address = urlsplit(self._url)
        if address.path.strip("/") and not self._redis.get_connection_kwargs().keys() & {"db", "path"}:
            _log.warning("The database in EPINOISE_REDIS_URL is not a number, so database 0 is used.")
        try:
            self._try_each_command()
        except Exception as error:  # a wrong option can raise anything
            if can_pass(error):
                level, text = logging.WARNING, "The Redis of EPINOISE_REDIS_URL is not ready, and will be tried again"
            else:
                level, text = logging.ERROR, "EPINOISE_REDIS_URL does not work, so results are not cached"
            _log.log(level, "%s: %s", text, reason_for(error, self._url))
        finally:
            self._redis.connection_pool.disconnect()  # the workers open their own

    def _try_each_command(self) -> None:
        key = f"{_PREFIX}check-{uuid.uuid4().hex}"
        self._redis.set(key, b"check", ex=10)
        found = self._redis.get(key)
        self._redis.delete(key)
        if isinstance(found, str):
            raise ValueError("Results are bytes, so the option decode_responses must be left out.")

    @contextmanager
    def _errors_in_safe_words(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            raise RedisCacheError(reason_for(error, self._url)) from None


def _client(url: str) -> redis.Redis:
    try:
        if (address := urlsplit(url)).scheme != "unix":
            _ = address.port
    except ValueError:  # its text quotes what it took for those, which can be a password
        reason = f"Its host or port cannot be read. {ENCODING_ADVICE}"
        raise SetupError(f"EPINOISE_REDIS_URL is wrong: {reason} {_FORM}") from None
    try:
        # One retry replaces a connection that a restart has closed; more would prolong a hang.
        retry = Retry(NoBackoff(), 1, supported_errors=(redis.ConnectionError,))
        return redis.Redis.from_url(url, socket_timeout=0.5, socket_connect_timeout=0.5, retry=retry)
    except Exception as error:
        raise SetupError(f"EPINOISE_REDIS_URL is wrong: {reason_for(error, url)} {_FORM}") from None
