"""Functions for sympy. Its own are slow, and their derivatives hold real and imaginary parts."""

from typing import Any

import sympy


class Stepwise(sympy.Function):
    """Flat between its jumps."""

    is_real = True

    def fdiff(self, argindex: int = 1) -> Any:
        return sympy.S.Zero


class Signum(Stepwise):
    pass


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


class Floor(Stepwise):
    def _eval_is_nonnegative(self) -> bool | None:
        return self.args[0].is_nonnegative or None


class Below(Stepwise):
    """1 or 0, as the other conditions are."""

    is_nonnegative = True


class AtMost(Stepwise):
    is_nonnegative = True


class Modulo(sympy.Function):
    is_real = True

    def fdiff(self, argindex: int = 1) -> Any:
        x, period = self.args
        return sympy.S.One if argindex == 1 else -Floor(x / period)

    def _eval_is_nonnegative(self) -> bool | None:
        return self.args[1].is_nonnegative or None


class Choice(sympy.Function):
    """The second argument where the first is 1, and the third where it is 0."""

    is_real = True

    @classmethod
    def eval(cls, holds: Any, then: Any, otherwise: Any) -> Any:
        if then == otherwise or holds == 1:
            return then
        return otherwise if holds == 0 else None

    def _eval_derivative(self, x: Any) -> Any:
        holds, then, otherwise = self.args
        return Choice(holds, then.diff(x), otherwise.diff(x))

    def _eval_is_nonnegative(self) -> bool | None:
        return all(value.is_nonnegative for value in self.args[1:]) or None

    def _eval_is_nonpositive(self) -> bool | None:
        return all(value.is_nonpositive for value in self.args[1:]) or None

    def _eval_is_positive(self) -> bool | None:
        return all(value.is_positive for value in self.args[1:]) or None

    def _eval_is_negative(self) -> bool | None:
        return all(value.is_negative for value in self.args[1:]) or None


class LikeItsArgument(sympy.Function):
    """Has the sign of its argument, and near zero its size."""

    is_real = True

    @classmethod
    def eval(cls, argument: Any) -> Any:
        return sympy.S.Zero if argument == 0 else None

    def _eval_is_nonnegative(self) -> bool | None:
        return self.args[0].is_nonnegative or None

    def _eval_is_nonpositive(self) -> bool | None:
        return self.args[0].is_nonpositive or None


class Tanh(LikeItsArgument):
    def fdiff(self, argindex: int = 1) -> Any:
        return 1 - self**2


class ExpMinusOne(LikeItsArgument):
    def fdiff(self, argindex: int = 1) -> Any:
        return sympy.exp(self.args[0])


class LogOfOnePlus(LikeItsArgument):
    def fdiff(self, argindex: int = 1) -> Any:
        return 1 / (1 + self.args[0])


def is_plain_number(expression: Any) -> bool:
    """One that sympy can work out, which it cannot where a function from this file is left in it."""
    return expression.is_number and all(type(call).__module__ != __name__ for call in expression.atoms(sympy.Function))


def _lead(arguments: tuple[Any, Any], argindex: int) -> Any:
    """1 where this argument is the larger one, and −1 where the other is. sympy counts arguments from 1."""
    first, second = arguments
    return Signum(first - second) if argindex == 1 else Signum(second - first)
