"""Reads expressions from a file's tables: expands definitions, and checks every name."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

from ..errors import suggestion
from .document import Table
from .expressions import FUNCTIONS, Apply, ExpressionError, Name, Number, Tree, names_in, parse, split_comparison
from .expressions import substitute as substituted
from .model import TIME, Condition, Conditions, Definition, Formula

MAX_NODES = 2000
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

    def formula_from(self, text: str, table: Table, key: str) -> Formula:
        try:
            written = parse(text)
            tree = self._expanded(written, ())
            for name in sorted(names_in(tree) - self.names):
                if name in self.changing:
                    raise ExpressionError(f"{key} must be constant in time, so it cannot use {name}.")
                hint = suggestion(name, self.names | self.changing - {TIME} | set(self.definitions))
                raise ExpressionError(f"{name} is not defined.{hint}")
        except ExpressionError as error:
            table.complain(key, str(error))
            return _ZERO
        return Formula(written, tree)

    def conditions(self, table: Table, key: str) -> Conditions:
        conditions = []
        for text in table.texts(key):
            try:
                left, relation, right = split_comparison(text)
            except ExpressionError as error:
                table.complain(key, str(error))
                continue
            sides = self.formula_from(left, table, key), self.formula_from(right, table, key)
            conditions.append(Condition(text, sides[0], relation, sides[1]))
        return tuple(conditions)

    def _expanded(self, tree: Tree, within: tuple[str, ...]) -> Tree:
        if isinstance(tree, Number):
            return tree
        if isinstance(tree, Name):
            is_argument = within and tree.name in self.definitions[within[-1]].arguments
            if is_argument:
                return Name(f"{within[-1]}:{tree.name}")  # cannot be captured by another definition
            return self._call(tree.name, (), within) if tree.name in self.definitions else tree
        arguments = tuple(self._expanded(argument, within) for argument in tree.arguments)
        name = tree.operation.removesuffix("()")
        if name == tree.operation:
            return _limited(Apply(name, arguments))
        if name in self.definitions:
            return self._call(name, arguments, within)
        if name in self.names | self.changing:
            raise ExpressionError(f"{name} is not a function. Did you mean {name}*(…)?")
        if name not in FUNCTIONS:
            hint = suggestion("log" if name == "ln" else name, [*FUNCTIONS, *self.definitions])
            raise ExpressionError(f"{name} is not a known function.{hint}")
        if len(arguments) != (FUNCTIONS[name] or max(len(arguments), 2)):
            raise ExpressionError(f"{name} takes {'one argument' if FUNCTIONS[name] else 'two arguments or more'}.")
        return _limited(Apply(tree.operation, arguments))

    def _call(self, name: str, arguments: tuple[Tree, ...], within: tuple[str, ...]) -> Tree:
        definition = self.definitions[name]
        if name in within:
            raise ExpressionError(f"These are defined in a cycle: {' → '.join([*within[within.index(name) :], name])}.")
        if len(arguments) != len(definition.arguments):
            raise ExpressionError(f"{name} takes {len(definition.arguments)} argument(s), not {len(arguments)}.")
        body = self._expanded(definition.body, (*within, name))
        placeholders = [f"{name}:{argument}" for argument in definition.arguments]
        return _limited(substituted(body, dict(zip(placeholders, arguments, strict=True))))


def _limited(tree: Tree) -> Tree:
    pending, nodes = [tree], 0
    while pending:
        node, nodes = pending.pop(), nodes + 1
        if nodes > MAX_NODES:
            raise ExpressionError(f"With its definitions written out, this has more than {MAX_NODES} parts.")
        if isinstance(node, Apply):
            pending.extend(node.arguments)
    return tree
