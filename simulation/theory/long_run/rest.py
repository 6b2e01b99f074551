"""Where the variables come to rest that neither noise nor a forcing reaches."""

from collections.abc import Iterable
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

import numpy as np

from ...language.evaluate import changes_with_time
from ...language.expressions import names_in
from ...system.equations import Equations, Sign
from ...system.readable import readable_tree
from ...system.symbolic import Expression
from ...system.system import System
from ...system.terms import Drift
from ..linearisation import eigenvalues, matrices
from ..open_level import drift_leaves_it_open
from ..resting import disease_free_state, elsewhere, is_at_rest
from ..roots import ZERO_RATE, Floats
from .draining import starts_after_draining
from .settings import Setting
from .subsystem import Subsystem

if TYPE_CHECKING:
    from ..constants import Constants


def resting_system(subsystem: Subsystem, names: Iterable[str]) -> System | None:
    """The equations of those among these variables that can rest, and of all that they read."""
    resting = [name for name in subsystem.upstream_of(names) if name not in subsystem.moving]
    return (
        system_with_drifts(subsystem, {name: subsystem.equations[name].drift for name in resting}) if resting else None
    )


def system_with_drifts(subsystem: Subsystem, drifts: dict[str, Expression]) -> System:
    """Any other variable that they read is a constant in it."""
    terms = tuple(Drift(name, readable_tree(drift)) for name, drift in drifts.items())
    variables = {name: Sign.NONNEGATIVE if subsystem.symbols[name].is_nonnegative else Sign.ANY for name in drifts}
    used = sorted(set().union(*(names_in(term.rate) for term in terms)) - variables.keys())
    constants = {name: Sign.POSITIVE if subsystem.symbols[name].is_positive else Sign.ANY for name in used}
    return System(Equations(variables, constants, terms, {}))


@np.errstate(all="ignore")
def resting_values(system: System | None, setting: Setting) -> dict[str, Floats]:
    """NaN where the start goes to no state at rest, or to one that is not known."""
    if system is None:
        return {}
    found = [_reached(system, one) for one in starts_after_draining(system.variables, setting)]
    known = np.where(np.isclose(found[0], found[-1], rtol=1e-7, atol=0), found[0], np.nan)
    return dict(zip(system.variables, known.T, strict=True))


def _reached(system: System, setting: Setting) -> Floats:
    """By parameter set and variable."""
    constants, places = _constants_of(system, setting)
    point = disease_free_state(constants)
    rates, is_neutral = _modes(constants, point)
    is_reached = is_at_rest(constants, point) & ~(is_neutral & (rates.imag != 0)).any(axis=1)  # else it circles
    is_reached &= ~drift_leaves_it_open(constants, point, np.zeros(1))
    feels_a_trend, is_pushed = _feels_a_trend(system, setting), setting.subsystem.pushed.intersection(system.variables)
    if feels_a_trend:  # which moves it along a line of such states, and leaves it anywhere
        is_reached &= is_neutral.sum(axis=1) <= len(setting.subsystem.totals.keys() & system.equations.variables)
    if is_pushed:  # as does a pulse, which can change a total too
        is_reached &= ~is_neutral.any(axis=1)
    if feels_a_trend or is_pushed:  # either can tip it into another stable state
        is_reached &= all(_has_one_stable_value(setting.subsystem, name) for name in system.variables)
    return np.where(is_reached[:, None], point, np.nan)[places]


@np.errstate(all="ignore")
def neutral_modes(system: System, setting: Setting) -> int:
    """Of one parameter set: in how many directions the state at rest depends on the start."""
    constants = _constants_of(system, setting)[0]
    return int(_modes(constants, disease_free_state(constants))[1].sum())


def _constants_of(system: System, setting: Setting) -> tuple["Constants", np.ndarray]:
    """Of the sets that differ, and the place of each set among them."""
    names = [*system.equations.constants, *system.start_names]
    sets, places = setting.sets.distinct(names)
    return setting.source.of_another(system, {name: sets[name] for name in names}), places


def _modes(constants: "Constants", point: Floats) -> tuple[np.ndarray, np.ndarray]:
    """The eigenvalues, and which of them are neutral."""
    rates = eigenvalues(matrices(constants.system.symbolic.jacobian, constants.at_points(point), len(point)))
    return rates, np.abs(rates.real) <= ZERO_RATE * np.abs(rates).max(axis=1, keepdims=True)


def _has_one_stable_value(subsystem: Subsystem, name: str) -> bool:
    """Its drift is linear, or logistic."""
    drift = subsystem.equations[name].drift
    read = [subsystem.symbols[other] for other in subsystem.variables_in(drift)]
    order = 3 if read == [subsystem.symbols[name]] else 2
    derivatives = (drift.diff(*symbols) for symbols in combinations_with_replacement(read, order))
    return not read or (bool(drift.is_polynomial(*read)) and all(derivative == 0 for derivative in derivatives))


def _feels_a_trend(system: System, setting: Setting) -> bool:
    if not setting.trends:
        return False
    model, totals = setting.source.system, setting.subsystem.totals
    members = [member for name in system.variables for member in totals.get(name, [name])]
    start = np.column_stack([setting.sets[name] for name in model.start_names])
    at = setting.constants_of(setting.sets).at_points(elsewhere(model, start))
    return any(np.any(changes_with_time(model.equations.drift[name], at)) for name in members)
