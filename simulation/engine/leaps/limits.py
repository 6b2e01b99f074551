"""What such a run may hold."""

from ...errors import InputError

MOST_PULSES = 100_000
MOST_REMEMBERED = 25_000_000  # values of the past, in all paths: 200 MB


class BeyondReachError(InputError):
    """A run would hold more than this. A check, which chooses its own runs, then has no answer."""
