"""What the summaries of an outbreak count."""

from collections.abc import Mapping

from ..language.expressions import sum_of
from ..language.notation import PlainText
from ..language.numerals import listed
from ..system.cases import CASES, jumps_change_infected, pulses_may_bring_cases, with_cases
from ..system.hidden_names import with_hidden_symbols
from ..system.readable import as_written
from ..system.system import System
from ..system.terms import Drift

_NO_CASES = (
    "The final size is undefined, because no term is known to bring new cases. A flow says so with infects = true."
)
_JUMPS = "The final size is undefined, because a jump changes the infected, and it is not known whether by infection."
_SEEDS = "Those whom a pulse brings are not counted as new, just as those at the start are not."


def what_is_counted(system: System, symbols: Mapping[str, str]) -> list[str]:
    text, counting = PlainText(with_hidden_symbols(symbols, system.equations)), with_cases(system)
    names = listed([text.symbol(name) for name in system.infected])
    lines = [f"The peak and the duration are of {names} together, whatever their units."] * (len(system.infected) > 1)
    if counting is None:
        return [*lines, _JUMPS if jumps_change_infected(system.equations, system.infected) else _NO_CASES]
    rates = [term.rate for term in counting.equations.terms if isinstance(term, Drift) and CASES in term.changes]
    lines.append(f"New cases come at the rate {text.of(as_written(sum_of(rates)))}.")
    return lines + [_SEEDS] * pulses_may_bring_cases(system.equations, system.infected)
