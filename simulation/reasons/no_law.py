"""Why a variable has no long-run law."""

from .codes import Code
from .reason import Reason

DIES_OUT = Reason(Code.DIES_OUT, "it dies out, so it has no positive law")
FORCED = Reason(Code.FORCING, "a forcing keeps changing its law")
COUNTS = Reason(Code.ONLY_COUNTS, "it only counts, and does not come back")
EXCLUDED = Reason(Code.NO_VALUE, "it is absent from the one equilibrium that attracts")
NO_NOISE = Reason(Code.AT_REST, "it settles at {value:rounded4}, and no noise reaches it")
NOISE_FADES = Reason(Code.AT_REST, "it settles at {value:rounded4}, and the noise fades there")
REST_UNKNOWN = Reason(Code.NO_VALUE, "no noise reaches it")
NOT_SOLVED = Reason(Code.NO_VALUE, "no solution of the Fokker–Planck equation has converged, and {normal}")
NOT_A_PAIR = Reason(
    Code.NO_VALUE, "the Fokker–Planck equation is solved only for a closed pair with noise on both, and {normal}"
)

# Of the normal law
NO_STABLE_STATE = Reason(
    Code.NO_VALUE, "the normal law needs a stable equilibrium with every population positive, and none was found"
)
SEVERAL_STABLE_STATES = Reason(Code.NO_VALUE, "several equilibria attract, and one normal law cannot describe them")
NO_SPREAD = Reason(Code.AT_REST, "no noise reaches it at the stable equilibrium, so nothing spreads it there")
TOO_WIDE = Reason(Code.NO_VALUE, "the normal law of its logarithm is too wide to mean anything")

# Of the disease
FINITE_EPIDEMIC = Reason(Code.DIES_OUT, "without imported cases, a finite epidemic dies out in the end")
OUTBREAK_LASTS = Reason(Code.OUTBREAK_LASTS, "it dies out from a small start, but a large outbreak can last")
LONG_OUTBREAK = Reason(Code.DIES_OUT, "it can last long after a large outbreak, but noise ends it")
HOSTS_USED_UP = Reason(Code.DIES_OUT, "it dies out, since nothing replaces the hosts that the disease takes")
LEFT_ANYWHERE = Reason(Code.AT_REST, "it ends wherever the outbreak leaves it")
ROOT_NOISE = Reason(
    Code.NO_VALUE, "under a noise with a root the infected can reach zero, so a positive law need not exist"
)
ON_THRESHOLD = Reason(Code.NO_VALUE, "the disease is on its threshold, or too near to tell whether it lasts")
NO_INVASION_RATE = Reason(Code.NO_VALUE, "the invasion rate is undefined, because {why}")
OUTBREAK_UNCHECKED = Reason(
    Code.NO_VALUE, "it dies out from a small start, and a large outbreak was not checked, because {why}"
)
