"""Why a claim has its verdict, where that rests on a value that was measured on the paths."""

from .codes import Code
from .reason import Reason

VALUE_UNDEFINED = Reason(Code.VALUE_UNDEFINED, "The value or its bound is undefined for these parameters.")
WITHIN_BOUND = Reason(Code.WITHIN_BOUND, "The {name}, {value:interval}, is on the claimed side of {bound:rounded4}.")
WITHIN_STEP_ERROR = Reason(
    Code.AGREES_WITH_BOUND,
    "The {name}, {value:interval}, misses {bound:rounded4} by under {step_error:.1%}, which is so little that the "
    "step's error could explain it.",
)
AGREES = Reason(
    Code.AGREES_WITH_BOUND, "The {name}, {value:interval}, agrees with {bound:rounded4} to within {resolution:.0%}."
)
AGREES_NEARLY = Reason(
    Code.AGREES_WITH_BOUND, "The {name}, {value:interval}, agrees with {bound:rounded4} as nearly as a run can tell."
)
STILL_MOVING = Reason(
    Code.NOT_SETTLED,
    "The {name}, {value:interval}, has not settled: it changes by {trend:rounded2} in a quarter of the run.",
)
TOO_WIDE = Reason(Code.TOO_CLOSE, "The {name}, {value:interval}, could be on either side of {bound:rounded4}.")
GAP_TOO_SMALL = Reason(
    Code.TOO_CLOSE,
    "The {name}, {value:interval}, misses {bound:rounded4}, but by too little for a verdict. A contradiction needs a "
    "gap of over {needed:rounded2}.",
)
TOO_CLOSE = Reason(Code.TOO_CLOSE, "The {name}, {value:interval}, is too close to {bound:rounded4} for a verdict.")
FROM_OTHER_STARTS = Reason(Code.WITHIN_BOUND, "It holds from other starts too.")

# A gap, and what the step or the horizon does to it
GAP_REMAINS = Reason(
    Code.GAP_REMAINS,
    "The {name} is {value:interval}, where the claim needs {relation} {bound:rounded4}. An independent run of half the "
    "length gave {earlier:rounded4}, and the step's error does not explain the gap.",
)
GAP_MAY_CLOSE = Reason(
    Code.GAP_MAY_CLOSE,
    "The {name} is {value:interval}, where the claim needs {relation} {bound:rounded4}. An independent run of half the "
    "length gave {earlier:rounded4}, so the gap may be closing.",
)
STEP_UNKNOWN = Reason(Code.GAP_MAY_CLOSE, "The paths fail at twice the step, so the step's error is unknown.")
STEP_SPREADS = Reason(
    Code.GAP_MAY_CLOSE,
    "The values spread over {spread:rounded}, but over {coarse:rounded} at twice the step, so the step's error may be "
    "the cause.",
)
STEP_GAP = Reason(
    Code.GAP_MAY_CLOSE,
    "The value is {value:interval}, but {coarse:interval} at twice the step, so the step's error may be the cause.",
)

# Averages, rates, bounds and limits
LAW_SETTLED = Reason(Code.HOLDS_ITS_LEVEL, "The distribution of {name} no longer changes, so its growth rate is 0.")
QUANTILE_RISES = Reason(
    Code.NOT_SETTLED,
    "The level below which it stays 99% of the time is still rising, from {earlier:rounded} to {later:rounded}.",
)
QUANTILE_STAYS = Reason(
    Code.HOLDS_ITS_LEVEL, "It does not grow, and late in the run it is below {later:rounded} for 99% of the time."
)
PATHS_ARRIVED = Reason(
    Code.CONVERGING, "The paths have reached the limit: their distance from it is {distance:rounded2}."
)
SOLUTION_ARRIVED = Reason(Code.CONVERGING, "The solution has reached the limit, at {value:rounded4}.")
MOST_ARRIVED = Reason(
    Code.CONVERGING, "Most paths have reached the limit, and the distance falls at the rate {rate:rounded}."
)
HEAVY_TAIL = Reason(
    Code.HEAVY_TAIL,
    "Rare, very large values make the average settle too slowly (a heavy tail, with the index {index:.2g}). Less noise "
    "could give a verdict.",
)

# Moments
FEW_PATHS_CARRY = Reason(
    Code.FEW_PATHS_CARRY,
    "A few rare paths decide the mean. A typical path gives it the growth rate {typical:rounded}, and the rare ones "
    "add about {rare:rounded}. A run does not show how far those go.",
)
UNDER_A_CEILING = Reason(
    Code.CONVERGING,
    "{name} tends to 0 on every path, and cannot exceed {ceiling:rounded}, so the mean of any positive power of it "
    "tends to 0 too.",
)
ALL_ENDED = Reason(Code.CONVERGING, "By t = {t:rounded} every path has ended.")

# Persistence and laws
AVERAGE_STAYS = Reason(Code.HOLDS_ITS_LEVEL, "The average is {value:rounded}, and is not falling towards zero.")
AVERAGE_REACHES_ZERO = Reason(
    Code.TOO_CLOSE, "The average may be zero: its confidence interval reaches down to {low:rounded}."
)
HOLDS_ITS_LEVEL = Reason(Code.HOLDS_ITS_LEVEL, "{name} neither rises nor falls in the long run.")
PATHS_ENDED = Reason(Code.PATHS_ENDED, "In {share:share} of the paths, {name} has ended at zero.")
FORCING_GOES_ON = Reason(
    Code.NOT_SETTLED,
    "The rates change with time, and neither settle nor repeat within the run, so the distributions cannot be "
    "compared.",
)
DISTANT_PATHS_FAILED = Reason(Code.PATHS_FAILED, "From a distant start, {failed} of the paths failed.")
LAWS_COMPARED = Reason(
    Code.NOT_SETTLED,
    "The distribution differs by {starts:.2f} between two distant starts, and by {windows:.2f} between the times T/4 "
    "and T. Chance explains up to {by_chance:.2f} (Kolmogorov–Smirnov distance).",
)
NOTHING_DRAINS = Reason(Code.HOLDS_ITS_LEVEL, "No variable is dying out.")
LAW_REPEATS = Reason(
    Code.NOT_SETTLED,
    "The rates change periodically, so the distribution would repeat with them: it would be periodic, and not "
    "stationary.",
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
    Code.TOO_CLOSE, "Paths are outside the range for {share:percent} of the time, too little to judge."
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
