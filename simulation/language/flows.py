"""Reads a file's flows, and adds them up to each variable's equation."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from ..errors import quoted
from .document import Table
from .expressions import Apply, Number, Tree
from .model import Flow, Formula, Variable
from .scope import Scope

MAX_CHANGE = 1_000_000
NO_OTHER_TERMS = "With individuals = true, all change and all chance come from the rates of [flows]. Take {} out."


def read_flows(root: Table, scope: Scope, variables: Collection[str], individuals: bool) -> dict[str, Flow]:
    section = root.table("flows")
    if individuals and not section.content:
        example = 'recovery = { from = "I", to = "R", rate = "gamma * I" }'
        root.complain("individuals", f"individuals = true needs [flows], such as {example}.")
    flows = {}
    for name in section:
        table = section.table(name, 'from = "S", to = "I", rate = "beta * S * I"')
        if isinstance(section.content[name], dict):
            flows[name] = _flow(name, table, scope, variables, individuals)
    return flows


def check_infections(root: Table, flows: Iterable[Flow], infected: Collection[str]) -> None:
    for flow in flows:
        if flow.infects and infected and flow.changes and set(infected).isdisjoint(flow.targets):
            text = f"{quoted(flow.name)} infects, but adds to none of the infected, which are {', '.join(infected)}."
            root.document.complain(("flows", flow.name, "infects"), text)


def with_flows(variable: Variable, flows: Iterable[Flow]) -> Variable:
    drift = [(1.0, variable.own_drift)] if variable.own_drift else []
    noise = {motion: [(1.0, size)] for motion, size in variable.own_noise.items()}
    for flow in flows:
        if change := flow.changes.get(variable.name):
            drift.append((change, flow.rate))
            for motion, size in flow.noise.items():
                noise.setdefault(motion, []).append((change, size))
    return replace(variable, drift=_sum(drift), noise={motion: _sum(parts) for motion, parts in noise.items()})


def times(factor: float, tree: Tree) -> Tree:
    size = tree if abs(factor) == 1 else Apply("*", (Number(abs(factor)), tree))
    return size if factor > 0 else Apply("negative", (size,))


def _flow(name: str, table: Table, scope: Scope, variables: Collection[str], individuals: bool) -> Flow:
    changes, rate = _changes(name, table, variables, individuals), scope.formula(table, "rate")
    sizes = table.table("noise", 'B = "sigma * S * I"')
    noise = {motion: scope.formula(sizes, motion) for motion in sizes}
    if individuals:
        if noise:
            table.complain("noise", NO_OTHER_TERMS.format("noise"))
        noise = {f"B_{name}": Formula(Apply("sqrt()", (rate.written,)), Apply("sqrt()", (rate.tree,)))}
    infects = table.flag("infects")
    return Flow(name, changes, rate, noise, infects if "infects" in table.content else None)


def _changes(name: str, table: Table, variables: Collection[str], individuals: bool) -> dict[str, float]:
    source, target = table.choice("from", variables, None), table.choice("to", variables, None)
    given = table.table("changes", "P = -2, P2 = 1")
    changes = {variable: given.number(variable) for variable in given if variable in variables}
    given.asked.update(variables)  # so that a misspelled one gets a suggestion
    for variable, change in changes.items():
        if abs(change) > MAX_CHANGE:
            given.complain(variable, f"A flow can change a variable by {MAX_CHANGE:,} at most.")
        elif individuals and not change.is_integer():
            given.complain(variable, f"Among individuals, the change of {variable} must be a whole number.")
    if given.content and (source or target):
        table.complain("changes", "A flow has either from and to, or changes. Put all that it does into changes.")
    elif source and table.content.get("from") == table.content.get("to"):
        table.complain("to", f"{quoted(name)} leads from {source} to itself, and so changes nothing.")
    elif not (source or target or any(given.content.values())):
        table.complain("rate", f"{quoted(name)} changes nothing: it needs from, to or both, or changes.")
    ends = {variable: change for variable, change in ((source, -1.0), (target, 1.0)) if variable}
    return ends | {variable: change for variable, change in changes.items() if change}


def _sum(parts: list[tuple[float, Formula]]) -> Formula:
    def of(trees: list[tuple[float, Tree]]) -> Tree:
        total = times(*trees[0]) if trees else Number(0.0)
        for factor, tree in trees[1:]:
            total = Apply("+" if factor > 0 else "-", (total, times(abs(factor), tree)))
        return total

    return Formula(
        written=of([(factor, formula.written) for factor, formula in parts]),
        tree=of([(factor, formula.tree) for factor, formula in parts]),
    )
