"""abs, sign, min and max for sympy. Its own are slow, and their derivatives hold real and imaginary parts."""

from typing import Any

import sympy


class Signum(sympy.Function):
    is_real = True

    def fdiff(self, argindex: int = 1) -> Any:
        return sympy.S.Zero


class AbsoluteValue(sympy.Function):
    is_real = True
    is_nonnegative = True

    @classmethod
    def eval(cls, argument: Any) -> Any:
        """sympy leaves a call as it is where this gives None."""
        return argument if argument.is_nonnegative else None

    def fdiff(self, argindex: int = 1) -> Any:
        return Signum(self.args[0])


class Maximum(sympy.Function):
    is_real = True

    @classmethod
    def eval(cls, first: Any, second: Any) -> Any:
        if (first - second).is_nonnegative:
            return first
        if (second - first).is_nonnegative:
            return second
        return None

    def fdiff(self, argindex: int = 1) -> Any:
        return (1 + _lead(self.args, argindex)) / 2

    def _eval_is_nonnegative(self) -> bool | None:
        return True if any(argument.is_nonnegative for argument in self.args) else None


class Minimum(sympy.Function):
    is_real = True

    @classmethod
    def eval(cls, first: Any, second: Any) -> Any:
        if (first - second).is_nonnegative:
            return second
        if (second - first).is_nonnegative:
            return first
        return None

    def fdiff(self, argindex: int = 1) -> Any:
        return (1 - _lead(self.args, argindex)) / 2

    def _eval_is_nonnegative(self) -> bool | None:
        return True if all(argument.is_nonnegative for argument in self.args) else None


def _lead(arguments: tuple[Any, Any], argindex: int) -> Any:
    """1 where this argument is the larger one, and −1 where the other is. sympy counts arguments from 1."""
    first, second = arguments
    return Signum(first - second) if argindex == 1 else Signum(second - first)
