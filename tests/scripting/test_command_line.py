import json
import os
import pty
import re
import signal
import subprocess
import sys
import termios
from contextlib import contextmanager

import pytest

import epinoise
from epinoise.scripting.command_line import main
from support import ROOT
from support.servers import BIN, Process, eventually, free_port

GROWTH = ROOT / "examples" / "logistic-growth.toml"


@pytest.mark.parametrize(
    ("command", "words"),
    [("theory", "R0_h"), ("simulate", "time average"), ("evidence", "supported"), ("map", "thm-4.1")],
)
def test_each_question_prints_a_table_or_the_apis_json(client, capsys, command, words):
    assert main([command, "logistic-sir", "preset=fig-2", "--json", "K=1e+2", "map_n=3"]) == 0
    assert (
        json.loads(capsys.readouterr().out) == client.get(f"/api/v1/logistic-sir/{command}?preset=fig-2&map_n=3").json
    )
    assert main([command, "logistic-sir", "preset=fig-2", "map_n=3"]) == 0
    assert words in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        (["theory", "logistic-sir", "K=-1"], 2, "K must be greater than 0"),
        (["theory", "logistic-sir", "K"], 2, "name=value"),
        (["theory", "logistic"], 2, "Did you mean logistic-sir?"),
        (["check", "missing.toml"], 1, "missing.toml: The file cannot be read"),
    ],
)
def test_exit_codes(capsys, arguments, status, words):
    assert main(arguments) == status
    assert words in capsys.readouterr().err


def test_check_names_the_line_and_warns_of_negative_values(tmp_path, capsys):
    text, file = GROWTH.read_text(encoding="utf-8"), tmp_path / "mine.toml"
    file.write_text(text.replace("sigma * N", "sigma N"), encoding="utf-8")
    assert main(["check", str(file)]) == 1
    assert capsys.readouterr().err == "mine.toml, line 15: An operator is missing. Did you mean sigma*N?\n"
    file.write_text(text.replace("N / K)", "N / K) - 1"), encoding="utf-8")
    assert main(["check", str(file)]) == 0
    assert "line 11: warning: the drift of N can be negative at N = 0" in capsys.readouterr().out


def test_version_and_help():
    assert subprocess.check_output([BIN / "epinoise", "--version"], text=True) == f"epinoise {epinoise.__version__}\n"
    assert "name=value" in subprocess.check_output([BIN / "epinoise", "simulate", "--help"], text=True)


@contextmanager
def on_a_terminal(*command):
    """Gives the process, and a function that reads what it has shown since: a terminal blocks its writer when full."""
    ours, theirs = pty.openpty()
    termios.tcsetwinsize(theirs, (24, 80))
    os.set_blocking(ours, False)
    # A background job ignores SIGINT, and its children would inherit that.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    process = subprocess.Popen(command, stderr=theirs)
    signal.signal(signal.SIGINT, inherited)
    with open(ours, "rb") as screen, open(theirs, "wb"), process:
        try:
            yield process, lambda: screen.read() or b""
        finally:
            process.kill()


def test_long_work_shows_a_bar_on_a_terminal_and_stops_on_an_interrupt():
    with on_a_terminal(BIN / "epinoise", "simulate", "logistic-sir", "T=70000") as (process, shown):
        eventually(lambda: re.search(rb"[1-9]%\|", shown()), 200)  # at 0% it can be compiling, which runs to its end
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
        assert b"Traceback" not in shown()


def test_an_interrupt_during_the_imports_is_a_clean_stop(monkeypatch):
    class Interrupted:
        @property
        def run_command(self):
            raise KeyboardInterrupt

    monkeypatch.setitem(sys.modules, "epinoise.scripting.run_command", Interrupted())
    assert main(["theory", "logistic-sir"]) == 130


def test_python_app_py_serves_a_file_on_the_loopback_address():
    port = free_port()
    with Process([sys.executable, "app.py", "--port", port, GROWTH], port) as server:
        assert server.json("/api/v1/logistic-growth/theory")["quantities"] == {"g": 0.955}
        assert f"EpiNoise is at http://127.0.0.1:{port}/" in server.log()
        assert server.stop() == 0


def test_the_public_functions_name_bad_input():
    with pytest.raises(epinoise.InputError, match="beta must be at least 0"):
        epinoise.sweep("logistic-sir", [{"beta": -1}])
    with pytest.raises(epinoise.InputError, match="cannot vary"):
        epinoise.sweep("logistic-sir", [{"T": 1}])


def test_a_cache_directory_that_cannot_be_written_changes_no_number(client, tmp_path):
    """Root ignores permissions, so a file stands in the directory's way."""
    (tmp_path / "file").touch()
    done = subprocess.run(
        [BIN / "epinoise", "simulate", "logistic-sir", "T=5", "--json"],
        env=os.environ | {"EPINOISE_CACHE_DIR": str(tmp_path / "file" / "cache")},
        capture_output=True,
        text=True,
        check=True,
    )
    assert json.loads(done.stdout) == client.get("/api/v1/logistic-sir/simulate?T=5").json
    assert "cache directory cannot be used" in done.stderr
