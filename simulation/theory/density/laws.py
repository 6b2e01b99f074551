"""Gives each variable the best law that a method applies to, or the reason why it has none."""

import math
from collections.abc import Callable
from functools import partial
from importlib import import_module

import numpy as np

from ...language.expressions import Apply, Name, Number
from ...lazy import cached_property
from ...reasons import no_law
from ...reasons.codes import Code
from ...reasons.reason import Reason
from ...system.methods import Method
from ...system.readable import readable_tree
from ...system.terms import BrownianNoise, Drift, Stratonovich
from ..constants import Constants
from ..individuals.extinction import is_sure_to_end
from ..long_run.balance import balance_of, balanced_means
from ..long_run.diffusion import diffusion_of
from ..long_run.resting_variables import resting_system, resting_values
from ..long_run.sign_patterns import SignPattern
from ..long_run.stationary import StationaryLaw
from ..outbreaks.large_outbreak import large_outbreak_can_last
from .fate import after_an_outbreak, disease_is_gone, pattern_of, reached_by_disease
from .fokker_planck import solved_pair
from .lyapunov import normal_law, normal_marginal, zero_at_rest
from .results import Contours, DensityMethod, LongRunLaws, Marginal, NormalLaw

DENSITY = Method("the theory of long-run distributions", (Drift, BrownianNoise, Stratonovich))
_PANELS = (64, 128, 512, 2048)
_TAIL = 1e-10  # of the mass, which is left off each end of a curve


@np.errstate(all="ignore")
def long_run_laws(constants: Constants, outbreak_can_last: Callable[[], bool | Reason] | None = None) -> LongRunLaws:
    """`constants` must have the simulated invasion rate, where there is no exact one.

    Where a rare disease dies out, `outbreak_can_last` is asked. Without it, only the equilibria tell.
    """
    system, start = constants.system, constants.start_by_name
    if undefined := DENSITY.refusal(system):
        reasons = dict.fromkeys(system.variables, undefined)
        ending = dict.fromkeys(system.infected if is_sure_to_end(constants) else (), no_law.FINITE_EPIDEMIC)
        return LongRunLaws(reasons=reasons | ending)
    fate, can_last = disease_is_gone(constants), outbreak_can_last or partial(large_outbreak_can_last, constants)
    is_gone, settled = fate is True, after_an_outbreak(constants, can_last) if fate is True else {}
    if isinstance(fate, Reason):
        settled = dict.fromkeys(reached_by_disease(constants), fate)
    absent = [name for name, one in system.traits.variables.items() if one.is_proportional and not start[name]]
    laws = _Laws(pattern_of(constants, is_gone, absent=absent))
    found = {name: settled.get(name) or laws.of(name) for name in system.variables}
    missing = [name for name, law in found.items() if isinstance(law, Reason) and law.code is Code.NO_VALUE]
    pairs = laws.pairs
    if (missing := [name for name in missing if name not in settled]) and (excluded := laws.excluded):
        # As where one strain drives out another. Only the equilibrium says so, and so the rest is approximate.
        laws = _Laws(pattern_of(constants, is_gone, absent=absent + excluded))
        found |= {
            name: no_law.EXCLUDED if name in excluded else laws.approximate(name) or found[name] for name in missing
        }
    has_spread = any(isinstance(law, Marginal) for law in found.values()) and not isinstance(fate, Reason)
    return LongRunLaws(
        marginals={name: law for name, law in found.items() if isinstance(law, Marginal)},
        reasons={name: law for name, law in found.items() if isinstance(law, Reason)},
        pairs=pairs,
        normal=laws.normal if has_spread and isinstance(laws.normal, NormalLaw) else None,
        without_disease=is_gone,
    )


def prepare_densities(constants: Constants) -> None:
    """Loads the libraries, and reduces the equations with the disease."""
    for module in ("scipy.interpolate", "scipy.sparse.linalg", "scipy.special"):
        import_module(module)
    if not DENSITY.refusal(constants.system):
        pattern_of(constants, without_disease=False)


class _Laws:
    def __init__(self, pattern: SignPattern) -> None:
        self._subsystem, self._system = pattern.subsystem, pattern.source.system
        resting = resting_values(resting_system(self._subsystem, self._subsystem.equations), pattern)
        self._sets = pattern.sets.including(resting)
        self._solved: dict[tuple[str, ...], list[Marginal]] = {}
        self.pairs: list[Contours] = []

    def of(self, name: str) -> Marginal | Reason:
        subsystem = self._subsystem
        form, moving = subsystem.reduced(subsystem.symbols[name]), self._moving_in(name)
        if form == 0:
            return no_law.DIES_OUT
        if name in self._system.traits.counters:
            return no_law.COUNTS
        if subsystem.is_forced(moving):
            return no_law.FORCED
        if not moving:
            return _settles_at(self._sets.of(readable_tree(form))[0], no_law.NO_NOISE)
        if self._has_mean_zero(name, moving):
            return no_law.DIES_OUT
        read = [other for other in moving if other in subsystem.variables_in(form)]
        if len(read) == 1 and (law := self._best_of(read[0], moving)):
            x = subsystem.symbols[read[0]]
            offset, factor = self._sets.of(readable_tree(form - form.diff(x) * x))[0], float(form.diff(x))
            if isinstance(law, Marginal):
                return law.moved(offset, factor)
            return _settles_at(offset + factor * law[0], no_law.NOISE_FADES)
        if isinstance(self.normal, NormalLaw):
            return normal_marginal(self.normal, name)
        has_failed = len(read) == 1 and (len(moving) == 1 or tuple(moving) in self._solved)
        return (no_law.NOT_SOLVED if has_failed else no_law.NOT_A_PAIR).given(normal=self.normal)

    def approximate(self, name: str) -> Marginal | Reason | None:
        law = self.normal
        return normal_marginal(law, name) if isinstance(law, NormalLaw) and name in law.variables else None

    @property
    def excluded(self) -> list[str]:
        """Those that nothing feeds, and that are 0 at the one equilibrium that attracts."""
        unfed = [name for name, variable in self._system.traits.variables.items() if variable.is_proportional]
        zeros = zero_at_rest(self._subsystem, self._unforced[1], self._sets)
        infected = self._subsystem.equations.keys() & self._system.infected  # of whom λ has said that some last
        return [] if infected and infected.issubset(zeros) else [name for name in zeros if name in unfed]

    @cached_property
    def normal(self) -> NormalLaw | Reason:
        of, names = self._unforced
        return normal_law(self._subsystem, names, self._sets, of)

    @cached_property
    def _unforced(self) -> tuple[list[str], list[str]]:
        """The model's variables that noise alone moves, and the subsystem's on which they rest."""
        subsystem = self._subsystem
        lasting = [name for name in self._system.variables if name not in self._system.traits.counters]
        of = [name for name in lasting if self._moving_in(name) and not subsystem.is_forced(self._moving_in(name))]
        names = subsystem.upstream_of(inner for name in of for inner in self._moving_in(name))
        return of, [name for name in names if name in subsystem.moving]

    def _moving_in(self, name: str) -> list[str]:
        subsystem = self._subsystem
        upstream = subsystem.upstream_of(subsystem.variables_in(subsystem.reduced(subsystem.symbols[name])))
        return [other for other in upstream if other in subsystem.moving]

    def _has_mean_zero(self, name: str, closed: list[str]) -> bool:
        """As when noise outweighs the growth of the hosts."""
        if name not in closed or name in self._system.signed or not (balance := balance_of(self._subsystem, closed)):
            return False
        return bool(balanced_means(balance, self._sets)[name][0] == 0)

    def _best_of(self, name: str, closed: list[str]) -> Marginal | tuple[float] | None:
        """Its exact or solved law, or the point at which it ends."""
        if len(closed) == 1:
            law = StationaryLaw(diffusion_of(self._subsystem, name), self._sets)
            if law.is_spread[0]:
                return _exact_marginal(law)
            return (float(law.point[0]),) if math.isfinite(law.point[0]) else None
        if len(closed) > 2 or any(self._subsystem.equations[one].variance == 0 for one in closed):
            return None
        if tuple(closed) not in self._solved:
            joint, self._solved[tuple(closed)] = solved_pair(self._subsystem, closed, self._sets) or (None, [])
            self.pairs += [joint] if joint else []
        return dict(zip(closed, self._solved[tuple(closed)], strict=False)).get(name)


def _settles_at(value: float, why: Reason) -> Reason:
    if math.isnan(value):
        return no_law.REST_UNKNOWN
    return no_law.DIES_OUT if value == 0 else why.given(value=value)


def _exact_marginal(law: StationaryLaw) -> Marginal | None:
    """None if finer panels keep changing it."""
    before, x = None, Name(law.diffusion.variable)
    for panels in _PANELS:
        rule = law.rule(panels, np.zeros(1, np.intp))
        cumulative = np.cumsum(rule.weights[0]) - rule.weights[0] / 2
        if before and np.abs(np.interp(before[0], rule.y[0], cumulative) - before[1]).max() < 1e-3:
            mean = float(law.mean(x)[0])
            variance = (
                law.mean(Apply("^", (Apply("-", (x, Number(mean))), Number(2))))[0] if math.isfinite(mean) else mean
            )
            kept = np.flatnonzero((cumulative > _TAIL) & (cumulative < 1 - _TAIL))
            kept = kept[:: 1 + kept.size // 1500]
            curve = rule.x[0, kept], rule.density[0, kept], cumulative[kept]
            return Marginal(DensityMethod.EXACT, *curve, mean, float(np.sqrt(abs(variance))))
        before = rule.y[0, 1:-1], cumulative[1:-1]
    return None
