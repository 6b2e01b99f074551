"""Why a claim has its verdict, where that rests on a value that was measured on the paths."""

from .codes import Code
from .reason import Reason

VALUE_UNDEFINED = Reason(Code.VALUE_UNDEFINED, "The value or its bound is undefined for these parameters.")
WITHIN_BOUND = Reason(Code.WITHIN_BOUND, "The {name}, {value:interval}, is on the claimed side of {bound:rounded4}.")
WITHIN_STEP_ERROR = Reason(
    Code.AGREES_WITH_BOUND,
    "The {name}, {value:interval}, misses {bound:rounded4} by under {step_error:.1%}, which a run cannot tell from "
    "the step's error.",
)
AGREES = Reason(
    Code.AGREES_WITH_BOUND, "The {name}, {value:interval}, agrees with {bound:rounded4} to within {resolution:.0%}."
)
AGREES_NEARLY = Reason(
    Code.AGREES_WITH_BOUND, "The {name}, {value:interval}, agrees with {bound:rounded4} as nearly as a run can tell."
)
STILL_MOVING = Reason(
    Code.NOT_SETTLED, "The {name}, {value:interval}, is still moving, by {trend:rounded2} in a quarter of the run."
)
TOO_CLOSE = Reason(Code.TOO_CLOSE, "The {name}, {value:interval}, is too close to {bound:rounded4} for a verdict.")
FROM_OTHER_STARTS = Reason(Code.WITHIN_BOUND, "It holds from other starts too.")

# A gap, and what the step or the horizon does to it
GAP_REMAINS = Reason(
    Code.GAP_REMAINS,
    "The {name} is {value:interval}, where the claim needs {relation} {bound:rounded4}. On other noise and half the "
    "horizon it was {earlier:rounded4}, and the step does not explain the gap.",
)
GAP_MAY_CLOSE = Reason(
    Code.GAP_MAY_CLOSE,
    "The {name} is {value:interval}, where the claim needs {relation} {bound:rounded4}. On other noise and half the "
    "horizon it was {earlier:rounded4}, so the gap may be closing.",
)
STEP_UNKNOWN = Reason(Code.GAP_MAY_CLOSE, "The paths fail at twice the step, so the step's error is unknown.")
STEP_SPREADS = Reason(
    Code.GAP_MAY_CLOSE, "The values' spread is {spread:rounded}, and {coarse:rounded} at twice the step."
)
STEP_GAP = Reason(
    Code.GAP_MAY_CLOSE, "It is {value:interval}, and {coarse:interval} at twice the step: the gap may be the step's."
)

# Averages, rates, bounds and limits
LAW_SETTLED = Reason(Code.HOLDS_ITS_LEVEL, "The law of {name} no longer changes, so its growth rate is 0.")
QUANTILE_RISES = Reason(
    Code.NOT_SETTLED, "Its 99% quantile is still rising, from {earlier:rounded} to {later:rounded}."
)
QUANTILE_STAYS = Reason(Code.HOLDS_ITS_LEVEL, "It does not grow, and its 99% quantile stays near {later:rounded}.")
PATHS_ARRIVED = Reason(Code.CONVERGING, "The paths have arrived: their distance from the limit is {distance:rounded2}.")
SOLUTION_ARRIVED = Reason(Code.CONVERGING, "The solution has arrived, at {value:rounded4}.")
MOST_ARRIVED = Reason(Code.CONVERGING, "Most paths have arrived, and the distance falls at the rate {rate:rounded}.")
HEAVY_TAIL = Reason(
    Code.HEAVY_TAIL,
    "The tail is heavy, with the index {index:.2g}, so averages converge too slowly. Less noise would settle it.",
)

# Moments
FEW_PATHS_CARRY = Reason(
    Code.FEW_PATHS_CARRY,
    "A few paths carry the mean: along a typical path the power changes at the rate {typical:rounded}, and rare ones "
    "add about {rare:rounded}. A run does not show how far those go.",
)
UNDER_A_CEILING = Reason(
    Code.CONVERGING, "{name} tends to 0 on every path, and cannot exceed {ceiling:rounded}, so its moments follow."
)
ALL_ENDED = Reason(Code.CONVERGING, "By t = {t:rounded} every path has ended.")

# Persistence and laws
AVERAGE_STAYS = Reason(Code.HOLDS_ITS_LEVEL, "The average is {value:rounded}, and is not draining away.")
AVERAGE_REACHES_ZERO = Reason(Code.TOO_CLOSE, "The average's interval reaches down to {low:rounded}.")
HOLDS_ITS_LEVEL = Reason(Code.HOLDS_ITS_LEVEL, "{name} holds its level.")
PATHS_ENDED = Reason(Code.PATHS_ENDED, "In {share:share} of the paths, {name} has ended at zero.")
FORCING_GOES_ON = Reason(
    Code.NOT_SETTLED, "The forcing neither comes to rest nor repeats within the run, so the laws cannot be compared."
)
DISTANT_PATHS_FAILED = Reason(Code.PATHS_FAILED, "{failed} paths from a distant start failed.")
LAWS_COMPARED = Reason(
    Code.NOT_SETTLED,
    "The distributions differ by {starts:.2f} between distant starts and by {windows:.2f} between T/4 and T "
    "(Kolmogorov–Smirnov; chance explains up to {by_chance:.2f}).",
)
NOTHING_DRAINS = Reason(Code.HOLDS_ITS_LEVEL, "No mass drains to zero.")
LAW_REPEATS = Reason(
    Code.NOT_SETTLED,
    "A forcing acts, so a law would repeat with it and not be stationary; the kind of claim for that is periodic.",
)

# Bands and levels
STAYS_BETWEEN = Reason(Code.WITHIN_BOUND, "Late in the run every path stays between {low:rounded} and {high:rounded}.")
BARRIER = Reason(Code.WITHIN_BOUND, "The equations let no path cross {edges}.")
FAR_EDGE = Reason(Code.WITHIN_BOUND, "Chance could take one past {edge:rounded}, far more rarely than any run shows.")
NOISE_LEADS_OUT = Reason(
    Code.TOO_RARE, "{seen} But the noise does not vanish at {edge:rounded}, so paths can leave, more rarely."
)
EITHER_LEADS_OUT = Reason(
    Code.TOO_RARE,
    "{seen} But it is not ruled out that a run of jumps or a long stay in one regime takes a path past "
    "{edge:rounded}, more rarely.",
)
JUMPS_LEAD_OUT = Reason(
    Code.TOO_RARE, "{seen} But it is not ruled out that a run of jumps takes a path past {edge:rounded}, more rarely."
)
REGIME_LEADS_OUT = Reason(
    Code.TOO_RARE,
    "{seen} But it is not ruled out that a long stay in one regime takes a path past {edge:rounded}, more rarely.",
)
SELDOM_OUTSIDE = Reason(
    Code.TOO_CLOSE, "Paths are outside the band for {percent:rounded2}% of the time, too little to judge."
)
CROSSES_LEVEL = Reason(
    Code.CROSSES_LEVEL,
    "In the second half of the run, {share:share} of the paths reach {level:rounded} from both sides.",
)
FEW_CROSS_LEVEL = Reason(
    Code.TOO_RARE,
    "In the second half of the run, {share:share} of the paths reach {level:rounded} from both sides. The others "
    "still move, and may reach it more rarely than that.",
)
