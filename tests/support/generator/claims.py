"""Kinds of facts, and the true and false claims that each of them settles."""

from collections import Counter
from dataclasses import dataclass

import sympy

from .draws import chance, log_uniform, pick, rounded
from .generated import Claim


def draw_claims(rng, facts):
    """Six to ten, each from another fact. A topic is as likely with one fact as with many."""
    facts, claims = list(facts), []
    count, first = min(rng.randint(6, 10), len(facts)), rng.randint(0, 1)
    truths = [place % 2 == first for place in range(count)]
    rng.shuffle(truths)
    for truth in truths:
        offers = [(fact, fact.claim(rng, truth)) for fact in facts]
        offers = [(fact, claim) for fact, claim in offers if claim.truth == truth] or offers
        counts = Counter(_topic(fact) for fact, _ in offers)
        weights = [WEIGHTS.get(type(fact), 1) / counts[_topic(fact)] for fact, _ in offers]
        fact, claim = rng.choices(offers, weights)[0]
        facts.remove(fact)
        claims.append(claim)
    return tuple(claims)


def _topic(fact):
    return fact.known.kind if isinstance(fact, Settled) else type(fact)


def _ratio(rng):
    """At least 10% of the larger of two numbers lies between them, even after rounding."""
    return rng.uniform(1.115, 1.25) if chance(rng, 0.6) else log_uniform(rng, 1.25, 3)


def _above(rng, value, scale=None):
    """`scale` is what a miss is measured against where the value is 0."""
    if value == 0:
        return rounded(scale * (_ratio(rng) - 1), 4)
    return rounded(value * _ratio(rng) if value > 0 else value / _ratio(rng), 4)


def _below(rng, value, scale=None):
    return -_above(rng, -value, scale)


def _bound(rng, truth, low, high, scale, can_be_negative):
    """One key of an `average` or a `growth`, for a value that lies from `low` to `high`."""
    if truth and low == high and chance(rng, 0.5):
        return {"equals": low}
    if chance(rng, 0.5) or (low == 0 and not can_be_negative):
        bound, holding, failing = _above(rng, high, scale), ("at_most", "below"), ("at_least", "above")
    else:
        bound, holding, failing = _below(rng, low, scale), ("at_least", "above"), ("at_most", "below")
    keys = {holding[0]: 2, holding[1]: 1} if truth else {failing[0]: 2, failing[1]: 1, "equals": 3}
    return {pick(rng, keys): bound}


def _band_around(rng, value, scale):
    return {"at_least": _below(rng, value) if value else 0.0, "at_most": _above(rng, value, scale)}


def _band_beside(rng, value, scale):
    if value and chance(rng, 0.5):
        return {"at_least": 0.0, "at_most": _below(rng, value)}
    edge = _above(rng, value, scale)
    return {"at_least": edge, "at_most": 2 * edge}


@dataclass(frozen=True)
class Average:
    """The time average of `of` tends to `value` on almost every path."""

    of: sympy.Expr
    value: float
    scale: float | None = None
    can_be_negative: bool = False

    def claim(self, rng, truth):
        if self.value > 0 and self.of.is_Symbol and not self.can_be_negative and chance(rng, 0.25):
            # An average lies between the lower and the upper limit.
            if truth:
                return Claim("crosses", True, self.of, {"level": self.value})
            return Claim("band", False, self.of, _band_beside(rng, self.value, self.scale))
        bound = _bound(rng, truth, self.value, self.value, self.scale, self.can_be_negative)
        return Claim("average", truth, self.of, bound)


@dataclass(frozen=True)
class Growth:
    """The limit of ln(of)/t lies from `low` to `high`."""

    of: sympy.Expr
    low: float
    high: float
    scale: float | None = None

    def claim(self, rng, truth):
        return Claim("growth", truth, self.of, _bound(rng, truth, self.low, self.high, self.scale, True))


@dataclass(frozen=True)
class Limit:
    """`of` tends to `value`, which is not negative, on almost every path."""

    of: sympy.Expr
    value: float
    scale: float | None = None

    def claim(self, rng, truth):
        if chance(rng, 0.25):
            return Claim("band", truth, self.of, (_band_around if truth else _band_beside)(rng, self.value, self.scale))
        if truth:
            return Claim("tends-to", True, self.of, {"equals": self.value})
        miss = (_below if self.value and chance(rng, 0.5) else _above)(rng, self.value, self.scale)
        kind, key = pick(rng, {("tends-to", "equals"): 3, ("crosses", "level"): 1})
        return Claim(kind, False, self.of, {key: miss})


@dataclass(frozen=True)
class Ceiling:
    """`of` is not negative, and its upper limit is at most `value`."""

    of: sympy.Expr
    value: float

    def claim(self, rng, truth):
        if truth:
            return Claim("band", True, self.of, {"at_least": 0.0, "at_most": _above(rng, self.value)})
        return Claim("crosses", False, self.of, {"level": _above(rng, self.value)})


@dataclass(frozen=True)
class Spread:
    """`of` is ergodic, and spends a fifth of its time below `low` and a fifth above `high`."""

    of: sympy.Expr
    low: float
    high: float

    def claim(self, rng, truth):
        low, high = rounded(self.low, 4), rounded(self.high, 4)
        if truth:
            return Claim("crosses", True, self.of, {"level": rng.choice([low, high])})
        if chance(rng, 0.5):
            return Claim("band", False, self.of, {"at_least": low, "at_most": high})
        return Claim("tends-to", False, self.of, {"equals": rounded((low + high) / 2, 4)})


@dataclass(frozen=True)
class Threshold:
    """There is one endemic equilibrium if R0 > 1, and otherwise none."""

    r0: float

    def claim(self, rng, truth):
        # A false threshold is on the other side of this model's R0, so the claim fails at these very values.
        threshold = 1 if truth else (_above if self.r0 > 1 else _below)(rng, self.r0)
        return Claim("exists", truth, options={"exactly_when": [f"R0 > {threshold}"]})


@dataclass(frozen=True)
class Settled:
    """A claim that has no number to vary."""

    known: Claim

    def claim(self, rng, truth):
        return self.known


WEIGHTS = {Average: 6, Growth: 2.5, Limit: 2, Spread: 1.5, Ceiling: 0.4, Threshold: 0.7}
