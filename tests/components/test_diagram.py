"""The compartment diagram: that its arrows are the equations, and that nothing in it lies on anything else."""

from itertools import combinations

import numpy as np
import pytest

from epinoise.components.views.diagram.drawing import drawing_of
from epinoise.components.views.diagram.typesetting import Typesetter
from epinoise.components.views.diagram.view import diagram
from epinoise.simulation.language.evaluate import evaluate
from epinoise.simulation.language.expressions import parse
from epinoise.simulation.language.notation import PlainText
from support import CASES, MODELS, assert_mean, case, equations, individuals, model_of, parameters, scenario_of

TWELVE = equations(
    "E P A I H Ev Iv",
    S=(9990, "-force*S - a*S + b*R - c*S + d*Q"),
    E=(10, "force*S - e*E"),
    P=(0, "e*E - f*P"),
    A=(0, "p*f*P - g*A"),
    I=(0, "(1 - p)*f*P - (g + h)*I"),
    H=(0, "h*I - (k + m)*H"),
    R=(0, "g*(A + I + Iv) + k*H - b*R"),
    D=(0, "m*H"),
    Q=(0, "c*S - d*Q"),
    V=(0, "a*S - q*force*V"),
    Ev=(0, "q*force*V - e*Ev"),
    Iv=(0, "e*Ev - g*Iv"),
)
TWELVE += '[definitions]\nforce = "(P + A + I + Iv)/20000"\n' + parameters(**dict.fromkeys("abcdefghkmpq", 0.1))
PAIRS = individuals(
    {"P": 20, "Q": 0}, a=({"P": -2, "Q": 1}, "P*(P - 1)"), b=({"P": 2, "Q": -1}, "Q"), c=({"P": 5}, "1")
)
NAMES = [*MODELS, "basics~closed-sir", "twelve", "pairs", *sorted(path.stem for path in CASES.glob("*.toml"))]


def scenario_named(service, name):
    own = {"twelve": TWELVE, "pairs": PAIRS}
    if name in own:
        return scenario_of(model_of(own[name]))
    return scenario_of(service.model(name) if name in service.catalogue else case(name))


def in_words(service, scenario):
    notation = PlainText(scenario.model.symbols)
    return {
        (one.source, one.target): notation.of(one.written).replace("\u2009", "") for one in service.arrows(scenario)
    }


@pytest.mark.parametrize("name", NAMES)
def test_the_arrows_add_up_to_the_drifts(service, name):
    scenario = scenario_named(service, name)
    random = np.random.default_rng(0)
    state = {
        box: (start or 1) * random.uniform(0.1, 2, 9)
        for box, start in zip(scenario.model.variables, scenario.constants.start, strict=True)
    }
    at = scenario.constants.at({**state, "t": random.uniform(0, 50, 9)})
    for box, variable in scenario.model.variables.items():
        parts = [
            evaluate(arrow.rate, at) * np.ones(9) * dict(arrow.changes).get(box, 1 if box == arrow.target else -1)
            for arrow in service.arrows(scenario)
            if box in (arrow.source, arrow.target)
        ]
        assert np.all(np.abs(sum(parts) - evaluate(variable.drift.tree, at)) <= 1e-9 * sum(map(np.abs, parts)))


@pytest.mark.parametrize(
    ("name", "arrows"),
    [
        ("nonlinear-sir", {"S": "μA", "SI": "Sf(I)", "IR": "γI", "S.": "μS", "I.": "(k − γ)I", "R.": "μR"}),
        (
            "saturated-sirs",
            {"S": "b", "SI": "kSI/(1 + αI)", "IR": "μI", "RS": "γR", "S.": "dS", "I.": "dI", "R.": "dR"},
        ),
    ],
)
def test_a_paper_s_arrows_are_those_that_it_draws(service, name, arrows):
    found = in_words(service, scenario_named(service, name))
    assert {(source or "") + (target or "."): text for (source, target), text in found.items()} == arrows


def test_births_are_no_transfer_and_a_split_leaves_nothing_over(service):
    body = equations(
        S=(9, "mu*N - beta*S*I/N - mu*S"),
        I=(1, "beta*S*I/N - (gamma + mu)*I"),
        R=(0, "p*gamma*I"),
        D=(0, "(1 - p)*gamma*I"),
    )
    model = model_of(body + '[definitions]\nN = "S + I + R"\n' + parameters(mu=0.1, beta=1, gamma=0.1, p=0.3))
    assert in_words(service, scenario_of(model)) == {
        (None, "S"): "μN",
        ("S", "I"): "βSI/N",
        ("S", None): "μS",
        ("I", "R"): "pγI",
        ("I", "D"): "(1 − p)γI",
        ("I", None): "μI",
    }


def test_a_product_of_many_brackets_is_one_arrow(service):
    product = "*".join(f"(I + {k}*b)" for k in range(2, 9))  # multiplied out it has 128 terms
    (arrow,) = service.arrows(scenario_of(model_of(equations(I=(1, product)) + parameters(b=1))))
    assert evaluate(arrow.rate, {"I": 0, "b": 1}) == 2 * 3 * 4 * 5 * 6 * 7 * 8


@pytest.mark.parametrize("name", NAMES)
def test_nothing_lies_on_anything_else(service, name):
    scenario = scenario_named(service, name)
    drawing = drawing_of(scenario.model, service.arrows(scenario))
    boxes = [(np.array(box.middle), np.array(box.size) / 2) for box in drawing.boxes]
    labels = []
    for arrow in drawing.arrows:
        half = (
            np.array([max(40, *(line.width for line in arrow.lines)), 14 + sum(line.height for line in arrow.lines)])
            / 2
        )
        labels.append((np.add(arrow.label_top, [0, half[1]]), half))
    for (first, first_half), (second, second_half) in combinations(boxes + labels, 2):
        assert np.any(np.abs(first - second) >= first_half + second_half)
    share = np.linspace(0, 1, 50)[:, None]
    for start, control, end in (np.array(arrow.curve) for arrow in drawing.arrows):
        points = (1 - share) ** 2 * start + 2 * share * (1 - share) * control + share**2 * end
        assert all(np.any(np.abs(points - middle) >= half, axis=1).all() for middle, half in boxes + labels)


def test_the_numbers_are_means_at_the_chosen_time(service):
    model = model_of(individuals({"X": 1000, "Y": 0}, T=2, decay=("X>Y", "X")))
    views = [diagram(service, scenario_of(model, view_time=time)).result() for time in (0, 1)]
    counts = service.all_paths(scenario_of(model)).result().found
    left = counts.states[0, counts.t == 1][0]
    assert_mean(left, 1000 / np.e)
    assert [view.rates for view in views] == [["1000"], [f"{left.mean():.0f}"]]
    assert [view.widths[0] ** 2 for view in views] == pytest.approx([1, left.mean() / 1000])


def test_a_rate_is_set_with_a_fraction_a_power_and_an_index():
    (line,) = Typesetter({"beta_w": "β_w", "I": "I", "h": "h"}).lines(parse("beta_w*exp(I)/(1 + I^h)"))
    assert line.top[:2] == [("β", True, 0), ("w", False, -1)] and not line.top[2].is_italic
    assert line.bottom == [("1 + ", False, 0), ("I", True, 0), ("h", True, 1)]
