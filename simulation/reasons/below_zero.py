"""Why the equations themselves can take a variable below zero."""

from .codes import Code
from .reason import Reason

NOISE = Reason(Code.CROSSES_ZERO, "the noise on {name} does not vanish at {name} = 0")
DRIFT = Reason(Code.CROSSES_ZERO, "the drift of {name} can be negative at {name} = 0")
LEAP = Reason(Code.CROSSES_ZERO, "the {kind} {leap:quoted} can take more than all of {name}")
LEAP_AT_SOME_STATES = Reason(
    Code.CROSSES_ZERO, "the {kind} {leap:quoted} can take more than all of {name} at some states"
)
