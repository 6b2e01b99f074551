"""What a file is refused for, and the large files that releases have loaded, which must go on loading."""

import pytest

from epinoise.simulation.language.document import ModelFileError
from epinoise.simulation.language.evaluate import evaluate
from support import claims, equations, model_of, parameters

CORE = '[parameters]\na = 1\n[variables.N]\nstart = 1\ndrift = "-a * N"\n'
THEOREM = '[[theorems]]\nid = "x"\n'
LAW = '[[laws]]\nvariable = "N"\nfamily = "gamma"\nshape = 1\nscale = 1\n'


def repeated(pattern, count):
    return "".join(pattern.replace("#", str(index)) for index in range(count))


def chain(length, arguments=""):
    links = "".join(f'"d{n + 1}{arguments}" = "d{n}{arguments} + 1"\n' for n in range(1, length))
    return f'{CORE}[definitions]\n"d1{arguments}" = "a"\n{links}'


def value_of_q(body):
    """Where a is 1."""
    return evaluate(model_of(body).quantities["q"].formula.tree, {"a": 1.0})


@pytest.mark.parametrize(
    ("before", "entry", "after", "kept"),
    [
        ("", '[[theorems]]\nid = "t#"\n', "", lambda model: model.theorems),
        ("", "[presets.p#]\n", "", lambda model: model.presets),
        ("", LAW, "", lambda model: model.laws),
        ("", '[[remarks]]\ntext = ""\n', "", lambda model: model.remarks),
        ("", '[[notes]]\ntext = ""\n', "", lambda model: model.notes),
        ("[summary]\n", "s# = []\n", "", lambda model: model.summary),
        ("[summary]\ns = [", '{ text = "" },', "]", lambda model: model.summary[0]),
        ("[presets.p.printed]\n", '"a+#" = "1"\n', "", lambda model: model.presets["p"].printed),
        (THEOREM + "shows = [", '"a > #",', "]", lambda model: model.theorems["x"].shows),
        (LAW + "when = [", '"a > #",', "]", lambda model: model.laws[0].when),
        ("[disease]\ninfected = [", '"N",', "]", lambda model: model.disease.infected),
    ],
)
def test_a_list_of_101_loads_whole(before, entry, after, kept):
    assert len(kept(model_of(CORE + before + repeated(entry, 101) + after))) == 101


def test_a_preset_can_set_every_parameter_and_start():
    values = "[presets.p.values]\ninit_N = 2\n" + repeated("p# = 2\n", 100)
    model = model_of(equations(N=(1, "-N")) + "[parameters]\n" + repeated("p# = 1\n", 100) + values)
    assert list(model.presets["p"].values.values()) == [2] * 101


def test_101_claims_and_corrections_load_whole():
    second = '[[theorems]]\nid = "y"\ncorrections = [' + '{ text = "" },' * 41 + "]"
    assert len(model_of(CORE + claims(*['kind = "stationary"'] * 60) + second).claims) == 101


def test_101_hypotheses_with_those_that_are_extended_load_whole():
    first, second = (repeated('"a > #",', count) for count in (60, 41))
    body = f'{CORE}{THEOREM}hypotheses = [{first}]\n[[theorems]]\nid = "y"\nextends = "x"\nhypotheses = [{second}]'
    assert len(model_of(body).theorems["y"].hypotheses.conditions) == 101


@pytest.mark.parametrize("arguments", ["", "(a)"])
def test_a_chain_of_definitions(arguments):
    def used(length):
        return chain(length, arguments) + f'[quantities]\nq = "d{length}{arguments}"\n'

    assert value_of_q(used(11)) == 11
    assert len(model_of(chain(12, arguments)).definitions) == 12
    for body in (used(12), chain(13, arguments)):
        with pytest.raises(ModelFileError, match="Definitions can nest 11 deep"):
            model_of(body)


def test_a_definition_can_be_its_own_argument_many_times():
    assert value_of_q(f'{CORE}[definitions]\n"f(x)" = "x + 1"\n[quantities]\nq = "{"f(" * 20}a{")" * 20}"\n') == 21


def test_an_argument_with_the_name_of_a_definition_is_no_use_of_it():
    assert value_of_q(chain(11) + '"f(d11)" = "d11"\n[quantities]\nq = "f(a)"\n') == 1


def test_each_use_of_a_definition_counts_towards_the_thousand():
    def body(uses):
        definitions = f'[definitions]\none = "1"\nmany = "max({",".join(["one"] * 99)})"\n'
        return f'{CORE}{definitions}[quantities]\nq = "{"+".join(["many"] * uses)}"\n'

    assert value_of_q(body(10)) == 10
    with pytest.raises(ModelFileError, match="be used 1000 times"):
        model_of(body(11))


def test_arguments_can_make_a_power_of_over_100():
    assert value_of_q(f'{CORE}[definitions]\n"f(x)" = "(2 * a)^(x * x)"\n[quantities]\nq = "f(11)"\n') == 2.0**121


def test_a_side_of_a_condition_can_have_over_1000_characters():
    text = "a > 0." + "1" * 999
    (condition,) = model_of(f'{CORE}{THEOREM}hypotheses = ["{text}"]\n').theorems["x"].hypotheses.conditions
    assert condition.text == text


def test_expressions_of_200_000_parts_in_all_load_whole():
    hypotheses = repeated('"d > #",', 100)  # each has 402 parts
    theorems = repeated(f'[[theorems]]\nid = "t#"\nhypotheses = [{hypotheses}]\n', 5)
    model = model_of(f'{CORE}[definitions]\nd = "max({",".join("a" * 399)})"\n{theorems}')
    assert [len(theorem.hypotheses.conditions) for theorem in model.theorems.values()] == [100] * 5


def test_a_key_of_endless_dots_is_refused_before_it_is_parsed():
    with pytest.raises(ModelFileError, match="line 4: This key has too many dots"):
        model_of("a." * 2000 + "a = 1\n" + parameters(a=1))
