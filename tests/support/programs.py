"""The programs that some tests need besides Python's packages. Run as a script, it installs those that it may.

It runs before there is an environment, so it needs only the standard library.
"""

import importlib.util
import os
import shutil
import subprocess
from pathlib import Path

DEBIAN_PACKAGES = {
    "chromium": "chromium-headless-shell fonts-dejavu-core fonts-liberation",
    "curl": "curl",
    "nginx": "nginx-light",
    "openssl": "openssl",
    "pdflatex": "texlive-latex-base",
    "pdftotext": "poppler-utils",
    "redis-server": "redis-server",
}
NAMES = {"chromium": ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")}  # the lightest first
SERVERS = ("nginx", "redis-server")
SERVERS_FOLDER = "/usr/sbin"  # only root has it on the PATH
INIT_SYSTEM = Path("/run/systemd/system")  # a container has none
_LACKS = "needs "


def find(program):
    places = os.pathsep.join([*os.get_exec_path(), SERVERS_FOLDER])
    return next(filter(None, (shutil.which(name, path=places) for name in NAMES.get(program, [program]))), None)


def needed(program):
    """Its path. Without it the test is left out, or in CI it fails."""
    import pytest

    path = find(program)
    if not path and _is_ci():
        pytest.fail(f"CI leaves nothing out, and lacks {program}: {install_command([program])}")
    return path or pytest.skip(_LACKS + program)


def left_out(skips):
    """The lines that tell of them. `skips` has the reason of each test that was skipped."""
    counts = {one: sum(reason.endswith(_LACKS + one) for reason in skips) for one in DEBIAN_PACKAGES}
    lines = [f"{count} left out for lack of {program}" for program, count in counts.items() if count]
    # A test stops at the first program that it lacks, so the command names all that are missing.
    return lines and [*lines, "To run them too, on Debian:", f"    {install_command(_missing())}"]


def install_command(programs):
    return "sudo " * (os.geteuid() != 0) + "apt-get install " + " ".join(DEBIAN_PACKAGES[one] for one in programs)


def install_what_we_may():
    """Only as root, and never through sudo. What fails to install is left out like any other missing program."""
    if os.geteuid() != 0 or not shutil.which("apt-get"):
        return
    # Debian starts a server that it installs, and nginx would be open to the network. That is for the owner to decide.
    starts_servers = INIT_SYSTEM.exists() and not _is_ci()
    wanted = [DEBIAN_PACKAGES[one] for one in _missing() if not (one in SERVERS and starts_servers)]
    if not importlib.util.find_spec("ensurepip"):
        wanted.insert(0, "python3-venv")
    if wanted:
        print("Installing for the tests, with apt-get:", *wanted, flush=True)
        _apt_get("update")
    for packages in wanted:  # one at a time, since a system can lack one of the names
        _apt_get("install", "--yes", "--no-install-recommends", "--no-remove", *packages.split())


def _missing():
    return [program for program in DEBIAN_PACKAGES if not find(program)]


def _is_ci():
    return os.environ.get("CI", "").lower() not in ("", "0", "false")


def _apt_get(*arguments):
    environment = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
    subprocess.run(["apt-get", "-qq", *arguments], env=environment, stdout=subprocess.DEVNULL)


if __name__ == "__main__":
    install_what_we_may()
