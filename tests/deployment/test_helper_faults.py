"""A fault of the process that checks a model is the server's, and no mistake in the model."""

import os
import sys
from dataclasses import replace

import pytest

from epinoise.app import create_server
from epinoise.scripting.command_line import main
from epinoise.service.settings import Settings
from support import HEADER, equations
from support.servers import eventually

TEXT = HEADER + equations(N=(1, "N * (1 - N)"))
KILLED_AT_WORK = """
import os, pickle, signal
def load(stream):
    stream.read(1)
    os.kill(os.getpid(), signal.SIGKILL)
pickle.load = load
"""


def without_a_program(patch, folder):
    patch.setattr(sys, "executable", str(folder / "removed"))
    return "could not start", "No such file"


def without_a_library(patch, folder):
    (folder / "psutil.py").write_text("raise ImportError('a library is damaged')")
    patch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    return "could not start", "a library is damaged"


def killed(patch, folder):
    (folder / "sitecustomize.py").write_text(KILLED_AT_WORK)
    patch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    return "ended by the system", "status -9"


@pytest.mark.parametrize("fault", [without_a_program, without_a_library, killed])
def test_the_command_names_the_cause_and_no_line(fault, monkeypatch, tmp_path, capsys, caplog):
    (file := tmp_path / "mine.toml").write_text(TEXT)
    said, logged = fault(monkeypatch, tmp_path)
    assert main(["check", str(file)]) == 1
    error = capsys.readouterr().err
    assert said in error and "line 1" not in error and logged in caplog.text


def test_a_server_says_so_and_takes_the_same_texts_once_it_can(monkeypatch, tmp_path):
    (file := tmp_path / "mine.toml").write_text(TEXT + f"# {tmp_path}")
    with monkeypatch.context() as patch:
        without_a_program(patch, tmp_path)
        client = create_server(replace(Settings.from_environment(), model_paths=(file,))).test_client()
        for route in ("/api/v1/models", "/page/model"):
            refusal = client.post(route, data=file.read_text())
            assert refusal.status_code == 503 and "could not start" in refusal.json["error"]
            assert str(tmp_path) not in refusal.text
        reason = client.get("/api/v1/test/theory").json["error"]
        assert "mine.toml: The model has not been checked" in reason and "will try again" in reason
    assert client.post("/api/v1/models", data=file.read_text()).status_code == 200
    eventually(lambda: client.get("/api/v1/test/theory").status_code == 200, 120)
