"""From a seed to a model that is well away from its thresholds."""

import random
from dataclasses import dataclass, replace

from .claims import draw_claims
from .compartments import draw_compartments
from .design import draw_design
from .draws import chance, log_uniform, rounded
from .equilibria import disease_free_state, endemic_state
from .facts import facts_of
from .generated import Generated, Variable
from .invasion import Linearisation, invasion_bounds, linearise, reproduction_number
from .noise import add_noise

MARGIN = 0.15


@dataclass(frozen=True)
class Answers:
    disease_free: dict
    endemic: dict | None
    linear: Linearisation
    r0: float
    invasion: tuple  # a lower and an upper bound
    persists: bool


def generate(seed):
    rng = random.Random(seed)
    design, answers = draw_design(rng), None
    while answers is None:
        model = draw_compartments(rng, design)
        disease_free = disease_free_state(model)
        _scale_transmission(rng, model, disease_free)
        add_noise(rng, model)
        answers = _answers_if_clear(model, disease_free)

    resting = {model.noisy_rate.variable: model.noisy_rate.rest} if model.noisy_rate else {}
    low, high = answers.invasion
    return Generated(
        kind=f"{design}; {_fate_in_words(design, answers)}",
        r0=answers.r0,
        disease_free=_with_names(disease_free | resting),
        endemic=answers.endemic and _with_names(answers.endemic | resting),
        totals=[tuple(map(str, group.classes)) for group in model.groups if group.births is None],
        invasion_rate=low if low == high and not design.root_noise else None,
        id=f"generated-{seed}",
        parameters=_with_names(model.parameters),
        season=model.season_formula,
        variables=_with_names({name: _variable(model, name) for name in model.start}),
        infected=tuple(map(str, model.infected)),
        claims=draw_claims(rng, facts_of(model, answers)),
        horizon=rounded(max(100 / model.recovery_rate, 3 * (model.period or 0)), 2),
        step=rounded(0.05 / _fastest_rate(model, answers.linear), 1),
    )


def _scale_transmission(rng, model, disease_free):
    """R0 is proportional to a factor on every β."""
    wanted = log_uniform(rng, 1.2, 5) if chance(rng, 0.65) else log_uniform(rng, 0.3, 0.84)
    factor = wanted / reproduction_number(model, linearise(model, disease_free))
    for name, quantity in model.parameters.items():
        if str(name).startswith("beta"):
            model.parameters[name] = replace(quantity, value=rounded(factor * quantity.value))


def _answers_if_clear(model, disease_free):
    """None near a threshold, and where the bounds do not settle the fate of the disease."""
    design, linear = model.design, linearise(model, disease_free)
    r0 = reproduction_number(model, linear)
    if abs(r0 - 1) < MARGIN:
        return None
    invades = invasion_bounds(model, linear, 1 / (1 + MARGIN))[0] > 0
    if not invades and invasion_bounds(model, linear, 1 / (1 - MARGIN))[1] >= 0:
        return None
    if design.treatment == "saturated" and (r0 < 1 or not invades) and _may_outlast_treatment(model, disease_free):
        return None
    has_equilibrium = r0 > 1 and not design.forcing and not design.burns_out
    return Answers(
        disease_free=disease_free,
        endemic=endemic_state(model, disease_free) if has_equilibrium else None,
        linear=linear,
        r0=r0,
        invasion=invasion_bounds(model, linear),
        persists=invades and not design.burns_out and not design.root_noise,
    )


def _may_outlast_treatment(model, disease_free):
    """Saturation can take the treatment away and so keep up a disease that cannot invade: a backward bifurcation."""
    untreated = replace(model, flows=[flow for flow in model.flows if str(flow.target) != "H"])
    r0 = max(reproduction_number(model, linearise(extreme, disease_free)) for extreme in (untreated, model))
    # At the peak of the season, since a comparison must hold however the treatment varies within a period.
    return r0 * model.season.max() / model.season.mean() > 1 - MARGIN


def _fate_in_words(design, answers):
    if answers.persists:
        return "persists"
    if design.burns_out:
        return "burns out"
    return "ends by chance" if answers.invasion[0] > 0 else "dies out"


def _fastest_rate(model, linear):
    exits = [model.value(model.exit_rate(name)) for name in model.classes]
    # Not the entries of F, which depend on how the sizes of the groups compare.
    infection = reproduction_number(model, linear) * linear.transfers.diagonal().max()
    return float(max(*exits, infection, linear.variances.max(), 3 * model.recovery_rate))


def _variable(model, name):
    noise = {motion: (term,) for motion, term in model.noise[name].items()}
    return Variable(model.start[name], tuple(model.drift_terms(name)), noise)


def _with_names(by_symbol):
    return {str(symbol): value for symbol, value in by_symbol.items()}
