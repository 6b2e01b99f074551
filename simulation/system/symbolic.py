"""A model's equations in sympy, for derivatives and for reasoning about signs."""

from functools import cache, cached_property, reduce
from typing import Any

import sympy

from ..language.evaluate import evaluate
from ..language.expressions import Apply, Name, Number, Tree, names_in
from ..language.model import TIME, Domain, Model
from .piecewise import Larger, Sign, Size, Smaller

Expression = Any  # sympy has no type annotations

_FUNCTIONS = {
    "exp()": sympy.exp,
    "log()": sympy.log,
    "sin()": sympy.sin,
    "cos()": sympy.cos,
    "abs()": Size,
    "sign()": Sign,
    "min()": Smaller,
    "max()": Larger,
}
_OPERATIONS = _FUNCTIONS | {
    "min()": lambda *arguments: reduce(Smaller, arguments),
    "max()": lambda *arguments: reduce(Larger, arguments),
    "+": sympy.Add,
    "-": lambda left, right: left - right,
    "*": sympy.Mul,
    "/": lambda top, bottom: top / bottom,
    "^": sympy.Pow,
    "negative": lambda operand: -operand,
    "sqrt()": sympy.sqrt,
}
_OPERATION_NAMES = {function: name for name, function in _FUNCTIONS.items()}
_OPERATION_NAMES |= {sympy.Abs: "abs()", sympy.sign: "sign()"}  # sympy makes its own from sqrt(x^2)


class Equations:
    """Symbols have names of their own (x0, c0), so that no name from a file reaches generated code."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.time = sympy.Symbol("t", nonnegative=True)
        self.state = [sympy.Symbol(f"x{index}", real=True) for index in range(len(model.variables))]
        self.constants = [name for name in model.symbols if name != TIME and name not in model.variables]
        self._symbols = {TIME: self.time, **dict(zip(model.variables, self.state, strict=True))}
        self.drift = [self.from_tree(variable.drift.tree) for variable in model.variables.values()]
        self.noise = [
            [
                self.from_tree(variable.noise[motion].tree) if motion in variable.noise else sympy.S.Zero
                for motion in model.motions
            ]
            for variable in model.variables.values()
        ]

    @cached_property
    def terms(self) -> list[Expression]:
        return self.drift + [size for row in self.noise for size in row]

    @cached_property
    def depends_on_time(self) -> bool:
        return any(term.has(self.time) for term in self.terms)

    @cached_property
    def jacobian(self) -> list[list[Tree]]:
        return self._derivatives(self.drift)

    @cached_property
    def noise_jacobians(self) -> list[list[list[Tree]]]:
        """One matrix for each Brownian motion."""
        return [self._derivatives(list(column)) for column in zip(*self.noise, strict=True)]

    def from_tree(self, tree: Tree) -> Expression:
        if isinstance(tree, Name):
            return self._symbol(tree.name)
        if isinstance(tree, Number) or not names_in(tree):
            value = float(evaluate(tree, {}))
            # Small exact numbers let sympy cancel; large ones would let it compute 9^9^9.
            return sympy.Rational(value) if abs(value) <= 16 and (2 * value).is_integer() else sympy.Float(value, 17)
        return _OPERATIONS[tree.operation](*map(self.from_tree, tree.arguments))

    def to_tree(self, expression: Expression) -> Tree:
        if expression.is_Symbol:
            return Name(next(name for name, symbol in self._symbols.items() if symbol == expression))
        if expression.is_number:
            return Number(float(expression) if expression.is_extended_real else float("nan"))
        arguments = tuple(map(self.to_tree, expression.args))
        if expression.is_Add or expression.is_Mul:
            return reduce(lambda left, right: Apply("+" if expression.is_Add else "*", (left, right)), arguments)
        return Apply("^" if expression.is_Pow else _OPERATION_NAMES[expression.func], arguments)

    def derivative(self, expression: Expression, x: Expression) -> Tree:
        """sympy gives q x^q/x, which is undefined at zero, where q x^(q − 1) need not be."""
        slope = expression.diff(x)
        has_parameter = any(not power.exp.is_Number for power in slope.atoms(sympy.Pow))
        return self.to_tree(sympy.powsimp(slope, combine="exp", deep=True) if has_parameter else slope)

    def _derivatives(self, expressions: list[Expression]) -> list[list[Tree]]:
        return [[self.derivative(expression, x) for x in self.state] for expression in expressions]

    def _symbol(self, name: str) -> Expression:
        if name not in self._symbols:
            self._symbols[name] = sympy.Symbol(f"c{self.constants.index(name)}", real=True, **self._sign(name))
        return self._symbols[name]

    def _sign(self, name: str) -> dict[str, bool]:
        if name in self._model.quantities:
            value = self.from_tree(self._model.quantities[name].formula.tree)
            return {"positive": True} if value.is_positive else {"nonnegative": True} if value.is_nonnegative else {}
        domain = self._model.inputs[name].domain if name in self._model.inputs else Domain(-1)
        if domain.lower < 0:
            return {}
        return {"positive": True} if domain.lower > 0 or domain.excludes_lower else {"nonnegative": True}


@cache
def equations_of(model: Model) -> Equations:
    return Equations(model)
