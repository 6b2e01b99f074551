"""Why a quantity is undefined, whatever it is."""

from .codes import Code
from .reason import Reason

FORMULA = Reason(Code.NO_VALUE, "a formula has no value here, as with 0/0 or a negative number's root or logarithm")
NO_INFECTED = Reason(Code.NO_VALUE, "the model's file does not say which variables are infected")
OUTSIDE_DEFINITION = Reason(Code.OUTSIDE_DEFINITION, "{name} is defined only where {condition}")
UNSUPPORTED_TERM = Reason(Code.UNSUPPORTED_TERM, "{method} does not take {term} into account")
NO_INDIVIDUALS = Reason(Code.UNSUPPORTED_TERM, "exact paths need a model of whole individuals (individuals = true)")
BEYOND_REACH = Reason(Code.TOO_SLOW, "the long run needs more pulses, or more of the past, than a run can hold")

# Of a theorem's sharpness
NO_CLAIM = Reason(Code.NO_VALUE, "it has no claim")
NO_PARAMETERS = Reason(Code.NO_VALUE, "no parameters were found that meet its hypotheses")
NO_FATE = Reason(Code.NO_VALUE, "its claims and the invasion rate do not give the disease one fate")
FATE_NOT_MET = Reason(Code.NO_VALUE, "at no drawn point is the invasion rate known to have the sign that it needs")
