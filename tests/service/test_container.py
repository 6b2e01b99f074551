"""The defaults follow a container's limits. Folders stand in for its control groups."""

import os

import pytest

from epinoise.service.container import Container
from epinoise.service.settings import Limits, Settings, usable_cpus

GIB = 2**30
NO_LIMIT_IN_VERSION_1 = 9223372036854771712


@pytest.fixture
def container(tmp_path, monkeypatch):
    """On a host with 64 cores."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)

    def made(files, membership="0::/"):
        for name, text in {**files, "membership": membership}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(f"{text}\n")
        return Container(tmp_path, tmp_path / "membership")

    return made


@pytest.mark.parametrize(
    ("files", "membership", "cpus"),
    [
        ({"cpu.max": "150000 100000"}, "0::/", 2),
        ({"cpu.max": "max 100000"}, "0::/", 64),
        ({"a.slice/cpu.max": "300000 100000", "a.slice/b.service/cpu.max": "max 100000"}, "0::/a.slice/b.service", 3),
        ({"cpu/cpu.cfs_quota_us": 100000, "cpu/cpu.cfs_period_us": 100000}, "3:cpu,cpuacct:/docker/ab", 1),
        ({"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}, "3:cpu,cpuacct:/", 64),
    ],
)
def test_a_quota_limits_the_cpus(container, files, membership, cpus):
    assert usable_cpus(container(files, membership)) == cpus


@pytest.mark.parametrize(
    ("files", "membership", "megabytes"),
    [
        ({}, "", None),
        ({"memory.max": "max", "memory.high": "max"}, "0::/", None),
        ({"memory.max": GIB, "memory.high": "max"}, "0::/", 1073),
        ({"memory.max": 2 * GIB, "memory.high": GIB}, "0::/", 1073),
        ({"a.slice/memory.max": GIB, "a.slice/b.service/memory.max": 2 * GIB}, "0::/a.slice/b.service", 1073),
        ({"other.slice/memory.max": GIB}, "0::/a.slice/b.service", None),
        ({"memory/memory.limit_in_bytes": GIB}, "5:memory:/docker/ab\n1:name=systemd:/docker/ab", 1073),
        ({"memory/memory.limit_in_bytes": NO_LIMIT_IN_VERSION_1}, "5:memory:/", None),
        ({"memory/job/memory.limit_in_bytes": GIB}, "5:memory:/job/step\n0::/", 1073),
        ({"memory/memory.stat": f"cache 4096\nhierarchical_memory_limit {GIB}"}, "5:memory:/task/ab", 1073),
    ],
)
def test_the_limit_on_memory_is_the_least_that_applies(container, files, membership, megabytes):
    assert container(files, membership).megabytes() == megabytes


@pytest.mark.parametrize("workers", ["", "1", "2"])
@pytest.mark.parametrize("gibibytes", [2, 3, 4, 8, 16, 64])
def test_every_worker_has_room_for_its_largest_run_and_its_helpers(container, gibibytes, workers):
    """The sizes are those in `docs/performance.md`."""
    settings = Settings.from_environment({"EPINOISE_WORKERS": workers}, container({"memory.max": gibibytes * GIB}))
    limits = settings.for_a_server().limits
    worker = 150 + 200 + limits.paths * 251 * 12 * 8 / 1e6 + limits.helpers * (limits.model_mb - 115)
    assert 450 + settings.workers * worker <= gibibytes * GIB / 1e6
    assert limits.paths >= 5000 and limits.model_mb >= 350


@pytest.mark.parametrize("files", [{}, {"memory.max": 64 * GIB}])
def test_with_room_enough_nothing_is_lowered(container, files):
    settings = Settings.from_environment({}, container(files)).for_a_server()
    assert (settings.workers, settings.limits) == (8, Limits())


def test_a_small_container_gets_one_worker_and_a_script_in_it_keeps_its_paths(container, caplog):
    settings = Settings.from_environment({}, container({"memory.max": GIB}))
    served = settings.for_a_server().limits
    assert (settings.workers, served.helpers, served.paths, caplog.text) == (1, 1, 1000, "")
    assert settings.limits.paths == Limits().paths


def test_what_is_set_is_obeyed(container):
    chosen = {"WORKERS": "3", "MAX_PATHS": "30000", "MAX_MODEL_MB": "2000", "MAX_HELPERS": "2"}
    environment = {f"EPINOISE_{name}": value for name, value in chosen.items()}
    settings = Settings.from_environment(environment, container({"memory.max": GIB})).for_a_server()
    assert (settings.workers, settings.limits) == (3, Limits(paths=30_000, model_mb=2000, helpers=2))


def test_too_little_memory_is_named_at_the_start(container, caplog):
    Settings.from_environment({"EPINOISE_MEMORY_MB": "512"}, container({})).for_a_server()
    assert "512 MB" in caplog.text
