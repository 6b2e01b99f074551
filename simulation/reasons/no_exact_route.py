"""Why only a simulation can give a value."""

from .codes import Code
from .reason import Reason

NEEDS_A_RUN = Reason(Code.NO_EXACT_ROUTE, "only a simulation can tell")
BEING_SIMULATED = Reason(Code.NO_EXACT_ROUTE, "the invasion rate is being simulated")
UNSETTLED = Reason(
    Code.NO_EXACT_ROUTE, "without the disease, no single state or distribution was found at which the model settles"
)
TOO_MANY = Reason(
    Code.NO_EXACT_ROUTE, "it would have to solve {equations:,} equations together, and takes {most:,} at most"
)

# Of a mean
FORCED_NONLINEAR = Reason(
    Code.NO_EXACT_ROUTE, "the rates change with time, in equations that are not linear without the disease"
)
FORCED_WITH_REGIME_OR_DELAY = Reason(
    Code.NO_EXACT_ROUTE, "a pulse, or a rate that changes with time, acts together with a regime or a delay"
)
FORCED_AND_NOISY = Reason(
    Code.NO_EXACT_ROUTE, "it is not linear in a variable that has both noise and rates that change with time"
)
PULSE_READS_TIME = Reason(Code.NO_EXACT_ROUTE, "what a pulse changes depends on the time")
JUMP_READS_VARIABLE = Reason(Code.NO_EXACT_ROUTE, "what a jump changes depends on a variable that moves")
NONLINEAR_JUMPS = Reason(Code.NO_EXACT_ROUTE, "it is not linear in a variable that jumps")
NONLINEAR_REGIME = Reason(Code.NO_EXACT_ROUTE, "a regime acts on the healthy, and their equations are not linear")
DELAY = Reason(Code.NO_EXACT_ROUTE, "a delay acts without the disease too")
PRESENT_AND_PAST = Reason(Code.NO_EXACT_ROUTE, "it depends on how present and past values vary together")
JOINT_LAW = Reason(Code.NO_EXACT_ROUTE, "it depends on how several random variables vary together")

# Of the infected
PULSE_ON_INFECTED = Reason(Code.NO_EXACT_ROUTE, "what a pulse does to the infected changes with time")
RATES_CHANGE = Reason(Code.NO_EXACT_ROUTE, "a delay or a pulse of the infected acts while their rates change")
DELAY_UNDER_REGIME = Reason(Code.NO_EXACT_ROUTE, "both a delay and a regime act on the infected")
DELAY_UNDER_NOISE = Reason(Code.NO_EXACT_ROUTE, "both a delay and noise act on the infected")
MIXING_UNDER_REGIME = Reason(Code.NO_EXACT_ROUTE, "several infected classes feed each other, and a regime acts on them")
MIXING_UNDER_NOISE = Reason(Code.NO_EXACT_ROUTE, "several infected classes feed each other, and noise acts on them")
