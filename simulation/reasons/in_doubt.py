"""Why a finite run may not show the limit, so that a claim gets no verdict."""

from .codes import Code
from .reason import Reason

PAST_DECIDES = Reason(Code.UNSUPPORTED_MODEL, "The long run depends on the past before t = 0: {why}.")
SOME_FAILED = Reason(
    Code.PATHS_FAILED,
    "Of {paths} paths, {failed} failed (a division by zero, or a number too large); the value is of the others alone.",
)
ALL_FAILED = Reason(Code.PATHS_FAILED, "Of {paths} paths, {failed} failed (a division by zero, or a number too large).")
STARTS_AT_ZERO = Reason(
    Code.STARTS_AT_ZERO, "{name} starts at 0 and stays there, and the claim is about a positive start. Raise its start."
)
STILL_INVADING = Reason(
    Code.STILL_INVADING,
    "{name} is still growing from near zero, at the rate {rate:rounded}. A start nearer to its long-run level could "
    "give a verdict.",
)
HORIZON_TOO_SHORT = Reason(
    Code.HORIZON_TOO_SHORT,
    "The paths need until about t = {needed:rounded2} to settle, and the check reaches only {T:rounded}. Parameters "
    "further from a threshold, or rates that differ less, could give a verdict.",
)
ON_A_THRESHOLD = Reason(
    Code.HORIZON_TOO_SHORT,
    "The model sits on a threshold, where no run is long enough; the check reaches t = {T:rounded}. Parameters further "
    "from a threshold, or rates that differ less, could give a verdict.",
)
STILL_DRIFTING = Reason(
    Code.NOT_SETTLED,
    "{name} still moves by {share:percent} in a quarter of the run. Rates that differ less could give a verdict.",
)
NO_INFLOW = Reason(
    Code.NO_INFLOW, "With {zeros:listed} at 0, {name} has no inflow, a case that theorems tend to exclude."
)
SEVERAL_STABLE_STATES = Reason(
    Code.SEVERAL_STABLE_STATES,
    "There are {count} stable states, and noise can take longer than any run to move between them.",
)
LASTS_ELSEWHERE = Reason(
    Code.SEVERAL_STABLE_STATES,
    "The disease dies out from this start, but a large outbreak may last, and have such a distribution.",
)

# A phase that outlasts the run
HOSTS_RUNNING_OUT = Reason(
    Code.LONG_PHASE,
    "The disease takes from {names:sum} and nothing refills it, so it must end, but later than the run reaches: "
    "{share:share} of the paths still have it.",
)
FADES_LATER = Reason(
    Code.LONG_PHASE,
    "While rare, {names:sum} grows at {rate:rounded}, so it can die out later than any run reaches: {share:share} of "
    "the paths still have it.",
)
MAY_FADE_LATER = Reason(
    Code.LONG_PHASE,
    "While rare, {names:sum} neither grows nor falls measurably, so it can die out later than any run reaches: "
    "{share:share} of the paths still have it.",
)
DEEP_TROUGH = Reason(
    Code.LONG_PHASE,
    "The invasion rate is {rate:rounded}, so the disease comes back, but later than the run reaches: {share:share} of "
    "the paths have lost it.",
)
NOISE_ENDS_IT = Reason(
    Code.ROOT_NOISE, "This noise takes {names:listed} to zero for good, though perhaps later than any run reaches."
)
NOISE_TOUCHES_ZERO = Reason(
    Code.ROOT_NOISE,
    "This noise takes {share:share} of the paths to zero, where the step's error can be far larger than the confidence "
    "interval. Less noise could give a verdict.",
)
