"""abs, min and max for sympy. Its own are slow, and their derivatives hold real and imaginary parts."""

from typing import Any

import sympy


class Sign(sympy.Function):
    is_real = True

    def fdiff(self, argindex: int = 1) -> Any:
        return sympy.S.Zero


class Size(sympy.Function):
    is_real = is_nonnegative = True

    @classmethod
    def eval(cls, argument: Any) -> Any:
        return argument if argument.is_nonnegative else None

    def fdiff(self, argindex: int = 1) -> Any:
        return Sign(self.args[0])


class Larger(sympy.Function):
    is_real = True

    @classmethod
    def eval(cls, first: Any, second: Any) -> Any:
        return first if (first - second).is_nonnegative else second if (second - first).is_nonnegative else None

    def fdiff(self, argindex: int = 1) -> Any:
        return (1 + Sign(self.args[argindex - 1] - self.args[2 - argindex])) / 2

    def _eval_is_nonnegative(self) -> bool | None:
        return any(argument.is_nonnegative for argument in self.args) or None


class Smaller(sympy.Function):
    is_real = True

    @classmethod
    def eval(cls, first: Any, second: Any) -> Any:
        return second if (first - second).is_nonnegative else first if (second - first).is_nonnegative else None

    def fdiff(self, argindex: int = 1) -> Any:
        return (1 - Sign(self.args[argindex - 1] - self.args[2 - argindex])) / 2

    def _eval_is_nonnegative(self) -> bool | None:
        return all(argument.is_nonnegative for argument in self.args) or None
