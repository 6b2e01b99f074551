"""Why a claim has its verdict, where that follows from its hypotheses, the equilibria or the invasion rate."""

from .codes import Code
from .reason import Reason

NO_KIND = Reason(Code.NO_KIND, "Give this claim a kind in the model file to test it.")
HYPOTHESES_UNDEFINED = Reason(Code.HYPOTHESES_UNDEFINED, "The hypotheses are undefined, so nothing is claimed.")
HYPOTHESES_FAIL = Reason(Code.HYPOTHESES_FAIL, "The hypotheses do not hold, so nothing is claimed.")
UNSUPPORTED_MODEL = Reason(Code.UNSUPPORTED_MODEL, "The evidence is undefined, because {why}.")

# Equilibria
CONTINUUM = Reason(Code.SEARCH_INCOMPLETE, "The positive equilibria form a continuum, so there is no single one.")
ONE_EQUILIBRIUM = Reason(
    Code.EQUILIBRIA_AS_CLAIMED, "The drift is zero at {points:listed}, and a numerical search finds no other point."
)
NO_EQUILIBRIUM = Reason(
    Code.EQUILIBRIA_AS_CLAIMED, "The file gives no positive equilibrium, and a numerical search finds no such point."
)
NONE_FOUND = Reason(Code.SEARCH_INCOMPLETE, "A numerical search finds no positive equilibrium, but it can miss one.")
MORE_EQUILIBRIA = Reason(
    Code.MORE_EQUILIBRIA, "The drift is zero at {points:listed}: that is {count}, where the claim allows {claimed}."
)
STABLE = Reason(Code.STABLE, "No eigenvalue has a real part above {rate:rounded}. That shows local stability.")
UNSTABLE = Reason(Code.UNSTABLE, "An eigenvalue has the real part {rate:rounded}.")
STABILITY_UNDECIDED = Reason(
    Code.STABILITY_UNDECIDED, "The equilibrium is missing, or its linearisation does not decide."
)

# The disease's fate
DISEASE_INVADES = Reason(
    Code.DISEASE_INVADES,
    "The invasion rate is λ = {rate:interval3} > 0 for the one disease-free law that attracts, so the disease "
    "persists.",
)
LAW_EXISTS = Reason(
    Code.DISEASE_INVADES, "Paths return from far out, so such a law exists; that it is the only one is not shown."
)
DISEASE_FADES = Reason(
    Code.DISEASE_FADES,
    "The invasion rate is λ = {rate:interval3} < 0, so a rare disease dies out. That holds only near zero, and "
    "{share:share} of the paths from this start have gone there.",
)
FALLS_AT_ITS_RATE = Reason(
    Code.DISEASE_FADES, "Every path has lost the disease, which then falls at its invasion rate λ = {rate:interval}."
)
HOSTS_RUN_OUT = Reason(
    Code.HOSTS_RUN_OUT,
    "Nothing refills the population, and infected leave it at the rate {rate:rounded}. So the disease ends.",
)

# Among individuals
NOT_CHECKED = Reason(
    Code.UNSUPPORTED_MODEL,
    "Among individuals, a claim with noise is checked only where the disease is sure to end, and that decides it.",
)
NOBODY_INFECTED = Reason(
    Code.STARTS_AT_ZERO, "Nobody is infected at the start, and the claim is about a positive one. Raise it."
)
FINITE_EPIDEMIC = Reason(
    Code.FINITE_EPIDEMIC,
    "The disease ends for good: without imported cases, a finite epidemic dies out in the end, though a large one can "
    "outlast any run.",
)
