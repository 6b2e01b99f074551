"""What the invasion rate and the long-run laws cost, at values that miss the cache."""

import shutil
import tempfile
from functools import partial
from pathlib import Path
from statistics import median

from measuring import row, timed

from support import CASES, frames
from support.servers import Gunicorn

OWN = {"saturating": "sigma1", "log-ou": "xi", "yearly": "beta", "seir": "beta"}
MOVED = {"nonlinear-sir": "beta", "logistic-sir": "sigma1"} | OWN


def seconds(server: Gunicorn, model: str, view: str, rounds: int, first: float) -> float:
    def ask(value: float) -> None:
        answer = server.get(f"/page/{model}/{view}?{MOVED[model]}={value}")[2]
        assert "result" in list(frames(answer))[-1]

    return median(timed(partial(ask, first + 0.001 * place))[0] for place in range(rounds))


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name in OWN:
            shutil.copy(CASES / f"{name}.toml", Path(folder))
        with Gunicorn(models_dir=folder, workers=1) as server:
            row("Model", "Standard run", "Panel", "101×101 map", "Long-run laws")
            for model in MOVED:
                server.get(f"/api/v1/{model}/scenario.json")  # which waits until the file is prepared
                run, panel = (seconds(server, model, view, 15, 0.9) for view in ("paths", "panel"))
                maps = [timed(partial(server.get, f"/page/{model}/map?init_I={0.2 + n / 9}"))[0] for n in range(5)]
                laws = seconds(server, model, "law-tables", 5, 0.9)
                cells = f"{1000 * panel:.0f} ms ({panel / run:.2f})", f"{median(maps):.2f} s", f"{laws:.2f} s"
                row(model, f"{1000 * run:.0f} ms", *cells)
            for view in ("full-panel", "simulated-flips", "map-band"):
                row(f"seir, {view}", f"{seconds(server, 'seir', view, 1, 2):.2f} s")


if __name__ == "__main__":
    main()
