"""Why the invasion rate, or a long-run mean without the disease, is undefined."""

from .codes import Code
from .reason import Reason

IMPORTS = Reason(Code.NOT_RARE, "cases are imported, so the infected do not stay at zero")
EMPTY_CLASS_LOSES = Reason(Code.NOT_RARE, "{name} still loses people when it is empty")
NOISE_AT_ZERO = Reason(Code.NOT_RARE, "the noise on {name} does not vanish when nobody is infected")
NOT_LINEAR = Reason(Code.NOT_RARE, "while the infected are rare their drift is not proportional to them")
ROOT_NOISE = Reason(
    Code.ROOT_NOISE, "the noise on the infected has a root or a power, and outweighs their drift while they are rare"
)
NO_HOSTS = Reason(Code.NO_VALUE, "the population dies out even without the disease, so its shares have no value")
HEAVY_TAIL = Reason(
    Code.HEAVY_TAIL, "without the disease, very large values are so frequent that this mean is not finite"
)
NO_VALUE = Reason(Code.NO_VALUE, "the expression has no value without the disease")
ALL_TAKEN = Reason(Code.NO_VALUE, "it is −∞, as where a jump or a pulse takes all of the infected")
NO_MEAN_OVER_SIZE = Reason(
    Code.NO_VALUE, "a mean over a jump's size has no finite value, as when a jump can take all of a class or more"
)

# Of its simulation
TOO_FAST = Reason(Code.NOT_RARE, "the infected grow or decay too fast to be kept rare")
PATHS_FAIL = Reason(Code.PATHS_ENDED, "paths fail (a division by zero, or a number too large)")
LONG_DELAY = Reason(Code.TOO_SLOW, "one delay would take {steps:rounded2} steps")
LONG_PERIOD = Reason(Code.TOO_SLOW, "one period of the changing rates would take {steps:rounded2} steps")
BURSTS = Reason(
    Code.HEAVY_TAIL,
    "rare bursts decide the growth, and no run is long enough to average them (a heavy tail, with the index "
    "{index:.2g})",
)
SETTLES_SLOWLY = Reason(
    Code.TOO_SLOW, "without the disease, {names:listed} would need until about t = {time:rounded2} to settle"
)
MAY_NEVER_SETTLE = Reason(
    Code.TOO_SLOW, "without the disease, {names:listed} would need an unknown or endless time to settle"
)
TIPPED = Reason(Code.FORCING, "after a temporary change, the healthy can end in more than one stable state")
LONG_CHANGE = Reason(Code.TOO_SLOW, "a temporary change acts on the healthy for too long to be followed")

# Of the growth rate in a run from the start
PATHS_END = Reason(Code.PATHS_ENDED, "paths reach zero or fail, so there is no exponential phase")
STILL_SETTLING = Reason(Code.TOO_SLOW, "the disease lasts, but settles later than the run reaches")

# Of whether a large outbreak can last
LONG_OUTBREAK = Reason(Code.TOO_SLOW, "an outbreak would have to be followed for longer than a run can")
