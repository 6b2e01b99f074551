"""Papers with known truths: each theorem comes once as it should be, and once with a planted fault.

The hosts are recruited or grow logistically, and the incidence is β S I/(1 + a I). Without the disease ⟨S⟩ is known,
and λ = β ⟨S⟩ − k − σ₂²/2. With recruitment and λ > 0, the balances of S + I and ln I give ⟨I⟩ = μ λ/(k (β + a μ)).
"""

import re
from dataclasses import dataclass

import numpy as np

from . import ROOT

# Of the four papers: the claims that the notes dispute, by theorem.
KNOWN_FAULTS = {
    "nonlinear-sir": {"thm-3.1": ["thm-3.1/1"], "thm-3.4": ["thm-3.4/2"], "thm-3.5": ["thm-3.5/1"]},
    "feedback-si": {"thm-3.2": ["thm-3.2/2"], "thm-4.3": ["thm-4.3/4"]},
    "saturated-sirs": {"thm-4": ["thm-4/1"]},
    "logistic-sir": {"thm-4.1": ["thm-4.1/1", "thm-4.1/2"]},
}
FAULTS = ("ito", "tight", "missing")

# An SIS with λ = b − g − s²/2, and one theorem for each outcome but `inconclusive`.
SMALL_PAPER = """disease = { infected = ["I"] }
parameters = { b = 2, g = 1, s = { value = 0.2, max = 3 } }
variables.I = { start = 0.1, drift = "b*I*(1 - I) - g*I", noise = { B = "s*I" } }
[[theorems]]
id = "ito"
title = "Without <b>Itô's</b> term, 100% & $x_1"
hypotheses = ["b > g"]
claims = [{ text = "<script>I</script> persists \\\\input{x}.", kind = "persists", of = "I" }]
[[theorems]]
id = "true"
threshold = true
hypotheses = ["b > g + s^2/2"]
claims = [{ text = "I persists.", kind = "persists", of = "I" }]
[[theorems]]
id = "empty"
hypotheses = ["b > g", "b + s < g"]
claims = [{ text = "I persists.", kind = "persists", of = "I" }]
[[theorems]]
id = "words"
claims = [{ text = "The solution is unique." }]
"""


@dataclass(frozen=True)
class Planted:
    text: str
    faults: dict[str, str]  # the kind of each false claim, by its id


def bare_paper(name):
    """Without its notes, and without the presets that are not the paper's."""
    text = (ROOT / "simulation" / "models" / f"{name}.toml").read_text(encoding="utf-8")
    text = re.sub(r"(?ms)^notes = \[\n.*?^\]\n", "", text)
    text = re.sub(r"(?m)^(notes|start_here) = .*\n", "", text)
    sections = re.split(r"(?m)^(?=\[)", text)
    is_extra = [
        one.startswith("[[notes]]") or (one.startswith("[presets.") and "in_paper" not in one) for one in sections
    ]
    return "".join(one for one, extra in zip(sections, is_extra, strict=True) if not extra)


def theorem(id_, hypotheses, claim):
    conditions = ", ".join(f'"{one}"' for one in hypotheses)
    return f'[[theorems]]\nid = "{id_}"\nhypotheses = [{conditions}]\nclaims = [{{ text = "{id_}", {claim} }}]\n'


def planted(seed, with_faults):
    """At its example every claim that applies is true."""
    random = np.random.default_rng(seed)
    is_logistic, size, speed = seed % 2 == 1, 10 ** random.uniform(0, 4), 10 ** random.uniform(-1, 0.5)
    mu, gamma = speed * random.uniform(0.2, 0.6, 2)
    values = {"mu": mu, "gamma": gamma, "beta": random.uniform(1.8, 2.5) * (mu + gamma) / size, "a": 0.5 / size}
    values |= {"r": speed, "K": size} if is_logistic else {"A": mu * size}
    text = 'format = 1\nid = "planted"\ntitle = "Planted"\ndisease = { infected = ["I"] }\n[parameters]\n'
    text += "".join(f"{name} = {value:.2g}\n" for name, value in values.items())
    for name in ("sigma1", "sigma2"):
        text += f"{name} = {{ value = {0.1 * speed**0.5:.2g}, max = {random.uniform(0.8, 1.6) * speed**0.5:.2g} }}\n"
    births, hosts = ("r*S*(1 - S/K)", "K*max(g, 0)/r") if is_logistic else ("A - mu*S", "A/mu")
    variables = [("S", 0.8, f"{births} - beta*S*I/(1 + a*I)", 1), ("I", 0.1, "beta*S*I/(1 + a*I) - k*I", 2)]
    for name, share, drift, motion in variables:
        noise = f'{{ B{motion} = "sigma{motion}*{name}" }}'
        text += f'[variables.{name}]\nstart = {share * size:.2g}\ndrift = "{drift}"\nnoise = {noise}\n'
    if random.random() < 0.5:
        text += f'[variables.R]\nstart = {0.1 * size:.2g}\ndrift = "gamma*I - mu*R"\n'
    text += f'[quantities]\nk = "mu + gamma"\nhosts = "{hosts}"\nrate = "beta*hosts - k - sigma2^2/2"\n'
    text += 'g = "r - sigma1^2/2"\n' * is_logistic

    factor = 0.9 if with_faults else 1
    text += theorem("ito", ["beta*hosts > k" if with_faults else "rate > 0"], 'kind = "persists", of = "I"')
    text += theorem("tight", ["rate > 0"], f'kind = "average", of = "S", at_most = "{factor}*hosts"')
    if is_logistic:
        text += theorem(
            "missing", ["rate < 0", *["g > 0"] * (not with_faults)], 'kind = "average", of = "S", equals = "K*g/r"'
        )
    else:
        hypotheses = ["rate > 0", *["a*mu <= beta"] * (not with_faults)]
        text += theorem("missing", hypotheses, 'kind = "average", of = "I", at_least = "mu*rate/(2*k*beta)"')
    return Planted(text, {f"{kind}/1": kind for kind in FAULTS if with_faults})


# What each term adds to an SIS, and a threshold for it that is false and one that is true.
_FURTHER_TERMS = {
    "regimes": (
        '[regimes.r]\nrates = [[0, "c"], [1, 0]]\n',
        " - r(0, 1)*I",
        "b > g + s^2/2",
        "b > g + s^2/2 + c/(1 + c)",
    ),
    "jumps": (
        '[jumps.z]\nrate = "c"\nchanges = { I = "-0.8*I" }\ncompensated = true\n',
        "",
        "b > g + s^2/2",
        "b > g + s^2/2 - c*(ln(0.2) + 0.8)",
    ),
    "pulses": (
        '[pulses.p]\nevery = "1/c"\nchanges = { I = "-0.8*I" }\n',
        "",
        "b > g + s^2/2 + 0.8*c",
        "b > g + s^2/2 - c*ln(0.2)",
    ),
    "delay": ("", " - b*I + b*exp(-c)*I(t - c)", "b > g + s^2/2", "b*exp(-c) > g + s^2/2"),
    "stratonovich": ('calculus = "stratonovich"\n', " - c*I", "b + s^2/2 > g + c", "b > g + c"),
}
FURTHER_TERMS = tuple(_FURTHER_TERMS)


def planted_with(term):
    """A paper whose theorem `false` gets that term wrong, and whose theorem `true` does not."""
    tables, further, false, true = _FURTHER_TERMS[term]
    text = 'format = 1\nid = "planted"\ntitle = "Planted"\ndisease = { infected = ["I"] }\n'
    text += "parameters = { b = 3, g = 1, s = { value = 0.2, max = 1.5 }, c = { value = 0.3, min = 0.1, max = 2 } }\n"
    text += f'variables.I = {{ start = 0.1, drift = "b*I*(1 - I) - g*I{further}", noise = {{ B = "s*I" }} }}\n{tables}'
    persists = 'kind = "persists", of = "I"'
    return text + theorem("false", [false], persists) + theorem("true", [true], persists)
