"""Why the invasion rate, or a long-run mean without the disease, is undefined."""

from .codes import Code
from .reason import Reason

IMPORTS = Reason(Code.NOT_RARE, "cases are imported, so the infected do not stay at zero")
EMPTY_CLASS_LOSES = Reason(Code.NOT_RARE, "{name} still loses people when it is empty")
NOISE_AT_ZERO = Reason(Code.NOT_RARE, "the noise on {name} does not vanish when nobody is infected")
NOT_LINEAR = Reason(Code.NOT_RARE, "while the infected are rare their drift is not proportional to them")
ROOT_NOISE = Reason(Code.ROOT_NOISE, "the noise on the infected has a root or a power, which outruns their drift")
NO_HOSTS = Reason(Code.NO_VALUE, "the population dies out even without the disease, so its shares have no value")
HEAVY_TAIL = Reason(Code.HEAVY_TAIL, "the law without the disease has too heavy a tail for this mean to be finite")
NO_VALUE = Reason(Code.NO_VALUE, "the expression has no value without the disease")
ALL_TAKEN = Reason(Code.NO_VALUE, "it is −∞, as where a jump or a pulse takes all of the infected")
NO_MEAN_OVER_SIZE = Reason(
    Code.NO_VALUE, "a mean over a jump's size has no finite value, as when a jump can take all of a class or more"
)
