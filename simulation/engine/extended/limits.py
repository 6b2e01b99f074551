"""What such a run may hold."""

from ...errors import InputError
from ...system.methods import Cause, Undefined

MOST_PULSES = 100_000
MOST_REMEMBERED = 25_000_000  # values of the past, in all paths: 200 MB


class BeyondReachError(InputError):
    """A check, which chooses its own runs, gives `undefined` in its place."""

    undefined = Undefined(Cause.TOO_SLOW, "the long run needs more pulses, or more of the past, than a run can hold")
