"""The cache against a real Redis: its expiry, and what is said of a setting that cannot work."""

import traceback
from dataclasses import replace
from urllib.parse import quote

import pytest
import redis
from flask import Flask

from epinoise.components.cache_backends import create_cache
from epinoise.service.errors import SetupError
from epinoise.service.settings import Settings
from epinoise.service.work.store import Lease, Store
from support.servers import Gunicorn, Redis, free_port

RESULT = b"\xff" * 50_000


@pytest.fixture
def running():
    with Redis() as running:
        yield running


@pytest.fixture
def direct(running):
    with redis.Redis.from_url(running.url) as direct:
        yield direct


@pytest.fixture(autouse=True)
def close_clients(monkeypatch):
    """A server keeps its client until it exits. Here the collector would find open sockets, and warn."""
    clients, from_url = [], redis.Redis.from_url

    def remembered(*arguments, **options):
        clients.append(from_url(*arguments, **options))
        return clients[-1]

    monkeypatch.setattr(redis.Redis, "from_url", remembered)
    yield
    for client in clients:
        client.close()


def store_at(url):
    return Store(create_cache(Flask("test"), replace(Settings.from_environment(), redis_url=url), None))


def caches(store, key="key"):
    store.save(key, RESULT)
    return store.load(key) == RESULT


def limit_memory(direct, policy):
    direct.config_set("maxmemory", direct.info("memory")["used_memory"] + 2_000_000, "maxmemory-policy", policy)


def test_a_good_setting_says_nothing_and_leaves_nothing(running, direct, caplog):
    store_at(running.url)
    assert (caplog.text, direct.keys()) == ("", [])


def test_a_redis_that_evicts_only_what_expires_never_stays_full(running, direct):
    limit_memory(direct, "volatile-lru")
    store = store_at(running.url)
    for index in range(200):
        store.save(str(index), RESULT)
    assert direct.info("stats")["evicted_keys"] > 100
    assert direct.info("commandstats")["cmdstat_set"]["rejected_calls"] == 0


def test_a_user_who_may_only_get_set_and_delete_has_a_cache(running, direct, caplog):
    direct.execute_command("ACL", "SETUSER", "few", "on", ">word", "~epinoise:*", "+get", "+set", "+del")
    assert caches(store_at(f"redis://few:word@127.0.0.1:{running.port}"))
    assert caplog.text == ""


@pytest.mark.parametrize(
    ("command", "url", "cause"),
    [
        ("CONFIG SET requirepass right", "redis://:wrong@{}/0", "invalid username-password pair"),
        ("CONFIG SET requirepass right", "redis://{}/0", "the address has none"),
        ("PING", "redis://{}/0?socket_timout=1", "no option socket_timout"),
        ("PING", "redis://{}/0?decode_responses=1", "decode_responses"),
        ("PING", "redis://{}/99", "DB index is out of range"),
        ("REPLICAOF 127.0.0.1 {}", "redis://{}/0", "read only replica"),
        ("ACL SETUSER reader on >word ~* +@read", "redis://reader:word@{}/0", "no permissions to run the 'set'"),
        ("ACL SETUSER keeper on >word ~* +@all -del", "redis://keeper:word@{}/0", "no permissions to run the 'del'"),
    ],
)
def test_a_setting_that_cannot_work_is_an_error_at_the_start(running, direct, caplog, command, url, cause):
    direct.execute_command(*command.format(running.port).split())
    store = store_at(url.format(f"127.0.0.1:{running.port}"))
    (record,) = caplog.records
    assert record.levelname == "ERROR"
    assert "EPINOISE_REDIS_URL" in record.message
    assert cause in record.message
    assert Lease(store, "key").take()  # so the work goes on


def test_a_database_that_is_no_number_is_named_and_database_0_is_used(running, direct, caplog):
    assert caches(store_at(f"redis://127.0.0.1:{running.port}/cache"))
    assert "EPINOISE_REDIS_URL" in caplog.text
    assert "database 0 is used" in caplog.text


def test_a_redis_that_is_down_at_the_start_is_used_once_it_is_up(caplog):
    late = Redis()
    store = store_at(late.url)
    (record,) = caplog.records
    assert record.levelname == "WARNING"
    assert "Connection refused" in record.message
    with late:
        assert caches(store)


def test_a_later_fault_is_logged_with_its_reason(running, direct, caplog):
    store = store_at(running.url)
    direct.config_set("maxmemory", 1)
    assert not caches(store)
    assert "used memory > 'maxmemory'" in caplog.text


def all_that_is_said(url, caplog):
    try:
        caches(store_at(url))
    except SetupError as error:
        return "".join(traceback.format_exception(error))
    return caplog.text


@pytest.mark.parametrize("mark", ["#", "/", "?", "@", "%", "%41", "[", "]", ":", " ", "＃", "@127.0.0.1:Qy#", "[Qy]"])
def test_no_part_of_a_password_is_printed_and_it_works_when_encoded(running, direct, caplog, mark):
    password, address = f"Qx{mark}Qz", f"127.0.0.1:{running.port}"
    direct.config_set("requirepass", password)
    assert caches(store_at(f"redis://:{quote(password, safe='')}@{address}"))
    said = all_that_is_said(f"redis://:{password}0@{address}", caplog)
    assert "EPINOISE_REDIS_URL" in said
    assert "percent-encode" in said
    assert not any(part in said.lower() for part in ("qx", "qy", "qz"))


@pytest.mark.parametrize(
    "url",
    [
        "redis://127.0.0.1:{closed}#Qx@{address}",  # the user's name reads as a host, and the password as its port
        "redis://127.0.0.1:{closed}/Qx@{address}",
        "redis://127.0.0.1:{closed}?Qx=Qz@{address}",
        "redis://{address}?password=Qx&Qz=1",
        "redis://user:Qx",
        "user:Qx@{address}",
        "unix://:[Qx]@/missing",
        "redis://:\udcffQx@{address}",  # a byte that is no UTF-8, as Python reads it from the environment
    ],
)
def test_no_part_of_a_password_is_printed_when_it_reads_as_something_else(running, caplog, url):
    closed = free_port()
    said = all_that_is_said(url.format(closed=closed, address=f"127.0.0.1:{running.port}"), caplog)
    assert "EPINOISE_REDIS_URL" in said
    assert not any(part in said.lower() for part in ("qx", "qz", "udcff", str(closed)))


def test_no_password_is_printed_when_redis_repeats_it(caplog):
    old = Redis()
    old.command += ["--rename-command", "HELLO", "", "--rename-command", "AUTH", ""]
    with old:
        said = all_that_is_said(f"redis://:Qx@127.0.0.1:{old.port}", caplog)
    assert "unknown command" in said
    assert "Qx" not in said


def test_a_password_with_an_at_sign_works_as_an_option(running, direct, caplog):
    direct.config_set("requirepass", "Qx@Qz")
    assert caches(store_at(f"{running.url}?password=Qx@Qz"))
    assert caplog.text == ""


def test_a_server_with_a_wrong_password_says_so_once_and_answers(running, direct):
    direct.config_set("requirepass", "right")
    with Gunicorn(redis_url=f"redis://:Qx@127.0.0.1:{running.port}") as server:
        assert server.log().count("EPINOISE_REDIS_URL") == 1
        assert server.json("/api/v1/logistic-sir/simulate?T=1")["failed_paths"] == 0
        assert "Qx" not in server.log()
        assert "Traceback" not in server.log()
