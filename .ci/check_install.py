"""Installs EpiNoise outside the checkout, serves it, and fetches every page and asset.

wheel   from a wheel, in a new environment
git     from the local git URL, in a new environment
image   by replaying the Dockerfile without Docker. It needs root, to run the server as the image's user
"""

import glob
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))

from support.servers import Process, free_port  # noqa: E402


def run(*command: object, **options: Any) -> None:
    subprocess.run([*map(str, command)], check=True, **options)


def from_package(kind: str, place: Path) -> tuple[Process, None]:
    source = f"git+{ROOT.as_uri()}"
    if kind == "wheel":
        copy = shutil.copytree(
            ROOT, place / "source", ignore=shutil.ignore_patterns(".*", "build", "node_modules", "*.egg-info")
        )
        run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "--wheel-dir", place, copy)
        shutil.rmtree(copy)
        (source,) = place.glob("*.whl")
    run(sys.executable, "-m", "venv", "--without-pip", place / "env")
    run(sys.executable, "-m", "uv", "pip", "install", "--quiet", "--python", place / "env", source)
    port, cache = free_port(), os.environ.get("EPINOISE_CACHE_DIR", place / "cache")
    return Process(
        [place / "env/bin/epinoise", "serve", "--port", port], port, {"EPINOISE_CACHE_DIR": cache}, place
    ), None


def from_dockerfile(place: Path) -> tuple[Process, list[str]]:
    """`place` stands for the image's root. All but the volume belongs to root, so the user can write nowhere else."""
    place.chmod(0o755)
    run("/usr/bin/python3", "-m", "venv", place / "python")
    environment, port, found = {"PATH": f"{place}/python/bin:/usr/bin:/bin"}, free_port(), {}
    for line in re.sub(r"\\\n", "", (ROOT / "Dockerfile").read_text()).splitlines():
        word, _, rest = line.partition(" ")
        found[word] = rest.replace("8050", str(port)).replace("0.0.0.0", "127.0.0.1")
        if word == "ENV":
            environment |= dict(pair.split("=") for pair in rest.replace("=/", f"={place}/").split())
        elif word == "WORKDIR":
            (work := place / rest.lstrip("/")).mkdir()
        elif word == "COPY":
            pattern, target = rest.split()
            run("cp", "-r", *glob.glob(str(ROOT / pattern)), work / target)
        elif word == "RUN":
            run("sh", "-c", rest, cwd=work, env=os.environ | environment)
    user, group = found["USER"].split(":")
    as_user = ["setpriv", "--reuid", user, "--regid", group, "--clear-groups", "env", "-i", "HOME=/"]
    as_user += [f"{name}={value}" for name, value in environment.items()]
    health = json.loads(found["HEALTHCHECK"].partition("CMD")[2])
    return Process(as_user + json.loads(found["CMD"]), port, cwd=work), as_user + health


def check(server: Process) -> None:
    models = server.json("/api/v1/models")["models"]
    assert len(models) == 4
    for model in models:
        assert server.get(f"/{model['id']}")[0] == 200
        assert server.json(f"/api/v1/{model['id']}/simulate")["t"]
    page = server.get("/")[2].decode()
    folder = re.search(r"/assets/\w+/", page)[0]
    ours = [path.relative_to(ROOT / "assets").as_posix() for path in (ROOT / "assets").rglob("*.*")]
    assets = [folder + name for name in ("plotly.min.js", *ours)]
    for address in re.findall(r'(?:src|href)="([^"]+)"', page) + assets:
        status, headers, _ = server.get(address)
        assert status == 200 and "html" not in headers["Content-Type"], address
    assert "view_lesson=euler" in server.layout("/")
    assert all("data-theorem" in server.layout(f"/{model['id']}") for model in models)


def main(kind: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        server, health_check = from_dockerfile(Path(folder)) if kind == "image" else from_package(kind, Path(folder))
        with server:
            check(server)
            if health_check:
                run(*health_check)
            assert "WARNING" not in server.log(), server.log()
            assert server.stop() == 0
    print(f"{kind}: every page and asset is served")


if __name__ == "__main__":
    main(sys.argv[1]) if sys.argv[1:] in (["wheel"], ["git"], ["image"]) else sys.exit(__doc__)
