"""How sharp a threshold theorem is: the share of the points with its fate at which it speaks."""

import numpy as np

from ..language.model import INVASION, Hypotheses
from ..theory.constants import Constants
from ..theory.hypotheses import hypotheses_truth
from ..theory.roots import Floats
from .bench import Bench
from .hints import fate_in
from .paper import Paper
from .region import Region
from .results import Sharpness

_EXACT_POINTS, _SIMULATED_POINTS = 4000, 80
_NEARLY_ALL = 0.95


def sharpness(bench: Bench, inside: dict[Hypotheses, Floats]) -> dict[str, Sharpness]:
    """`inside` has points that meet some hypotheses. The fate at a point is the sign of its invasion rate."""
    paper = bench.paper
    if not paper.system.infected or not paper.threshold_theorems:
        return dict.fromkeys(paper.threshold_theorems, Sharpness(why_undefined="the file does not name its infected"))
    whole = Region(paper, [], paper.tacit)
    points = whole.inside(whole.space.drawn(_EXACT_POINTS, np.random.default_rng([paper.inquiry.seed, 1])))
    if paper.inquiry.constants.invasion_needs_simulation:
        points = points[:_SIMULATED_POINTS]
        rates = np.array(bench.rates([whole.space.values(point) for point in points]))
    else:
        rates = whole.of_each(lambda at: at[INVASION], points)
    found = {}
    for name, (hypotheses, claims) in paper.threshold_theorems.items():
        speaks = _where_it_speaks(paper, whole, hypotheses, points, rates)
        lasts = _fate(paper, whole, claims, inside.get(hypotheses, points[speaks]), rates[speaks])
        if isinstance(lasts, str):
            found[name] = Sharpness(why_undefined=lasts)
        elif (has_fate := rates > 0 if lasts else rates < 0).any():
            found[name] = Sharpness(lasts, int(np.sum(speaks & has_fate)), int(has_fate.sum()))
        else:
            found[name] = Sharpness(why_undefined="at no drawn point is the invasion rate known to have its sign")
    return found


def _where_it_speaks(paper: Paper, whole: Region, hypotheses: Hypotheses, points: Floats, rates: Floats) -> np.ndarray:
    if not paper.inquiry.constants.invasion_needs_simulation:
        return whole.of_each(lambda at: hypotheses_truth(hypotheses, at), points) == 1
    constants = whole.constants_at(points).with_invasion_rate(rates, rates, rates)
    return np.broadcast_to(hypotheses_truth(hypotheses, constants) == 1, len(points))


def _fate(paper: Paper, whole: Region, claims: list[str], inside: Floats, rates: Floats) -> bool | str:
    """Whether the disease lasts: as its claims say, or else as it does where the theorem applies. Or why neither."""
    if not len(inside):
        return "no parameters were found that meet its hypotheses"
    one = Constants(paper.system, whole.space.values(inside[0]))
    said = {fate_in(claim, one) for claim in paper.inquiry.claims if claim.id in claims} - {None}
    if len(said) == 1:
        return bool(said.pop())
    if not one.invasion_needs_simulation:
        rates = whole.of_each(lambda at: at[INVASION], inside[:200])
    for lasts, count in ((True, np.sum(rates > 0)), (False, np.sum(rates < 0))):
        if count > _NEARLY_ALL * np.sum(np.abs(rates) > 0):
            return lasts
    return "its claims and the invasion rate do not give the disease one fate"
