"""Where each regime spends the long run, and how soon it forgets its start."""

from typing import NamedTuple

import numpy as np

from ...checkpoints import checkpoint
from ...language.evaluate import Values, evaluate
from ...system.terms import Switching
from ..numerics.arrays import Floats
from ..numerics.tolerances import NEGLIGIBLE, ROUNDING, TINY

_SQUARINGS = 70  # the slowest switch may be 10¹⁸ times as slow as the fastest


class LongRunShares(NamedTuple):
    shares: Floats  # by case and state, from the first state
    is_left_to_chance: np.ndarray  # by case: paths end up in different states for good


def generator(regime: Switching, values: Values, cases: int) -> Floats:
    """By case, row and column."""
    rates = np.array([[np.broadcast_to(evaluate(rate, values), cases) for rate in row] for row in regime.rates], float)
    rates = rates.transpose(2, 0, 1)
    return rates - np.eye(len(regime.rates)) * rates.sum(axis=2, keepdims=True)


@np.errstate(all="ignore")
def long_run_shares(regime: Switching, values: Values, cases: int) -> LongRunShares:
    """A matrix of chances is squared again and again. Nothing is subtracted, so a tiny share keeps its digits."""
    rates = generator(regime, values, cases)
    is_same = bool(np.all(rates == rates[:1]))
    rates, size = rates[:1] if is_same else rates, len(regime.rates)
    chances = np.eye(size) + rates / (2 * np.abs(rates).max(axis=(1, 2), keepdims=True) + TINY)
    chances = np.where((chances >= 0).all(axis=(1, 2), keepdims=True), chances, np.nan)
    for _ in range(_SQUARINGS):
        checkpoint()
        before, chances = chances, chances @ chances
        chances /= chances.sum(axis=2, keepdims=True)
        if np.allclose(chances, before, rtol=1e-14, atol=0, equal_nan=True):
            break
    shares = chances[:, 0]
    differs = ((shares > 0)[:, :, None] & (np.abs(chances - shares[:, None]) > NEGLIGIBLE)).any(axis=(1, 2))
    return LongRunShares(np.broadcast_to(shares, (cases, size)), np.broadcast_to(differs, cases))


def forgetting_rates(regime: Switching, values: Values) -> list[float]:
    """For one parameter set: the rates at which the chances of its states settle."""
    matrix = generator(regime, values, 1)[0]
    rates = -np.linalg.eigvals(np.nan_to_num(matrix)).real
    return rates[rates > ROUNDING * np.abs(matrix).max()].tolist()
