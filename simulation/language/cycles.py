"""Refuses constants that need themselves."""

from collections.abc import Iterable
from graphlib import CycleError, TopologicalSorter

from ..checkpoints import checkpoint
from .document import Document, Table
from .expressions import Tree, names_in
from .model import INVASION_RATE, Conditions, Formula, Model
from .scope import ReadFormula

IN_EQUATIONS = ("variables", "flows", "regimes", "jumps", "pulses")  # a file's sections


def check_for_cycles(model: Model, tables: dict[str, Table], document: Document, read: list[ReadFormula]) -> None:
    """`tables` has those of the file's quantities and equilibria, and `read` all its formulas."""
    long_run = {*model.expectations, *({model.derived_invasion_rate} & {INVASION_RATE})}

    def needs(trees: Iterable[Tree]) -> set[str]:
        checkpoint()
        names = {name.split(".")[0] for tree in trees for name in names_in(tree)}
        inner = [model.expectations[name] for name in names & model.expectations.keys()]
        return (names & {*tables, *long_run}) | (needs(inner) if inner else set())

    graph = {name: needs(_trees([one.formula], one.defined_when)) for name, one in model.quantities.items()}
    for name, point in model.equilibria.items():
        graph[name] = needs(_trees([*point.state.values(), *filter(None, [point.equation])], point.when))
    try:
        TopologicalSorter({name: sorted(needed) for name, needed in graph.items() if name in tables}).prepare()
    except CycleError as error:
        cycle = error.args[1]
        tables[cycle[0]].complain("value", f"These are defined in a cycle: {' → '.join(reversed(cycle))}.")

    for path, formula in (one for one in read if one.path[0] in IN_EQUATIONS):
        found = needs([formula.tree])
        while more := set().union(*(graph.get(one, ()) for one in found)) - found:
            found |= more
        if found & long_run:
            what = INVASION_RATE if INVASION_RATE in found & long_run else "expected(…)"
            document.complain(path, f"{what} is derived from the equations, so they cannot use it.")


def _trees(formulas: list[Formula], conditions: Conditions) -> list[Tree]:
    return [formula.tree for formula in [*formulas, *(condition.formula for condition in conditions)]]
