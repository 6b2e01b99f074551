"""How regimes, jumps, pulses and delays are read, refused and written out."""

import pytest

from epinoise.service.catalogue import checked_model
from epinoise.service.file_checks import warnings_on
from epinoise.simulation.language.document import ModelFileError
from epinoise.simulation.language.lines import lines_of
from epinoise.simulation.language.notation import PlainText
from epinoise.simulation.system.from_model import system_of
from support import HEADER, STRATONOVICH, claims, equations, individuals, jump, model_of, parameters, pulse, regime

TWO = regime("r", [0, 1], [2, 0])
UNIFORM = 'law = "uniform", low = 0, high = 1'
PEOPLE = individuals({"X": 5}, a=("X>", "X"))


def one(drift="-X"):
    return equations(X=(1, drift))


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (one("r(1, 2, 3)") + TWO, "one value for each of its 2 states"),
        (one("r*X") + TWO, "r is a regime"),
        (one() + regime("r", [0.9, 0.1], [0.2, 0.8]), "rates, and no probabilities"),
        (one() + regime("r", [0, 1], [2]), "2 rows of 2 rates"),
        (one() + regime("r", [0, "X"], [2, 0]), "cannot use X"),
        (one() + regime("r", [0, -1], [2, 0]), "a rate of the regime “r” is negative"),
        (one() + TWO + '[quantities]\nq = "r(1, 2)"', "Write expected(…)"),
        (one() + TWO + claims('kind = "persists", of = "r(1, 2)*X"'), "cannot depend on the regime r"),
        (one("g*X") + jump("g", 1, UNIFORM, X="g"), "g is the size of a jump"),
        (one() + jump("g", "X", X="1"), "cannot use X"),
        (one() + jump("g", 1, X="g"), "g stands for the size, so it needs one"),
        (one() + jump("g", 1, 'law = "gauss", mean = 0', X="g"), "uniform, normal, exponential, discrete"),
        (one() + jump("g", 1, 'law = "normal", mean = 0, std = 1', X="g"), "Did you mean sd?"),
        (one() + jump("g", 1, 'law = "discrete", values = [1, 2], weights = [1]', X="g"), "one weight for each"),
        (one() + jump("g", 1, 'law = "exponential", mean = 2', True, X="exp(g)"), "no mean that could be compensated"),
        (one() + jump("g", 1), "changes nothing"),
        (one() + '[jumps]\nrate = 1\nchanges = { X = "1" }', "needs a name"),
        (one() + '[pulses.v]\nchanges = { X = "1" }', "either every"),
        (one() + pulse("v", [-1], X="1"), "a time of the pulse “v” is negative"),
        (one() + pulse("v", 1, X="1") + "sets = { X = 2 }", "both changes and sets X"),
        (one() + pulse("v", 1, Y="1"), "“Y” is not a known key"),
        (one("X(t + 1)"), "cannot read the future"),
        (one("X(t/2)"), "where tau is constant"),
        (one("X(t - X)"), "where tau is constant"),
        (one("X(t - lag)"), "lag is not defined"),
        (one() + claims('kind = "persists", of = "X(t - 1)"'), "cannot use a delay"),
        ('calculus = "itô"\n' + one(), "ito, stratonovich"),
        (PEOPLE + jump("g", 1, X="1"), "Jumps do not work with individuals"),
        (STRATONOVICH + PEOPLE, "Stratonovich noise does not work with individuals"),
        (PEOPLE.replace('rate = "X"', 'rate = "X(t - 1)"'), "Delays do not work with individuals"),
    ],
)
def test_a_mistake_is_named(body, words):
    with pytest.raises(ModelFileError) as error:
        checked_model(HEADER + body, "model.toml")
    assert words in str(error.value)


def test_the_diagonal_can_be_minus_the_rest_of_its_row():
    bodies = [one("r(1, 2)") + regime("r", [a, "nu"], [2, b]) + parameters(nu=1) for a, b in ((0, 0), ("-nu", -2))]
    assert system_of(model_of(bodies[0])).equations == system_of(model_of(bodies[1])).equations


def test_a_definition_can_be_delayed_and_can_hold_a_delay():
    definitions = '[definitions]\nN = "X*cos(t)"\n"past(d)" = "X(t - d)"\nunused = "X(t - 9)"\n'
    short, long = (
        model_of(one(drift) + definitions) for drift in ("N(t - 1) - past(2)", "X(t - 1)*cos(t - 1) - X(t - 2)")
    )
    assert short.variables["X"].drift.tree == long.variables["X"].drift.tree and len(short.delays) == 2


def test_each_is_written_as_papers_write_it():
    body = STRATONOVICH + equations(X=(1, "r(1, 2)*X(t - tau)", {"B": "X"})) + TWO + parameters(tau=1)
    model = model_of(body + jump("g", 3, UNIFORM, True, X="-g*X") + pulse("v", "tau", X="-X/2"))
    assert [line.replace("\u2009", " ") for line in lines_of(model, PlainText(model.symbols))] == [
        "dX = r(1, 2) X(t − τ) dt + X ∘ dB − ∫ g X Ñ[g](dt, d g)",
        "X(t⁺) = X − X/2 at t = τ, 2 τ, …",
        "N[g] at the rate 3, g is uniform from 0 to 1",
        "r(t) ∈ {state 1, state 2} with the generator [−1, 1; 2, −2]",
    ]


@pytest.mark.parametrize(("change", "warns"), [("(1 - p)*X", True), ("X + p", True), ("-p*X", False)])
def test_a_new_value_under_changes_is_warned_of(change, warns):
    problems = warnings_on(model_of(one() + pulse("v", 1, X=change) + parameters(p=0.3)))
    assert any("under sets" in problem.message for problem in problems) == warns
