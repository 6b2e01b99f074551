"""Why it is not known where the model rests without the disease."""

from .codes import Code
from .reason import Reason

NOT_FOUND = Reason(
    Code.NO_EQUILIBRIUM, "no disease-free equilibrium was found at which the model settles without the disease"
)
NO_PERIOD = Reason(Code.FORCING, "the rates change with time, and neither repeat with one period nor settle")
IMPORTS = Reason(Code.NO_EQUILIBRIUM, "cases are imported, by a term that cannot be told from the other infections")
FORCED = Reason(
    Code.FORCING, "the rates change with time even without the disease, so no disease-free state is at rest"
)
OPEN_LEVEL = Reason(
    Code.NO_EQUILIBRIUM,
    "it is not known where the healthy end up without the disease: that depends on the start, and no conserved total "
    "tells how",
)
