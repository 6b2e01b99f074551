"""Reads expressions from a file's tables: expands definitions, and checks every name."""

import itertools
import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace

from ..errors import suggestion
from .document import Table
from .evaluate import evaluate
from .expressions import MAX_DEPTH, Apply, ExpressionError, Name, Number, Tree, is_condition, names_in, parse
from .expressions import substitute as substituted
from .functions import CONSTANTS, built_in_call, called_by_mistake
from .model import TIME, Condition, Conditions, Definition, Formula
from .pasted import plain_expression, spelled_out

MAX_NODES = 1000
MAX_POWER = 100
MAX_NESTED_DEFINITIONS = 10
_ZERO = Formula(Number(0), Number(0))


@dataclass(frozen=True)
class Scope:
    names: frozenset[str]
    definitions: Mapping[str, Definition]
    changing: frozenset[str]  # variables and time: known, but not allowed everywhere

    def including(self, names: Collection[str]) -> "Scope":
        return replace(self, names=self.names | set(names))

    @property
    def with_state(self) -> "Scope":
        return self.including(self.changing)

    def formula(self, table: Table, key: str) -> Formula:
        return self.formula_from(table.expression(key), table, key)

    def optional_formula(self, table: Table, key: str) -> Formula | None:
        table.asked.add(key)
        return self.formula(table, key) if key in table.content else None

    def formula_from(self, text: str, table: Table, key: str, as_condition: bool = False) -> Formula:
        try:
            written = self.parsed(text, as_condition=as_condition)
            tree = self._expanded(written, (), itertools.count(1))
            for name in sorted(names_in(tree) - self.names):
                if name in self.changing:
                    raise ExpressionError(f"{key} must be constant in time, so it cannot use {name}.")
                known = sorted(self.names | self.changing - {TIME} | set(self.definitions))
                table.complain(key, f"{name} is not defined.{_hint_for(spelled_out(name), known)}")
        except ExpressionError as error:
            table.complain(key, str(error))
            return _ZERO
        return Formula(written, tree)

    def parsed(self, text: str, arguments: Collection[str] = (), as_condition: bool = False) -> Tree:
        """β stands for beta, and beta for β, where the file declares only the other."""
        tree = parse(plain_expression(text), as_condition)
        declared = {*self.names, *self.changing, *self.definitions, *arguments}
        strange = names_in(tree) - declared
        if not strange:
            return tree
        spellings = {spelled_out(name): Name(name) for name in sorted(declared)}
        return substituted(tree, {name: spellings.get(spelled_out(name), Name(name)) for name in strange})

    def conditions(self, table: Table, key: str) -> Conditions:
        texts = table.texts(key)
        return tuple(Condition(text, self.formula_from(text, table, key, as_condition=True)) for text in texts)

    def _expanded(self, tree: Tree, within: tuple[str, ...], calls: Iterator[int]) -> Tree:
        if isinstance(tree, Number):
            return tree
        if isinstance(tree, Name):
            is_argument = within and tree.name in self.definitions[within[-1]].arguments
            if is_argument:
                return Name(f"{within[-1]}:{tree.name}")  # cannot be captured by another definition
            if tree.name in self.definitions:
                return self._call(tree.name, (), within, calls)
            is_built_in = spelled_out(tree.name) in CONSTANTS and tree.name not in self.names | self.changing
            return Number(CONSTANTS[spelled_out(tree.name)]) if is_built_in else tree
        arguments = tuple(self._expanded(argument, within, calls) for argument in tree.arguments)
        name = tree.operation.removesuffix("()")
        if is_condition(tree):  # each side has the limits to itself, and is shown even if it is a plain number
            return Apply(name, arguments)
        if name == tree.operation:
            return _limited(Apply(name, arguments))
        if name in self.definitions:
            return self._call(name, arguments, within, calls)
        if name in self.names | self.changing:
            raise called_by_mistake(name, arguments, is_variable=name in self.changing - {TIME})
        return _limited(built_in_call(name, arguments, self.definitions))

    def _call(self, name: str, arguments: tuple[Tree, ...], within: tuple[str, ...], calls: Iterator[int]) -> Tree:
        if next(calls) > MAX_NODES or len(within) > MAX_NESTED_DEFINITIONS:
            raise ExpressionError(f"Definitions can nest {MAX_NESTED_DEFINITIONS} deep, and be used {MAX_NODES} times.")
        definition = self.definitions[name]
        if name in within:
            raise ExpressionError(f"These are defined in a cycle: {' → '.join([*within[within.index(name) :], name])}.")
        if len(arguments) != len(definition.arguments):
            raise ExpressionError(f"{name} takes {len(definition.arguments)} argument(s), not {len(arguments)}.")
        body = self._expanded(definition.body, (*within, name), calls)
        placeholders = [f"{name}:{argument}" for argument in definition.arguments]
        return _limited(substituted(body, dict(zip(placeholders, arguments, strict=True))))


def _limited(tree: Tree) -> Tree:
    """Refuses what would keep sympy or the compiler busy for minutes, and folds arithmetic on plain numbers."""
    pending, nodes = [(tree, 0, 1.0)], 0
    while pending:
        (node, depth, power), nodes = pending.pop(), nodes + 1
        if nodes > MAX_NODES or depth > MAX_DEPTH:
            raise ExpressionError(f"Written out, an expression can have {MAX_NODES} parts, nested {MAX_DEPTH} deep.")
        if power > MAX_POWER:
            raise ExpressionError(f"A power can be {MAX_POWER} at most, and nested powers multiply.")
        if isinstance(node, Apply) and node.operation == "^" and isinstance(node.arguments[1], Number):
            power *= max(1, abs(node.arguments[1].value))
        if isinstance(node, Apply):
            pending += [(argument, depth + 1, power) for argument in node.arguments]
    if isinstance(tree, Apply) and all(isinstance(argument, Number) for argument in tree.arguments):
        tree = Number(float(evaluate(tree, {})))
        if not math.isfinite(tree.value):
            raise ExpressionError("A part of this expression is undefined, or too large to compute with.")
    return tree


def _hint_for(word: str, known: list[str]) -> str:
    if re.fullmatch(r"d[tBW]\d*", word):
        return ' Leave out dt and dB: a drift is what multiplies dt, and noise = { B = "…" } what multiplies dB.'
    return _as_product(word, known) or suggestion(word, known)


def _as_product(word: str, names: Collection[str]) -> str:
    """betaSI can be beta*S*I."""
    choices = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    factors = re.findall(choices, word)
    return f" Did you mean {'*'.join(factors)}?" if len(factors) > 1 and "".join(factors) == word else ""
