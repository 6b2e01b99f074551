"""Seeded models with regimes, jumps, pulses, delays and Stratonovich noise, whose claims are known to be true or false.

All are dS = μ(N − S) − βSI and dI = βSI − kI. The logarithm of a rare I grows at λ = β⟨S⟩ less its losses, which are
all constant on average. So where λ > 0, the same balance with the disease gives ⟨S⟩ = losses/β.
"""

import math
import random
from dataclasses import dataclass

from scipy.optimize import brentq

TERMS = ("regimes", "jumps", "pulses", "delay", "stratonovich")
MARGIN = 0.15


@dataclass(frozen=True)
class Extended:
    terms: tuple
    text: str
    invasion_rate: float
    truths: dict


def generate_extended(seed):
    """The seeds take the terms in turn, and add others by chance. After every sixth, infection itself is delayed."""
    rng, turn = random.Random(seed), seed % (len(TERMS) + 1)
    speed, size = 10 ** rng.uniform(-1.5, 0.5), 10 ** rng.uniform(0, 4)
    mu, k = (round(speed * rng.uniform(*ends), 4) for ends in ((0.2, 0.5), (0.6, 1.2)))
    ratio = rng.uniform(1 + 2 * MARGIN, 3) if rng.random() < 0.6 else rng.uniform(0.3, 1 - MARGIN)
    if turn == len(TERMS):
        return _with_latency(rng, mu, k, size, ratio)
    terms = tuple(term for place, term in enumerate(TERMS) if place == turn or rng.random() < 0.25)
    sigma, recovery, tables, hosts = round(rng.uniform(0.1, 0.5) * k**0.5, 4), repr(k), "", size
    losses = k + sigma**2 / 2 * ("stratonovich" not in terms)
    if "regimes" in terms:
        there, back, factor = (round(rng.uniform(*ends), 4) for ends in ((0.2 * k, k), (0.2 * k, k), (0.5, 2)))
        tables += f"[regimes.r]\nrates = [[0, {there}], [{back}, 0]]\n"
        recovery, losses = f"r({k}, {k}*{factor})", losses + k * (factor - 1) * there / (there + back)
    if "jumps" in terms:
        table, toll = _jumps(rng, k)
        tables, losses = tables + table, losses + toll
    if "pulses" in terms:
        share, period = round(rng.uniform(0.2, 0.7), 3), round(rng.uniform(0.5, 2) / mu, 3)
        tables += f'[pulses.p]\nevery = {period}\nchanges = {{ S = "-{share}*S" }}\n'
        kept = math.exp(-mu * period)
        hosts *= 1 - share * (1 - kept) / (mu * period * (1 - (1 - share) * kept))
    beta, returning = ratio * losses / hosts, f" + {0.2 * k}*I(t - {rng.uniform(0.3, 3) / k:.3f})" * ("delay" in terms)
    text = 'calculus = "stratonovich"\n' * ("stratonovich" in terms) + tables
    text += f'[variables.S]\nstart = {0.8 * size}\ndrift = "{mu}*({size} - S) - {beta}*S*I{returning}"\n'
    text += f'[variables.I]\nstart = {0.1 * size}\ndrift = "{beta}*S*I - {recovery}*I"\nnoise = {{ B = "{sigma}*I" }}\n'
    rate = beta * hosts - losses
    return _with_claims(terms, text, k, rate, losses / beta if rate > 0 else hosts)


def _jumps(rng, k):
    """Their table, and what they take from the growth of ln I."""
    rate, is_compensated = round(rng.uniform(0.1, 1) * k, 4), rng.random() < 0.7
    low, high = round(rng.uniform(-0.7, -0.3), 2), round(rng.uniform(0, 0.6), 2)
    if rng.random() < 0.5:
        size = f'law = "uniform", low = {low}, high = {high}'
        logarithm = ((1 + high) * math.log1p(high) - (1 + low) * math.log1p(low)) / (high - low) - 1
    else:
        size, logarithm = f'law = "discrete", values = [{low}, {high}]', (math.log1p(low) + math.log1p(high)) / 2
    table = f'[jumps.g]\nrate = {rate}\nsize = {{ {size} }}\nchanges = {{ I = "g*I" }}\n'
    return table + "compensated = true\n" * is_compensated, rate * (is_compensated * (low + high) / 2 - logarithm)


def _with_latency(rng, mu, k, size, ratio):
    """Without noise, λ + k = βN exp(−λτ)."""
    lag, beta = round(rng.uniform(0.2, 1.5) / k, 3), ratio * k / size
    text = f'[variables.S]\nstart = {0.8 * size}\ndrift = "{mu}*({size} - S) - {beta}*S*I"\n'
    text += f'[variables.I]\nstart = {0.1 * size}\ndrift = "{beta}*S(t - {lag})*I(t - {lag}) - {k}*I"\n'
    rate = brentq(lambda x: ratio * k * math.exp(-x * lag) - k - x, -k, ratio * k, xtol=1e-14)
    return _with_claims(("latency",), text, k, rate, size / max(ratio, 1))


def _with_claims(terms, body, k, rate, mean_of_s):
    claims = {
        'kind = "positive"': True,
        'kind = "persists", of = "I"': rate > 0,
        'kind = "tends-to", of = "I", equals = 0': rate < 0,
        f'kind = "average", of = "S", equals = {mean_of_s}': True,
        f'kind = "average", of = "S", at_least = {1.12 * mean_of_s}': False,
        'kind = "stationary"': rate > 0 and "pulses" not in terms,
    }
    if "pulses" in terms:
        claims['kind = "periodic"'] = rate > 0
    if rate < 0:
        claims |= {
            f'kind = "growth", of = "I", equals = {rate}': True,
            f'kind = "growth", of = "I", at_most = {1.3 * rate}': False,
        }
    top = f'format = 1\nid = "extended"\ntitle = "Extended"\nT = {100 / k:.3g}\ndt = {0.02 / k:.1g}\n'
    rows = "".join(f'    {{ text = "A claim.", {keys} }},\n' for keys in claims)
    text = f'{top}disease = {{ infected = ["I"] }}\n{body}[[theorems]]\nid = "x"\nclaims = [\n{rows}]\n'
    return Extended(terms, text, rate, {f"x/{place}": truth for place, truth in enumerate(claims.values(), 1)})
