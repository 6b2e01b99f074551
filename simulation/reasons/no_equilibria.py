"""Why an equilibrium, or its stability, is undefined."""

from .codes import Code
from .reason import Reason

NONE_OF_KIND = Reason(Code.NO_EQUILIBRIUM, "there is no {kind} equilibrium at these values")
NONE_OF_NAME = Reason(Code.NO_EQUILIBRIUM, "there is no equilibrium {name} at these values")
TOO_MANY = Reason(Code.TOO_SLOW, "the file's equilibria have more than {most:,} solutions here")
FORCED = Reason(Code.FORCING, "a forcing keeps the equations changing, so nothing comes to rest")
TOTAL_MOVES = Reason(Code.FORCING, "a passing change alters a conserved total, by an amount that only a run tells")
TOTAL_WITHIN_DELAY = Reason(
    Code.UNSUPPORTED_TERM, "a total is conserved only together with those who are within a delay"
)

# Of its stability
LONG_DELAY = Reason(Code.TOO_SLOW, "a delay is too long against the rates for its roots to be found")
FORCED_LINEARISATION = Reason(
    Code.FORCING, "the linearisation changes with time, and its eigenvalues then decide nothing"
)
NO_SLOPE = Reason(Code.NO_VALUE, "the equations have no finite slope at the equilibrium")
TOO_LARGE_IN_MEAN_SQUARE = Reason(Code.TOO_SLOW, "the rate in mean square is derived for at most {most} variables")
