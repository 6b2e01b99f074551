"""What pip and Compose are told. `.ci/check_install.py` does the installing."""

import re
import subprocess
import tomllib
from importlib.metadata import version

import pytest
import yaml
from packaging.requirements import Requirement

from epinoise.service.settings import Settings
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
RANGES = [Requirement(line) for line in PROJECT["dependencies"]]
PINS = [Requirement(line) for line in (ROOT / "requirements.txt").read_text().splitlines()]
APP = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]["app"]
LINUX = {"sys_platform": "linux", "platform_machine": "x86_64"}
WINDOWS = {"sys_platform": "win32", "platform_machine": "AMD64"}
INTEL_MAC = {"sys_platform": "darwin", "platform_machine": "x86_64"}


def allowed_on(platform, requirements):
    allowed = {}
    for one in requirements:
        if not one.marker or one.marker.evaluate(platform):
            allowed[one.name] = one.specifier & allowed.get(one.name, "")
    return allowed


def test_the_pins_name_the_same_packages_as_the_ranges_and_lie_in_them():
    for platform in (LINUX, WINDOWS):
        ranges, pins = allowed_on(platform, RANGES), allowed_on(platform, PINS)
        assert ranges.keys() == pins.keys()
        for name, (pin,) in pins.items():
            assert pin.operator == "==" and pin.version in ranges[name], name


def test_the_package_pins_nothing():
    dask = [Requirement(line) for line in PROJECT["optional-dependencies"]["dask"]]
    for name, bounds in allowed_on(LINUX, RANGES + dask).items():
        assert {bound.operator for bound in bounds} - {"<"} == {">="}, name


def test_the_tests_run_on_the_pins():
    assert [str(pin) for pin in PINS if version(pin.name) not in pin.specifier] == []


def test_an_intel_mac_is_held_to_the_last_numba_with_wheels_for_it():
    """pip takes the newest version that is allowed, even if it must then build LLVM's bindings."""
    allowed = allowed_on(INTEL_MAC, RANGES)
    assert [*allowed["numba"].filter(["0.62.1", "0.63.0"])] == ["0.62.1"]
    assert [*allowed["llvmlite"].filter(["0.45.1", "0.46.0"])] == ["0.45.1"]


def settings_that_are_read():
    names = set()

    class Recording(dict):
        def get(self, name, default=None):
            names.add(name)
            return default

    Settings.from_environment(Recording())
    return {name for name in names if name.startswith("EPINOISE_")}


def test_compose_passes_on_every_setting():
    documented = set(re.findall(r"`(EPINOISE_\w+)`", (ROOT / "docs/deployment.md").read_text("utf-8")))
    own = {"EPINOISE_ADDRESS", "EPINOISE_CACHE_DIR", "EPINOISE_MODELS_DIR", "EPINOISE_REDIS_URL"}
    passed_on = {name for name, value in APP["environment"].items() if value is None}
    assert (settings_that_are_read() | documented) - passed_on == own
    assert APP["environment"]["EPINOISE_REDIS_URL"] == "${EPINOISE_REDIS_URL-redis://redis:6379/0}"


@pytest.mark.parametrize(("address", "host"), [(None, "127.0.0.1"), ("", "127.0.0.1"), ("0.0.0.0", "0.0.0.0")])
def test_compose_publishes_on_loopback_unless_it_is_given_an_address(address, host):
    """Compose takes its ${…} from the shell's language, so a shell can fill it in."""
    (mapping,) = APP["ports"]
    environment = {} if address is None else {"EPINOISE_ADDRESS": address}
    filled = subprocess.check_output(f'echo "{mapping}"', shell=True, env=environment, text=True)
    assert filled == f"{host}:8050:8050\n"


def test_compose_mounts_a_models_folder_that_every_clone_has():
    _, mount = APP["volumes"]
    assert (mount["target"], mount["read_only"]) == (APP["environment"]["EPINOISE_MODELS_DIR"], True)
    folder = re.fullmatch(r"\$\{EPINOISE_MODELS_DIR:-(.+)\}", mount["source"])[1]
    assert (ROOT / folder / ".gitkeep").exists()
