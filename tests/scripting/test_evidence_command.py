import json
import os
import subprocess

import pytest

from epinoise.scripting.command_line import main
from support import HEADER, equations, parameters
from support.servers import BIN

STRICT = "--fail-on-contradiction"


@pytest.fixture
def model(tmp_path):
    """N averages K(1 − 0.3²/2) = 47.75. The three claims say that it is a, b and c."""

    def claim(name):
        return f'{{ text = "N averages {name}.", kind = "average", of = "N", equals = "{name}" }}'

    file = tmp_path / "mine.toml"
    file.write_text(
        HEADER
        + equations(N=(5, "N * (1 - N / K)", {"B1": "0.3 * N"}))
        + parameters(K=50, a=47.75, b=47.75, c=47.75)
        + f'[[theorems]]\nid = "x"\nclaims = [{claim("a")}, {claim("b")}]\ncorrections = [{claim("c")}]\n'
    )
    return str(file)


def test_each_reason_stands_beside_its_claim(model, capsys):
    assert main(["evidence", model, "b=10", "c=90", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert main(["evidence", model, "b=10", "c=90"]) == 0
    assert [line for line in capsys.readouterr().out.splitlines() if line.startswith("x/")] == [
        f"x/2, the claim “N averages b.”: {answer['claims'][1]['reason']}",
        f"x/correction-1, the corrected claim “N averages c.”: {answer['corrections'][0]['reason']}",
    ]


@pytest.mark.parametrize(("values", "status"), [([], 0), (["b=10"], 3), (["c=10", "--json"], 3), (["b=x"], 2)])
def test_a_contradiction_sets_the_status_if_asked(model, capsys, values, status):
    assert main(["evidence", model, STRICT, *values]) == status
    assert ("contradicted" in capsys.readouterr().out) == (status == 3)


def test_the_status_outlives_a_reader_that_has_left(model):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "wb") as pipe:
        command = [BIN / "epinoise", "evidence", model, "b=10", "--json", STRICT]
        done = subprocess.run(command, stdout=pipe, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (3, b"")


def test_ignored_values_are_named_apart_from_the_answer(model, capsys):
    used = ["evidence", model, "--json", "K=50", "init_N=6", "seed=2"]
    assert main(used) == 0
    plain = capsys.readouterr()
    assert main([*used, "T=3", "dt=0.5", "paths=7", "scheme=euler", "view_extinct=1", "T=3"]) == 0
    noted = capsys.readouterr()
    assert (plain.err, json.loads(noted.out)) == ("", json.loads(plain.out))
    assert "ignores T, dt, paths, scheme and view_extinct." in noted.err


def test_the_help_names_the_ignored_values_and_the_status(capsys):
    with pytest.raises(SystemExit):
        main(["evidence", "--help"])
    shown = " ".join(capsys.readouterr().out.split())
    assert "ignores T, dt, paths and scheme" in shown
    assert "status 3" in shown
