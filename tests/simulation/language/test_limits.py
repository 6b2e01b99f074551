"""The limits that a file can pass and still load."""

import pytest

from epinoise.service.catalogue import BUILT_IN
from epinoise.service.file_checks import remarks_on
from epinoise.simulation.language.document import ModelFileError
from epinoise.simulation.language.loader import load_model
from support import CASES, HEADER, claims, equations, model_of, parameters

CORE = '[parameters]\na = 1\n[variables.N]\nstart = 1\ndrift = "-a * N"\n'
THEOREM = '[[theorems]]\nid = "x"\n'
LAW = '[[laws]]\nvariable = "N"\nfamily = "gamma"\nshape = 1\nscale = 1\n'


def repeated(pattern, count):
    return "".join(pattern.replace("#", str(index)) for index in range(count))


def chain(length, arguments=""):
    links = "".join(f'"d{n + 1}{arguments}" = "d{n}{arguments} + 1"\n' for n in range(1, length))
    return f'{CORE}[definitions]\n"d1{arguments}" = "a"\n{links}'


def warnings(body):
    """Each with the text of its line."""
    lines = (HEADER + body).split("\n")
    return [(lines[problem.line - 1], problem.message) for problem in model_of(body).over_limits]


@pytest.mark.parametrize(
    ("place", "before", "entry", "after", "kept"),
    [
        ("theorems", "", '[[theorems]]\nid = "t#"\n', "", lambda model: model.theorems),
        ("presets", "", "[presets.p#]\n", "", lambda model: model.presets),
        ("laws", "", LAW, "", lambda model: model.laws),
        ("remarks", "", '[[remarks]]\ntext = ""\n', "", lambda model: model.remarks),
        ("notes", "", '[[notes]]\ntext = ""\n', "", lambda model: model.notes),
        ("summary", "[summary]\n", "s# = []\n", "", lambda model: model.summary),
        ("summary.s", "[summary]\ns = [", '{ text = "" },', "]", lambda model: model.summary[0]),
        ("presets.p.printed", "[presets.p.printed]\n", '"a+#" = "1"\n', "", lambda model: model.presets["p"].printed),
        ("theorems.shows", THEOREM + "shows = [", '"a > #",', "]", lambda model: model.theorems["x"].shows),
        ("laws.when", LAW + "when = [", '"a > #",', "]", lambda model: model.laws[0].when),
        ("disease.infected", "[disease]\ninfected = [", '"N",', "]", lambda model: model.disease.infected),
    ],
)
def test_a_list_of_101_loads_whole_with_a_warning(place, before, entry, after, kept):
    assert not model_of(CORE + before + repeated(entry, 100) + after).over_limits
    model = model_of(CORE + before + repeated(entry, 101) + after)
    assert len(kept(model)) == 101
    assert [problem.message for problem in model.over_limits] == [f"{place} has 101 entries, and the limit is 100."]


def test_a_preset_can_set_every_parameter_and_start():
    values = "[presets.p.values]\ninit_N = 2\n" + repeated("p# = 2\n", 100)
    assert not warnings(equations(N=(1, "-N")) + "[parameters]\n" + repeated("p# = 1\n", 100) + values)


def test_claims_and_corrections_count_together():
    def body(corrections):
        second = '[[theorems]] # y\nid = "y"\ncorrections = [' + '{ text = "" },' * corrections + "]"
        return CORE + claims(*['kind = "stationary"'] * 60) + second

    assert not warnings(body(40))
    text = "The theorems have 101 claims and corrections in all, and the limit is 100."
    assert warnings(body(41)) == [("[[theorems]] # y", text)]


def test_hypotheses_count_with_those_that_are_extended():
    def body(own):
        first, second = (repeated('"a > #",', count) for count in (60, own))
        return f'{CORE}{THEOREM}hypotheses = [{first}]\n[[theorems]]\nid = "y"\nextends = "x"\nhypotheses = [{second}]'

    assert not warnings(body(40))
    assert [message[:20] for _, message in warnings(body(41))] == ["y has 101 hypotheses"]


@pytest.mark.parametrize("arguments", ["", "(a)"])
def test_a_chain_of_definitions(arguments):
    def used(length):
        return chain(length, arguments) + f'[quantities]\nq = "d{length}{arguments}"\n'

    assert not warnings(used(10))
    text = "Definitions nest 11 deep here, and the limit is 10."
    assert warnings(used(11)) == [(f'"d11{arguments}" = "d10{arguments} + 1"', text)]
    assert len(warnings(chain(12, arguments))) == 2
    for body in (used(12), chain(13, arguments)):
        with pytest.raises(ModelFileError, match="Definitions can nest"):
            model_of(body)


def test_definitions_nest_through_their_arguments_too():
    def body(depth):
        return f'{CORE}[definitions]\n"f(x)" = "x + 1"\n[quantities]\nq = "{"f(" * depth}a{")" * depth}"\n'

    assert not warnings(body(10))
    ((line, message),) = warnings(body(11))
    assert (line[:4], message) == ("q = ", "Definitions nest 11 deep here, and the limit is 10.")


def test_an_argument_with_the_name_of_a_definition_is_no_use_of_it():
    assert not warnings(chain(10) + '"f(d10)" = "d10"\n')


def test_each_use_of_a_definition_counts_towards_the_thousand():
    def body(uses):
        definitions = f'[definitions]\none = "1"\nmany = "max({",".join(["one"] * 99)})"\n'
        return f'{CORE}{definitions}[quantities]\nq = "{"+".join(["many"] * uses)}"\n'

    assert not warnings(body(10))
    with pytest.raises(ModelFileError, match="be used 1000 times"):
        model_of(body(11))


def test_a_power_that_arguments_make():
    def body(number):
        return f'{CORE}[definitions]\n"f(x)" = "a^(x * x)"\n[quantities]\nq = "f({number})"\n'

    assert not warnings(body(10))
    assert warnings(body(11)) == [('q = "f(11)"', "Written out, this has a power of 121, and the limit is 100.")]


def test_a_long_side_of_a_condition():
    def body(length):
        return f'{CORE}{THEOREM}hypotheses = ["a > 0.{"1" * (length - 2)}"]\n'

    assert not warnings(body(1000))
    assert "has 1,001 characters" in warnings(body(1001))[0][1]


def test_the_parts_of_all_expressions_together():
    def body(theorems):
        hypotheses = repeated('"d > #",', 100)  # each has 402 parts
        return f'{CORE}[definitions]\nd = "max({",".join("a" * 399)})"\n' + repeated(
            f'[[theorems]]\nid = "t#"\nhypotheses = [{hypotheses}]\n', theorems
        )

    assert not warnings(body(4))
    assert ["200,000 parts" in message for _, message in warnings(body(5))] == [True]


def test_a_text_that_would_be_too_large_for_a_file():
    assert warnings(CORE + "#" * (100_001 - len(HEADER + CORE))) == [
        ("format = 1", "The file has 100,001 bytes, and the limit is 100,000.")
    ]


def test_a_key_of_endless_dots_is_refused_before_it_is_parsed():
    with pytest.raises(ModelFileError, match="line 4: This key has too many dots"):
        model_of("a." * 2000 + "a = 1\n" + parameters(a=1))


def test_the_check_prints_the_warnings():
    lines = remarks_on(model_of(CORE + repeated("[presets.p#]\n", 101)), "own.toml")
    assert lines[0] == "own.toml, line 9: warning: presets has 101 entries, and the limit is 100."


@pytest.mark.parametrize("file", sorted([*BUILT_IN.glob("*.toml"), *CASES.glob("*.toml")]), ids=lambda file: file.stem)
def test_our_own_files_are_within_the_limits(file):
    assert load_model(file).over_limits == ()
