import pytest

from epinoise.simulation.language.expressions import parse
from epinoise.simulation.system.equations import Sign
from epinoise.simulation.system.from_model import system_of
from epinoise.simulation.system.terms import BrownianNoise, Drift
from support import model_of


def system(drift, noise="0", more=""):
    return system_of(model_of(f'[variables.X]\nstart = 1\ndrift = "{drift}"\nnoise = {{ B = "{noise}" }}\n{more}'))


def test_a_file_becomes_typed_terms_and_the_signs_of_the_names_that_they_use():
    more = """[parameters]
unused = 1
a = { value = 1, above = 0 }
b = 1
c = -1
[quantities]
square = "c^2"
gap = "a - b"
[definitions]
loss = "gap * X"
"""
    equations = system("a + b - loss", "square * c * X", more).equations
    assert equations.terms == (
        Drift({"X": 1}, parse("a + b - gap * X")),
        BrownianNoise("X", "B", parse("square * c * X")),
    )
    signs = {"a": Sign.POSITIVE, "b": Sign.NONNEGATIVE, "c": Sign.ANY, "square": Sign.NONNEGATIVE, "gap": Sign.ANY}
    assert equations.constants == signs


@pytest.mark.parametrize(
    ("drift", "noise", "more", "expected"),
    [
        ("X * (1 - X)", "X * (1 - X)", "", {"has_proportional_noise", "is_proportional", "has_smooth_noise"}),
        ("1 - X", "X", "", {"has_proportional_noise", "has_smooth_noise"}),
        ("-X", "X^1.5", "", {"has_proportional_noise", "is_proportional"}),
        ("-X", "sqrt(X)", "", {"has_root_noise"}),
        ("-X", "1", "", {"has_smooth_noise"}),
        ("-X", "X", "at_least = -1", {"has_smooth_noise", "may_start_negative"}),
    ],
)
def test_a_variables_traits_follow_from_the_form_of_its_equation(drift, noise, more, expected):
    traits = system(drift, noise, more).traits.variables["X"]
    names = ("has_proportional_noise", "is_proportional", "has_smooth_noise", "has_root_noise", "may_start_negative")
    assert {name for name in names if getattr(traits, name)} == expected


@pytest.mark.parametrize(
    ("drift", "noise", "is_forced"), [("-X", "X", False), ("cos(t) - X", "X", True), ("-X", "t * X", True)]
)
def test_forcing(drift, noise, is_forced):
    assert system(drift, noise).traits.is_forced is is_forced


def test_equal_equations_are_understood_once():
    first, second = system("X - X^3"), system("X - X^3", more="# another file")
    assert first is not second
    assert (first.traits is second.traits, first.symbolic is second.symbolic) == (True, True)
