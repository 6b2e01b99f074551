"""A machine that lacks the programs of some tests. An apt-get of our own writes down what it is asked for."""

import os
import shutil
import subprocess
import sys

import pytest

from support import ROOT, programs

ALL = "chromium curl nginx openssl pdflatex pdftotext redis-server"
TWO_TESTS = """
from support.programs import needed
def test_plain(): assert needed("curl")
def test_cached(): assert needed("redis-server")
"""


@pytest.fixture
def machine(tmp_path, monkeypatch):
    """Sets up one that has those programs, and gives the packages that are then installed on it."""

    def installed(has, user=0, has_init_system=False, ci=""):
        for name in has.split():
            (tmp_path / name).write_text(f'#!/bin/sh\necho "$@" >> "{tmp_path}/asked"\nexit 100\n')
            (tmp_path / name).chmod(0o755)
        (tmp_path / "asked").touch()
        monkeypatch.setenv("PATH", str(tmp_path))
        monkeypatch.setenv("CI", ci)
        monkeypatch.setattr(os, "geteuid", lambda: user)
        monkeypatch.setattr(programs, "SERVERS_FOLDER", str(tmp_path))
        monkeypatch.setattr(programs, "INIT_SYSTEM", tmp_path if has_init_system else tmp_path / "none")
        programs.install_what_we_may()
        return [word for word in (tmp_path / "asked").read_text().split() if word[0] != "-" and word != "install"]

    return installed


def test_root_gets_what_is_missing_and_one_failure_stops_no_other(machine, capsys):
    has = "apt-get google-chrome curl openssl pdflatex"
    assert machine(has) == ["update", "nginx-light", "poppler-utils", "redis-server"]
    assert "with apt-get: nginx-light poppler-utils redis-server" in capsys.readouterr().out


@pytest.mark.parametrize(("has", "user"), [("apt-get sudo", 1000), ("sudo", 0), (f"apt-get {ALL}", 0)])
def test_nothing_is_installed_without_the_right_the_means_or_the_need(machine, has, user):
    assert machine(has, user) == []


@pytest.mark.parametrize(("ci", "servers"), [("", []), ("true", ["nginx-light", "redis-server"])])
def test_only_ci_gets_a_server_that_the_system_would_start(machine, ci, servers):
    has = "apt-get chromium openssl pdflatex pdftotext"
    assert machine(has, has_init_system=True, ci=ci) == ["update", "curl", *servers]


def test_the_command_names_every_missing_program_and_sudo_for_who_needs_it(machine):
    machine("chromium curl nginx openssl redis-server", user=1000)
    assert programs.left_out(["Skipped: for another reason"]) == []
    lines = programs.left_out(["Skipped: needs pdflatex"] * 2)
    assert lines[0] == "2 left out for lack of pdflatex"
    assert lines[-1].strip() == "sudo apt-get install texlive-latex-base poppler-utils"


@pytest.mark.parametrize(
    ("ci", "status", "words"),
    [("", 0, ["1 passed, 1 skipped", "1 left out for lack of redis-server"]), ("true", 1, ["1 failed, 1 passed"])],
)
def test_a_downloaded_archive_passes_without_a_program_unless_it_is_ci(tmp_path, ci, status, words):
    folder = tmp_path / "my downloads" / "epinoise-main"
    shutil.copytree(ROOT / "tests/support", folder / "tests/support")
    for name in ("__init__.py", "pyproject.toml", "tests/conftest.py"):
        shutil.copy(ROOT / name, folder / name)
    shutil.copy(ROOT / "tests/expected.json", folder / "tests")
    (folder / "tests/test_two.py").write_text(TWO_TESTS)
    (tmp_path / "curl").touch(0o755)
    environment = os.environ | {"PATH": str(tmp_path), "CI": ci}
    done = subprocess.run([sys.executable, "-m", "pytest"], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == status, done.stdout
    assert all(word in done.stdout for word in [*words, "apt-get install", "redis-server"]), done.stdout
