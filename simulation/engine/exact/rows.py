"""The rows of a block's work array. Each has a number for every lane."""

# TIME is that of the last event, and NEXT that of the one to come, which the flow FIRED brings; or NaN after a fault.
# From CHOSEN, that flow's place in its stream, the driver draws WINDING for its clock, and UNIFORM.
TIME, NEXT, FIRED, CHOSEN, WINDING = range(5)
UNIFORM, BOUND, WINDOW = range(5, 8)  # for thinning
PEAK, PEAK_TIME, LAST_TIME = range(8, 11)  # of the watched variables together
STATE = 11  # then each variable, and the integral of each; and then for each flow its clock, and its place
# The last rows have the constants that vary by path.

UNWOUND = -1.0  # a clock that the driver has still to wind


def integrals(variables: int) -> int:
    return STATE + variables


def clocks(variables: int) -> int:
    return STATE + 2 * variables


def places(variables: int, flows: int) -> int:
    return clocks(variables) + flows


def varied(variables: int, flows: int) -> int:
    return places(variables, flows) + flows
