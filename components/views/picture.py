"""For a card on the home page: a few of the model's paths."""

import numpy as np

from ...service.errors import BusyError
from ...service.service import Service
from ...service.vocabulary import InputError, Model
from .path_marks import drawing_of

WIDTH, HEIGHT = 168, 112
PATHS, VARIABLES = 5, 3  # at most
_COLOURS = ("#2a8bcb", "#e06f1c", "#12a67d")  # between the two themes' series, since an image cannot read a theme


def picture(service: Service, model: Model) -> str:
    """An SVG with a row for each variable. It is empty if there is no run to be had."""
    scenario = service.scenario(model, {})
    try:
        drawing = drawing_of(service.drawn_preview(scenario, dragging=True).result())
        t, paths = drawing.t / scenario.T, drawing.paths[:VARIABLES, :PATHS]
    except (InputError, BusyError):
        t = paths = np.empty(0)
    rows = "".join(_row(t, of_variable, index, len(paths)) for index, of_variable in enumerate(paths))
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" fill="none">{rows}</svg>'


def _row(t: np.ndarray, paths: np.ndarray, index: int, rows: int) -> str:
    """`t` runs from 0 to 1."""
    height = HEIGHT / rows
    after_start = paths[:, t >= 0.1]  # the start can be far off, and would flatten the noise
    values = after_start[np.isfinite(after_start)]
    if not values.size:
        return ""
    x = WIDTH * t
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
