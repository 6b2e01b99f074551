"""A kernel that carries out any other kernel's source, for the first paths of a model that is not compiled yet.

It differs from the compiled kernel by rounding, so only a preview uses it. Its program and its registers stand before
the model's constants, in the one array that every kernel gets. A register has a number for each lane.
"""

import ast
from dataclasses import dataclass

import numpy as np

from .intrinsics import LANES
from .source import SLOPE_HEAD, STEP_HEAD, kernel_source

_UNARY = "exp log np.sin np.cos np.sqrt abs sign tanh expm1 log1p floor root square cos_of_turns"
_BINARY = "larger smaller lower mod below at_most power"
# By the name of a function, or of a node of the source. A, B and C are registers, and a and b numbers.
_ARITHMETIC = {
    "Mult": "{A} * {B}",
    "Add": "{A} + {B}",
    "Div": "{A} / {B}",
    "Sub": "{A} - {B}",
    "USub": "-{A}",
    "Lt": "({A} < {B}) * 1.0",
    "Gt": "({A} > {B}) * 1.0",
    "LtE": "({A} <= {B}) * 1.0",
    "GtE": "({A} >= {B}) * 1.0",
    "Eq": "({A} == {B}) * 1.0",
    "BitAnd": "{A} * {B}",
    "IfExp": "{B} if {A} != 0.0 else {C}",
    "nan_if": "nan_if({A} != 0.0, {B})",
    "choose": "choose({A}, {B}, {C})",
    "rescaling": "rescaling({A}, {B}, {C})",
    **{name: name + "({A})" for name in _UNARY.split()},
    **{name: name + "({A}, {B})" for name in _BINARY.split()},
    "constants": "constants[given + a]",
}
_HEAD, _FIELDS = 3, 5  # numbers before the first instruction, and in each


@dataclass(frozen=True)
class Interpreter:
    """For the kernels of one signature."""

    head: str
    steps: str  # the loop of one call
    lanes: int
    fixed: tuple[str, ...]  # arguments that are numbers
    varying: tuple[tuple[str, str], ...]  # what can differ from step to step: its name, and how it is read
    output: str  # where a result goes

    @property
    def operations(self) -> dict[str, str]:
        return _ARITHMETIC | dict(self.varying) | {name: name for name in self.fixed}


OF_STEPS = Interpreter(
    head=STEP_HEAD,
    steps="range(first, end)",
    lanes=LANES,
    fixed=("start", "dt"),
    varying=(("work", "work[a + i]"), ("normals", "normals[n * a + b + i]"), ("n", "n")),
    output="work[b + i]",
)
OF_SLOPES = Interpreter(
    head=SLOPE_HEAD,
    steps="range(1)",
    lanes=1,
    fixed=("t",),
    varying=(("state", "state[a]"),),
    output="slope[b]",
)


def interpreter_source(kind: Interpreter) -> str:
    registers = {letter: f"constants[{letter.lower()} + i]" for letter in "ABC"}
    statements = [f"{kind.output} = {registers['A']}"]
    statements += [f"constants[to + i] = {template.format(**registers)}" for template in kind.operations.values()]
    body = [
        f"begin = {_HEAD}",
        "repeated, end_of_program, given = int(constants[0]), int(constants[1]), int(constants[2])",
        f"for n in {kind.steps}:",
        f"    for k in range(begin, end_of_program, {_FIELDS}):",
        "        operation, to = int(constants[k]), int(constants[k + 1])",
        "        a, b, c = int(constants[k + 2]), int(constants[k + 3]), int(constants[k + 4])",
    ]
    for code, statement in enumerate(statements):
        body.append(f"        {'elif' if code else 'if'} operation == {code}:")
        body.append(f"            for i in range({kind.lanes}): {statement}")
    return kernel_source(kind.head, 0, [*body, "    begin = repeated"])


def program_of(source: str, kind: Interpreter) -> np.ndarray:
    """`source` is one that a `kernel.py` of the engine wrote."""
    translation = _Translation(kind)
    (function,) = (node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef))
    translation.add_all(function.body)
    return translation.program()


@dataclass(frozen=True)
class _Register:
    index: int
    varies: bool  # from step to step; what does not is computed once in a call


_Operand = _Register | int


class _Translation:
    """Each value gets a register of its own."""

    def __init__(self, kind: Interpreter) -> None:
        self._kind = kind
        self._codes = {name: code for code, name in enumerate(kind.operations, 1)}
        self._first_values: list[float] = []  # of each register
        self._instructions: list[tuple[int, _Register, tuple[_Operand, ...]]] = []
        self._names: dict[str, _Register] = {}

    def add_all(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            match statement:
                case ast.For(body=body) | ast.If(orelse=body):  # an `if` only has a faster way for some exponents
                    self.add_all(body)
                case ast.Assign(targets=[target], value=value):
                    self._assign(target, self._value(value))
                case ast.AugAssign(target=target, op=operator, value=value):
                    self._assign(target, self._value(ast.BinOp(target, operator, value)))
                case ast.Expr(ast.Call(ast.Name("align_stack"))):
                    pass
                case _:
                    raise NotImplementedError(ast.unparse(statement))

    def program(self) -> np.ndarray:
        lanes, ordered = self._kind.lanes, sorted(self._instructions, key=lambda one: one[1].varies)
        end = _HEAD + _FIELDS * len(ordered)
        padding = np.zeros(-end % lanes)  # so that no vector straddles two cache lines

        def number(operand: _Operand) -> int:
            return end + padding.size + lanes * operand.index if isinstance(operand, _Register) else operand

        rows = [[code, *map(number, (to, *operands, 0, 0, 0))][:_FIELDS] for code, to, operands in ordered]
        repeated = _HEAD + _FIELDS * sum(not to.varies for _, to, _ in ordered)
        registers = np.append(padding, np.repeat(self._first_values, lanes))
        return np.concatenate([[repeated, end, end + registers.size], np.ravel(rows), registers])

    def _assign(self, target: ast.expr, value: _Register) -> None:
        if isinstance(target, ast.Subscript):
            self._instructions.append((0, _Register(0, varies=True), (value, *_numbers_in(target.slice))))
        else:
            self._names[ast.unparse(target)] = value

    def _value(self, node: ast.expr) -> _Register:
        match node:
            case ast.Constant(value=float() | int() as number):
                return self._register(False, number)
            case ast.Attribute(attr="nan" | "inf" as word):
                return self._register(False, float(word))
            case ast.Name(id=name):
                return self._names.get(name) or self._computed(name)
            case ast.Subscript(value=ast.Name(id=name), slice=index):
                return self._computed(name, *_numbers_in(index))
            case ast.Call(func=ast.Name(id="float64"), args=[argument]):
                return self._value(argument)
            case ast.Call(func=function, args=arguments):
                return self._computed(ast.unparse(function), *map(self._value, arguments))
            case ast.UnaryOp(op=sign, operand=operand):
                return self._computed(type(sign).__name__, self._value(operand))
            case ast.BinOp(left, operator, right):
                return self._computed(type(operator).__name__, self._value(left), self._value(right))
            case ast.Compare(left, [relation], [right]):
                return self._computed(type(relation).__name__, self._value(left), self._value(right))
            case ast.IfExp(test, then, otherwise):
                return self._computed("IfExp", *map(self._value, (test, then, otherwise)))
        raise NotImplementedError(ast.unparse(node))

    def _computed(self, name: str, *operands: _Operand) -> _Register:
        reads_varying = any(isinstance(operand, _Register) and operand.varies for operand in operands)
        result = self._register(reads_varying or name in dict(self._kind.varying))
        self._instructions.append((self._codes[name], result, operands))
        return result

    def _register(self, varies: bool, first_value: float = 0) -> _Register:
        self._first_values.append(first_value)
        return _Register(len(self._first_values) - 1, varies)


def _numbers_in(index: ast.expr) -> list[int]:
    """From left to right, as the 128 and the 64 of `n * 128 + 64 + i`."""
    return [int(word) for word in ast.unparse(index).split() if word.isdigit()]
