"""Symbols for the names that only the equations' trees have."""

from collections.abc import Mapping

from ..language.notation import PlainText, default_symbol
from .equations import Equations


def with_hidden_symbols(symbols: Mapping[str, str], equations: Equations) -> dict[str, str]:
    found, text = dict(symbols), PlainText(symbols)
    for regime in equations.regimes:
        whose = f"[{text.symbol(regime.name)}]" * (len(equations.regimes) > 1)
        found |= {share: default_symbol(f"pi{state}") + whose for state, share in enumerate(regime.shares, 1)}
    for jump in equations.jumps:
        found |= {name: f"E[{text.of(tree)}]" for name, tree in jump.means.items()}
    for delay in equations.delays:
        found[delay.name] = text.delayed(delay.variable, delay.lag)
    return found
