"""Why it is not known where the model rests without the disease."""

from .codes import Code
from .reason import Reason

NOT_FOUND = Reason(Code.NO_EQUILIBRIUM, "no disease-free equilibrium was found that attracts without the disease")
NO_PERIOD = Reason(Code.FORCING, "the forcing neither repeats with one period nor comes to rest")
IMPORTS = Reason(Code.NO_EQUILIBRIUM, "cases are imported, by a term that cannot be told from the other infections")
FORCED = Reason(Code.FORCING, "the forcing acts without the disease too, so no disease-free state is at rest")
OPEN_LEVEL = Reason(
    Code.NO_EQUILIBRIUM,
    "without the disease, no conserved total tells where the healthy end up, and their way there was not followed",
)
