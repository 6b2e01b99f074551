"""The port opens before all is compiled, and what comes meanwhile is answered as it would be later."""

import shutil

from support import ROOT
from support.servers import Gunicorn

ADDRESSES = [f"/api/v1/{model}/simulate?paths=64" for model in ("logistic-sir", "basics~closed-sir")]


def test_what_is_not_yet_compiled_or_loaded_is_waited_for(client, own_cache_dir, tmp_path):
    """The larger drivers stay, which only saves time."""
    drivers = sorted(own_cache_dir.rglob("driver-*"), key=lambda file: file.stat().st_size)
    for file in [*own_cache_dir.rglob("kernel-*"), *own_cache_dir.rglob("mark-*"), drivers[0]]:
        file.unlink()
    shutil.copy(ROOT / "examples" / "logistic-growth.toml", tmp_path)

    def ask_before_anything_is_compiled_behind():
        (behind := server.compiling_behind()).suspend()
        try:
            assert server.get("/logistic-growth")[0] == 200
            assert server.json("/api/v1/logistic-growth/theory")["equilibria"]
            assert [server.json(address) for address in ADDRESSES] == [client.get(one).json for one in ADDRESSES]
        finally:
            behind.resume()

    settings = {"cache_dir": own_cache_dir, "workers": 1}
    server = Gunicorn(when_open=ask_before_anything_is_compiled_behind, models_dir=tmp_path, **settings)
    with server:
        assert "Traceback" not in server.log() and "ERROR" not in server.log()

    kernels, behind = set(own_cache_dir.rglob("kernels/*")), []
    with (again := Gunicorn(when_open=lambda: behind.append(again.compiling_behind()), **settings)):
        assert behind == [None]
        assert set(own_cache_dir.rglob("kernels/*")) == kernels
