"""How close is equal. Each is a share of the size of what is compared. A method's own step control stays with it."""

ROUNDING = 1e-12  # what is left of terms that cancel
ZERO_RATE = 1e-11  # of the largest eigenvalue: rounding could have decided the sign of a smaller one
NEGLIGIBLE = 1e-9  # after a linear solve, a limit or a mean over a period
AT_REST = 1e-8  # a drift, against its terms
HALF_THE_DIGITS = 1e-6  # all that a double root keeps, as on a threshold
APPROXIMATE = 1e-4  # to which a quadrature is sure to be right, and a forcing repeats or has settled
TINY = 1e-100  # no share: it only keeps a divisor from being 0
