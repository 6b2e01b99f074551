"""What the summaries of an outbreak count."""

from collections.abc import Mapping

from ..language.expressions import sum_of
from ..language.notation import PlainText
from ..language.numerals import listed
from ..system.cases import CASES, with_cases
from ..system.hidden_names import with_hidden_symbols
from ..system.readable import as_written
from ..system.system import System
from ..system.terms import Drift

_NO_CASES = (
    "The final size is undefined, because no term is known to bring all new cases. A flow can say so with "
    "infects = true, but a jump or a pulse cannot."
)


def what_is_counted(system: System, symbols: Mapping[str, str]) -> list[str]:
    text, counting = PlainText(with_hidden_symbols(symbols, system.equations)), with_cases(system)
    names = listed([text.symbol(name) for name in system.infected])
    lines = [f"The peak and the duration are of {names} together, whatever their units."] * (len(system.infected) > 1)
    if counting is None:
        return [*lines, _NO_CASES]
    rates = [term.rate for term in counting.equations.terms if isinstance(term, Drift) and term.variable == CASES]
    return [*lines, f"New cases come at the rate {text.of(as_written(sum_of(rates)))}."]
