"""The referee's report, as a browser and pdflatex read it."""

import re
import subprocess
from html.parser import HTMLParser

import pytest

from epinoise.scripting.command_line import main
from epinoise.service.dossier import dossier_of
from epinoise.service.formats.report.files import report_file
from support import HEADER, model_of, scenario_of
from support.planted import SMALL_PAPER
from support.programs import needed


class Read(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data


@pytest.fixture(scope="module")
def dossier(service):
    scenario = scenario_of(model_of(SMALL_PAPER))
    return dossier_of(service, scenario, service.review(scenario).result())


def test_the_html_fetches_nothing_and_keeps_text_as_text(dossier):
    page = Read(report_file(dossier, "html", "my paper.toml"))
    tags = {tag for tag, _ in page.tags}
    assert "svg" in tags and tags.isdisjoint({"script", "link", "img"})
    assert "<script>I</script> persists" in page.text and "Without <b>Itô's</b> term" in page.text
    assert "epinoise referee 'my paper.toml' seed=1" in page.text
    (link,) = [attributes["href"] for tag, attributes in page.tags if tag == "a"]
    assert f"seed={dossier.review.claims['ito/1'].counterexample.seed}" in link


def test_the_hypotheses_are_read_out_at_a_counterexample(dossier):
    values, page = dossier.review.claims["ito/1"].counterexample.values, Read(report_file(dossier, "html", "paper"))
    assert f"There b > g reads {values['b']:g} > {values['g']:g}." in page.text


def test_one_search_writes_both_formats(tmp_path):
    (tmp_path / "own.toml").write_text(HEADER + SMALL_PAPER.split("[[")[0], encoding="utf-8")
    outs = [word for name in ("r.html", "r.tex") for word in ("--out", str(tmp_path / name))]
    assert main(["referee", str(tmp_path / "own.toml"), *outs]) == 0
    assert "</html>" in (tmp_path / "r.html").read_text("utf-8")
    assert "\\end{document}" in (tmp_path / "r.tex").read_text("ascii")


def test_the_latex_compiles_and_fits_its_page(dossier, tmp_path):
    (tmp_path / "report.tex").write_text(report_file(dossier, "tex", "paper.toml"), encoding="ascii")
    command = [needed("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "report.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, check=True, encoding="latin-1").stdout
    assert re.findall(r"Overfull.*|.*Warning.*", log) == []
    text = subprocess.check_output([needed("pdftotext"), "report.pdf", "-"], cwd=tmp_path, text=True)
    assert "100% & $x" in text and "input{x}" in text and "counterexample" in text


def test_a_quantity_that_only_names_a_derived_value_is_explained(service):
    rest = '[equilibria.star]\nkind = "endemic"\nstate = { I = "1 - g/b" }\n'
    quantity = '[quantities]\nQ = { value = "star.coefficient1", label = "the rate of return" }\n'
    scenario = scenario_of(model_of(SMALL_PAPER.split("[[")[0] + rest + quantity))
    dossier = dossier_of(service, scenario, service.review(scenario).result())
    assert "Q: the rate of return." in Read(report_file(dossier, "html", "paper.toml")).text


@pytest.mark.parametrize("out", ["report.pdf", "no-such-folder/report.html"])
def test_a_bad_path_is_refused_before_the_search(out, tmp_path, capfd):
    assert main(["referee", "logistic-sir", "--out", str(tmp_path / out)]) == 2
    assert re.search(r"must end in|no such folder", capfd.readouterr().err)
