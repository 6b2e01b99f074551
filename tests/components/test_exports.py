"""The theorem table goes through the real pdflatex, and the script through a Python of its own."""

import json
import os
import re
import subprocess
import sys
import unicodedata
from dataclasses import replace

import pytest
from flask import Flask
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from epinoise.components.http import downloads
from epinoise.components.http.api import blueprint as api_blueprint
from epinoise.service.catalogue import ModelFile, open_model
from epinoise.service.errors import BusyError
from epinoise.service.formats.theorem_table import theorem_table
from epinoise.service.service import Service
from epinoise.service.settings import Settings
from epinoise.simulation.language.loader import load_model
from support import CASES, HEADER, PRESETS, ROOT, equations, model_of, parameters, scenario_of
from support.programs import needed

DECAY = equations(X=(1, "-X", {"B": "0.1 * X"}))
CONTRADICTED = "Simulation contradicts the conclusion at these values."
DISPUTED = "A note disputes the conclusion."
NOT_CHECKED = "The conclusions were not checked"


def typeset(folder, *tables):
    """The text of the PDF, with each table from the top of a page."""
    assert all(table.isascii() for table in tables)
    body = "\\clearpage\n".join(tables)
    (folder / "paper.tex").write_text(
        f"\\documentclass{{article}}\\pagestyle{{empty}}\\begin{{document}}\n{body}\\end{{document}}\n"
    )
    command = [needed("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "paper.tex"]
    status = subprocess.run(command, cwd=folder, capture_output=True).returncode
    log = (folder / "paper.log").read_text("latin-1")
    assert status == 0, log[-2000:]
    assert re.findall(r"(?:Overfull|Missing character|LaTeX (?:Font )?Warning).*\n.*", log) == []
    fonts = re.findall(r"([\w-]+)\.(?:pfb|\d+pk)>", log.replace("\n", ""))
    assert fonts and all(font.startswith("cm") for font in fonts), "only Computer Modern is in every installation"
    printed = subprocess.run(
        [needed("pdftotext"), "-layout", "paper.pdf", "-"], cwd=folder, capture_output=True, check=True
    )
    return unicodedata.normalize("NFC", printed.stdout.decode())


def theorem(*hypotheses, id="x", **keys):
    lines = [f"{key} = {json.dumps(value)}\n" for key, value in {"id": id, "hypotheses": hypotheses, **keys}.items()]
    return "[[theorems]]\n" + "".join(lines)


@pytest.fixture
def table_of(service):
    """Without the evidence."""
    return lambda model, **values: theorem_table(service.theory(scenario_of(model, **values)), None)


def worded(texts):
    """A model with each text as a title, a reason and a symbol."""
    names = [f"p{index}" for index in range(len(texts))]
    theorems = [theorem(f"{name}^2 / sqrt({name}) > 2^{name}", id=name) for name in names]
    undefined = [theorem(id=f"{name}-undefined", defined_when=["1 < 0"]) for name in names]
    model = model_of(DECAY + parameters(**dict.fromkeys(names, 1)) + "".join(theorems + undefined))
    by_name = dict(zip(names, texts, strict=True))
    theorems = {
        id: replace(one, title=by_name.get(id, ""), undefined_because=by_name[id.removesuffix("-undefined")])
        for id, one in model.theorems.items()
    }
    return replace(model, symbols=model.symbols | by_name, theorems=theorems)


def serving(folder, content):
    """A client of the public routes, with one model of the user's."""
    (folder / "own.toml").write_bytes(content)
    service = Service.without_cache(Settings.from_environment())
    service._files.catalogue = service.catalogue.with_files(
        [ModelFile("own.toml", "", open_model(folder / "own.toml"))]
    )
    assert not service.catalogue.broken
    server = Flask("test")
    server.register_blueprint(downloads.blueprint(service))
    server.register_blueprint(api_blueprint(service))
    return server.test_client()


def test_the_theorem_table(client, tmp_path):
    table = client.get("/api/v1/nonlinear-sir/theorems.tex?preset=noise-kills").text
    assert table.startswith("% EpiNoise 0.1.0: /nonlinear-sir?preset=noise-kills\n")
    assert r"$R^{\star } < 1$ & $30.7508$ & $1$ & fails" in re.sub(r"\\ragged\w+ ", "", table)
    assert "code point" not in table
    text = typeset(tmp_path, table, rf"\begin{{table}}\centering {table}\caption{{In a float}}\end{{table}}")
    assert re.search(r"Theorem 3.2: Extinction +hypotheses not met", text)
    assert re.search(r"Theorem 3.1: Positivity +hypotheses met", text)
    assert "concerns the hypotheses only" in text and "not peer reviewed" in text


def test_every_preset_and_case_is_one_tabular_on_one_page(service, table_of, tmp_path):
    tables = [table_of(service.catalogue[model], preset=preset) for model, preset in PRESETS]
    tables += [table_of(load_model(file)) for file in [*CASES.glob("*.toml"), *(ROOT / "examples").glob("*.toml")]]
    assert [table.split("\n")[0] for table in tables if table.count(r"\begin{tabular}") != 1] == []
    assert typeset(tmp_path, *tables).count("\f") == len(tables)


AWKWARD = [
    *[
        "R̂₀",
        "R̄",
        "R̃",
        "Ṙ",
        "Ř",
        "Ŝ",
        "Ī",
        "x̂̇",
        "î",
        "β̂",
        "R₀′",
        "R″",
        "x'²'",
        "x₁²₃",
        "²",
        "\u0302",
        "a" + "\u0302" * 40,
    ],
    *["ε ϵ φ ϕ ϑ ϖ ϱ ς Α Ρ ο ϰ ά µ", "ℛ₀ 𝓡 𝐑 𝛃 𝜷̂ ℝ₊ ℤ 𝔼 𝔤 𝗏 ℓ", "R₀ ≤ 1 ⇒ ⟨I⟩ → 0 ≠ ∞ ± 2 × 3 ≮ ½"],
    *["– — ‘a’ “b” \"c\" -- !` ''", "Itô, Lévy, Erdős, Çelik, Łukasz, Straße, Nguyễn, Việt, ș, ą", "Жизнь 感染 한 🦠"],
    *[
        "\x00\x07\x1b\x7f\x85\u200b\u202e\u2028",
        "# $ % & _ { } ~ ^ \\ < > | § ¶ £ © °",
        "$$",
        "^^5c",
        "",
        " ",
        "a\n\nb",
    ],
    *["[1cm] a", "* a", "]", r"\input{paper} \end{tabular} \\", "W" * 300, "Ж" * 99, "ᵂ" * 99, "-" * 200, "≤" * 50],
]


def test_awkward_symbols_and_titles_are_set(table_of, tmp_path):
    text = typeset(tmp_path, table_of(worded(AWKWARD)))
    for expected in ("R̂", "Ŝ", "Itô, Lévy, Erdős", "Straße", "≤ 1 ⇒", "[1cm] a", r"\input{paper} \end{tabular}"):
        assert expected in text
    for character in "Ж感한🦠ℤą\x00\u202e\u2028":
        assert f"[U+{ord(character):04X}]" in text


def test_a_comment_announces_code_points(table_of):
    assert "code point" in table_of(worded(["Ж"])).split("\n")[1]
    assert "code point" not in table_of(worded([r"R̂₀ \texttt{[U+0416]}"]))


LIKELY = st.characters(max_codepoint=0x3FF) | st.characters(min_codepoint=0x1D00, max_codepoint=0x22FF)
STYLED = st.characters(min_codepoint=0x1D400, max_codepoint=0x1D7FF)
MARKS = st.sampled_from("\u0302\u0303\u0304\u0307\u0323\u0327₀²′*' ")


@settings(max_examples=4, phases=[Phase.generate])
@given(texts=st.lists(st.text(st.characters() | LIKELY | STYLED | MARKS, max_size=20), min_size=60, max_size=60))
def test_any_unicode_is_set(service, tmp_path_factory, texts):
    table = theorem_table(service.theory(scenario_of(worded(texts))), None)
    typeset(tmp_path_factory.mktemp("paper"), table)


def test_long_hypotheses_and_titles_break_over_lines_and_pages(table_of, tmp_path):
    total = " + ".join(["a*b"] * 20)
    hypotheses = [
        f"({total}) / ({total}) < sqrt({total}) + abs({total}) + floor({total})",
        f"a^({total}) > ({total})^2",
        "*".join(["a", "b"] * 25) + " > 1",
        "exp(-" * 25 + "a" + ")" * 25 + " > 0",
        "sqrt(" * 30 + "a" + ")" * 30 + " > " + "^".join("a" * 30),
        f"if(a > b or {total} > 1, {total}, b) > min({', '.join('ab' * 100)})",
        "-1.23456789e-300 * a < 1.23456789e300 and 0.000123456789012 < 0.000123456789013",
        "0.000123456789012 < 0.000123456789013",
        " and ".join(["a * b < a + b + 1000000"] * 70),
    ]
    many = "".join(theorem(*["a > b"] * 70, id=f"many-{index}") for index in range(2))
    table = table_of(model_of(DECAY + parameters(a=1, b=2) + theorem(*hypotheses, title="word " * 2000) + many))
    text = typeset(tmp_path, table)
    assert table.count(r"\begin{tabular}") > 1
    assert (text.count("word"), text.count("1000000")) == (2000, 70)


@pytest.mark.parametrize("hypothesis", ["a > 0", "sqrt(a^(a^2)) > 0", " + ".join(["a * a"] * 8) + " > 0"])
def test_no_height_overfills_a_page(table_of, tmp_path, hypothesis):
    models = [model_of(DECAY + parameters(a=1) + theorem(*[hypothesis] * count)) for count in range(6, 46)]
    tables = [table_of(replace(model, symbols=model.symbols | {"a": "Ŵ₁ʰ"})) for model in models]
    tables += map(table_of, models)
    assert {table.count(r"\begin{tabular}") == 1 for table in tables} == {True, False}
    typeset(tmp_path, *tables)


def test_sides_that_differ_never_read_alike(table_of):
    assert "$1.0000001$" in table_of(model_of(DECAY + parameters(a=1.0000001) + theorem("a > 1")))


def test_an_undefined_side_has_its_reason_once(table_of, tmp_path):
    quantities = '[quantities]\nq = { value = "a", defined_when = ["a > 2"] }\nr = "2 * q"\n'
    theorems = [
        theorem("q + r > 1", id="by-name"),
        theorem("sqrt(-a) > 1", id="by-formula"),
        theorem("q > 1", "r > 1", id="whole", defined_when=["a > 2"], undefined_because="It needs a large a."),
    ]
    text = typeset(tmp_path, table_of(model_of(DECAY + parameters(a=1) + quantities + "".join(theorems))))
    for reason in ("q is defined only where a > 2", "has no value here", "It needs a large a."):
        assert text.count(reason) == 1
    assert text.count("hypotheses undefined") == 3


# X decays to zero, so the first claim is true and the second is false.
CLAIMS = (
    HEADER
    + DECAY
    + parameters(a=1)
    + theorem("a > 0", id="sound")
    + 'claims = [{ text = "", kind = "tends-to", of = "X", equals = "0" }]\n'
    + theorem("a > 0", id="mistaken")
    + 'claims = [{ text = "", kind = "average", of = "X", at_least = "5" }]\n'
    + theorem("a > 0", id="doubted")
    + 'notes = [{ text = "The proof has a gap.", disputes = true }]\n'
).encode()


def test_disputed_and_contradicted_conclusions_are_flagged(tmp_path):
    text = typeset(tmp_path, serving(tmp_path, CLAIMS).get("/api/v1/test/theorems.tex").text)
    found = re.findall("|".join(["sound", "mistaken", "doubted", CONTRADICTED, DISPUTED, NOT_CHECKED]), text)
    assert found == ["sound", "mistaken", CONTRADICTED, "doubted", DISPUTED]


def test_a_busy_server_still_gives_the_table(tmp_path, monkeypatch):
    asked = []

    def busy(_, scenario):
        asked.append(scenario.values["a"])
        raise BusyError("The server is busy.")

    client = serving(tmp_path, CLAIMS)
    monkeypatch.setattr(Service, "evidence", busy)
    met, not_met = (client.get(f"/api/v1/test/theorems.tex?a={a}") for a in (1, 0))
    assert (met.status_code, not_met.status_code, asked) == (200, 200, [1])
    assert NOT_CHECKED in met.text and DISPUTED in met.text
    assert NOT_CHECKED not in not_met.text


def run_script(folder, script, afterwards=""):
    """As on a Windows console, in a folder with nothing else."""
    folder.mkdir()
    (folder / "run.py").write_bytes(script + afterwards.encode())
    assert "EPINOISE_MODELS_DIR" not in os.environ
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run([sys.executable, "run.py"], cwd=folder, env=environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode("cp1252")
    return done.stdout.decode("cp1252")


def test_the_exported_script_repeats_the_run(client, tmp_path):
    query = {"preset": "fig-2", "beta": "1/3", "seed": 5, "scheme": "milstein"}
    script = client.get("/api/v1/nonlinear-sir/script.py", query_string=query).data
    assert b"model = 'nonlinear-sir'\n" in script
    check = "import sys; assert not {'dash', 'flask', 'plotly'} & sys.modules.keys()"
    run = client.get("/api/v1/nonlinear-sir/simulate", query_string=query).json
    assert f"I time average {run['variables']['I']['time_average']} " in run_script(tmp_path / "away", script, check)


OWN = (
    HEADER
    + "# coding: latin-1, ''' \"\"\" \\N{x} \\ \u2028 \u202e {x} 🦠\\\n"
    + "about = '''\nItô's \"β\" \\n\n'''\n"
    + parameters(encoding=1)
    + '[variables."Ж"]\nstart = 1\ndrift = "-encoding * Ж"\nnoise = { B = "0.1 * Ж" }'
)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(OWN, "utf-8-sig"), (OWN + "\n# " + "感" * 40_000 + "\n", "utf-16")],
    ids=["UTF-8", "UTF-16 that is too large as UTF-8"],
)
def test_the_script_of_a_users_model_runs_without_the_file(tmp_path, text, encoding):
    client = serving(tmp_path, text.replace("\n", "\r\n").encode(encoding))
    script = client.get("/api/v1/test/script.py?encoding=0.5&seed=3").data
    result = client.get("/api/v1/test/simulate?encoding=0.5&seed=3").json["variables"]["Ж"]
    printed = run_script(tmp_path / "away", script, f"assert model_text == {text!a}")
    assert f"\\u0416 time average {result['time_average']} mean at T {result['mean'][-1]}" in printed
    assert "    '[variables.\"Ж\"]\\n'\n" in script.decode()
