"""The manual's examples run, and give what it shows."""

import doctest
import os
import re
import runpy
import subprocess
from dataclasses import fields

import pytest

from epinoise.service.scenarios.view import View
from epinoise.service.settings import Limits
from epinoise.simulation.evidence.finding import ReasonCode
from epinoise.simulation.system.methods import Cause
from support import ROOT
from support.servers import BIN

PAGES = [ROOT / "README.md", ROOT / "tests/README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)(?: file=(\S+))?\n(.*?)^```", re.S | re.M)
VALUE = re.compile(r"\| (\S+)(?: \[(\S+), (\S+)\])? (?=\|[^|]*\| (?:supported|contradicted|inconclusive) \|)")


def text_of(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "name",
    [
        "deployment.md",
        "scripting.md",
        "tutorial.md",
        "model-files.md",
        "threshold.md",
        "density.md",
        "individuals.md",
        "beyond-white-noise.md",
    ],
)
def test_the_examples(name, server, tmp_path):
    """A TOML block is appended to its file. In a command's output, … stands for anything."""
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}", "no_proxy": "127.0.0.1"}
    commands = 0
    for kind, file, content in BLOCK.findall(text_of(name)):
        if kind == "toml":
            with (tmp_path / file).open("a", encoding="utf-8") as model:
                model.write(content)
        for example in content.split("$ ")[1:] if kind == "console" else ():
            command, shown = example.replace("http://127.0.0.1:8050", server.url).split("\n", 1)
            output = subprocess.check_output(command, shell=True, cwd=tmp_path, env=environment, text=True)
            assert re.fullmatch(".*".join(map(re.escape, shown.strip().split("…"))), output.strip(), re.S), output
            commands += 1
    assert commands


def test_the_python_examples():
    result = doctest.testfile(str(ROOT / "docs/scripting.md"), False, optionflags=doctest.ELLIPSIS, encoding="utf-8")
    assert result.attempted and not result.failed


def test_the_threshold_that_the_teaching_page_names():
    """λ = βA − (μ + γ + α) − (σ₂² + σ₄²)/2, at the values of Figure 4."""
    assert f"at σ₂ = {(2 * (0.8 * 2 - 0.4) - 0.1**2) ** 0.5:.2f}." in text_of("teaching.md")


def test_every_code_is_explained():
    assert [code for code in ReasonCode if f"`{code}`" not in text_of("evidence.md")] == []
    assert [cause for cause in Cause if f"`{cause}`" not in text_of("scripting.md")] == []


def test_the_guides_to_the_code_name_only_files_that_exist():
    names = re.findall(
        r"`(\w[\w./-]*(?:\.(?:py|js|css|toml|txt|md|sh|json)|/))`", text_of("architecture.md") + text_of("extending.md")
    )
    assert len(names) > 40
    assert [name for name in names if not (ROOT / name).exists()] == []


def test_every_limit_and_name_is_listed():
    for limit in fields(Limits):
        assert f"`EPINOISE_MAX_{limit.name.upper()}` | {limit.default:,} |" in text_of("deployment.md")
    for field in fields(View):
        assert re.search(f"`(view_)?{field.name}`", text_of("scripting.md"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def number(text):
    scientific = re.sub("(?:×|(?<![0-9.]))10(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])", lambda ten: "e" if "×" in ten[0] else "1e", text)
    return float(scientific.translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789")))


def test_the_page_on_the_papers_is_up_to_date(service):
    """Another processor rounds otherwise, so a simulated value need only lie in the interval beside it."""
    fresh, written = runpy.run_path(str(ROOT / "scripts/write_papers.py"))["papers"](service), text_of("papers.md")
    assert VALUE.sub("", written) == VALUE.sub("", fresh), "run: make papers"
    for (value, *_), (before, low, high) in zip(VALUE.findall(fresh), VALUE.findall(written), strict=True):
        assert value == before or number(low or before) <= number(value) <= number(high or before), "run: make papers"
    assert written.count("\n### ") - written.count("(not in the paper)") == 17
