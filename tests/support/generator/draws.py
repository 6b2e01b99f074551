"""Random choices, from a `random.Random`."""

import math


def pick(rng, weights):
    return rng.choices(list(weights), list(weights.values()))[0]


def chance(rng, probability):
    return rng.random() < probability


def log_uniform(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def rounded(value, digits=3):
    return float(f"{value:.{digits}g}")
