import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from epinoise.app import create_server
from epinoise.components.cache_backends import EmbeddedCache
from epinoise.service.service import Service
from epinoise.service.settings import Settings
from epinoise.service.work.engines import create_engine
from epinoise.service.work.private_directory import private_directory
from support.servers import Gunicorn

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def cache_dir(tmp_path_factory):
    """One for all tests and the servers that they start, so that each kernel is compiled once."""
    directory = tmp_path_factory.mktemp("cache")
    if os.path.isdir(compiled := os.environ.get("EPINOISE_CACHE_DIR", "")):
        shutil.copytree(compiled, directory, ignore=shutil.ignore_patterns("results*"), dirs_exist_ok=True)
    for name in [name for name in os.environ if name.startswith("EPINOISE_")]:
        del os.environ[name]
    os.environ["EPINOISE_CACHE_DIR"] = str(directory)
    return directory


@pytest.fixture(scope="session")
def service(cache_dir):
    """With a cache of its own, since several tests ask for the same evidence."""
    return Service(Settings.from_environment(), private_directory(cache_dir), EmbeddedCache(cache_dir / "own", 10**8))


@pytest.fixture(scope="session")
def engine(cache_dir):
    return create_engine(private_directory(cache_dir), kernels_mb=64, threads=2)


@pytest.fixture(scope="session")
def client():
    return create_server(Settings.from_environment()).test_client()


@pytest.fixture(scope="session")
def server():
    with Gunicorn() as running:
        yield running
