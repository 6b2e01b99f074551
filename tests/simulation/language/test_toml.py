"""Model files are TOML 1.1 on every Python, and a mistake gets its own line."""

import pytest

from epinoise.service.excerpts import without_comments
from epinoise.simulation.language.document import ModelFileError
from epinoise.simulation.language.toml_lines import lines_by_path
from epinoise.simulation.language.toml_text import content_of
from support import HEADER, ROOT, model_of

ON_SEVERAL_LINES = """\
[parameters]
beta = {  # a comment with a }
    value = 2,
    label = "\\x41 rate",
}
value = { value = 1, }
[variables]
I = {
    start = 1,
    drift = "beta * I - value * I",
    noise = {
        B = "0.1 * I"
    }
}
"""


def problems_of(body):
    """With lines that are counted within the body."""
    with pytest.raises(ModelFileError) as caught:
        model_of(body)
    return [(problem.line - HEADER.count("\n"), problem.message) for problem in caught.value.problems]


@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_braces_span_lines_and_take_a_last_comma(ending):
    model = model_of(ON_SEVERAL_LINES.replace("\n", ending))
    assert model.parameters["beta"].label == "A rate"
    assert content_of(without_comments(model))["parameters"] == {
        "beta": {"value": 2, "label": "A rate"},
        "value": {"value": 1},
    }


@pytest.mark.parametrize(
    ("right", "wrong", "line", "words"),
    [
        ("value = 2", "value = true", 3, "value"),
        ("value = 1,", "value = 1, mni = 0", 6, "mni"),
        ("0.1 * I", "0.1 * J", 12, "J is not defined"),
        ("start = 1,", "start = 1", 9, "A comma is missing"),
        ("value = 1, }", "value = 1,", 6, "A closing } is missing"),
        ("value = 1, }", "value = 1", 6, "A closing } is missing"),
        ('"\n    }', '"', 8, "A closing } is missing"),
        ('rate",', "rate,", 4, "A closing quote is missing"),
        ("value = 2,", "value = 2,5,", 3, "decimal point"),
        ("value = 2,", "value = " + "[" * 600 + "]" * 600 + ",", None, ""),
    ],
)
def test_a_mistake_within_braces_gets_its_own_line(right, wrong, line, words):
    assert ON_SEVERAL_LINES.count(right) == 1
    found_line, message = problems_of(ON_SEVERAL_LINES.replace(right, wrong))[0]
    assert words in message and line in (found_line, None)


def test_a_pasted_quote_that_hides_a_brace_in_a_comment_is_still_mended():
    assert content_of('a = { b = "x”, c = "# y" }\nd = 1') == {"a": {"b": "x", "c": "# y"}, "d": 1}


def test_a_bracket_in_pasted_quotes_moves_no_line():
    body = '[parameters]\nb = { value = 1, label = “it’s [0, 1)” }\n[variables.I]\nstart = 1\ndrift = "J"\n'
    assert [line for line, _ in problems_of(body)] == [5]


def test_each_kind_of_key_is_found():
    text = '''\
about = """
[not.a.table]
nor = "a key" \\""" ""x""""
"a.\\u0062" . 'c' = 1979-05-27 07:32
list = [
    [1.5, 2],  # [
    ["x"]
    , { k = 1 },
]
[[t]]
[[t]]
[[t.u]]
[t.u.v]
w = \'\'\'\'
x = 1\'\'\'\'
y = {}
'''
    assert lines_by_path(text) == {
        ("about",): 1,
        **dict.fromkeys([("a.b",), ("a.b", "c")], 4),
        ("list",): 5,
        **dict.fromkeys([("list", 0), ("list", 0, 0), ("list", 0, 1)], 6),
        **dict.fromkeys([("list", 1), ("list", 1, 0)], 7),
        **dict.fromkeys([("list", 2), ("list", 2, "k")], 8),
        **dict.fromkeys([("t",), ("t", 0)], 10),
        ("t", 1): 11,
        **dict.fromkeys([("t", 1, "u"), ("t", 1, "u", 0)], 12),
        ("t", 1, "u", 0, "v"): 13,
        ("t", 1, "u", 0, "v", "w"): 14,
        ("t", 1, "u", 0, "v", "y"): 16,
    }


def paths_in(content, path=()):
    entries = content.items() if isinstance(content, dict) else enumerate(content) if isinstance(content, list) else ()
    return {found for key, entry in entries for found in ((*path, key), *paths_in(entry, (*path, key)))}


def test_the_lines_are_those_of_what_the_parser_reads():
    files = [file for folder in ("simulation", "service", "examples") for file in (ROOT / folder).rglob("*.toml")]
    assert len(files) > 20
    for text in (file.read_text("utf-8") for file in files):
        found, lines = lines_by_path(text), text.split("\n")
        assert found.keys() == paths_in(content_of(text))
        assert all(path[-1] in lines[line - 1] for path, line in found.items() if isinstance(path[-1], str))
