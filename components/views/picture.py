"""For a card on the home page: a few of the model's paths."""

import numpy as np

from ...service.errors import BusyError
from ...service.service import Service
from ...service.vocabulary import InputError, Model

WIDTH, HEIGHT = 168, 112
PATHS, VARIABLES = 5, 3  # at most
_COLOURS = ("#2a8bcb", "#e06f1c", "#12a67d")  # between the two themes' series, since an image cannot read a theme


def picture(service: Service, model: Model) -> str:
    """An SVG with a row for each variable. It is empty if there is no run to be had."""
    scenario = service.scenario(model, {})
    try:
        paths = service.simulate(service.preview(scenario, dragging=True)).result().summary.paths[:VARIABLES, :PATHS]
    except (InputError, BusyError):
        paths = np.empty(0)
    rows = "".join(_row(of_variable, index, len(paths)) for index, of_variable in enumerate(paths))
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" fill="none">{rows}</svg>'


def _row(paths: np.ndarray, index: int, rows: int) -> str:
    height, steps = HEIGHT / rows, paths.shape[1]
    after_start = paths[:, steps // 10 :]  # the start can be far off, and would flatten the noise
    values = after_start[np.isfinite(after_start)]
    if not values.size:
        return ""
    x = np.linspace(0, WIDTH, steps)
    with np.errstate(all="ignore"):
        shares = (paths - values.min()) / np.ptp(values) if np.ptp(values) else paths * 0 + 0.5
        y = np.clip(height * (0.9 - 0.8 * shares), -height, 2 * height)
    lines = "".join(
        '<polyline points="{}"/>'.format(
            " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x, line, strict=True) if np.isfinite(b))
        )
        for line in y
    )
    style = f'stroke="{_COLOURS[index]}" stroke-width="0.8" stroke-opacity="0.6"'
    return f'<svg y="{index * height:.1f}" height="{height:.1f}" {style}>{lines}</svg>'
