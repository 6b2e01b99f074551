"""Runs the tests that are written in JavaScript, on the Node.js that Playwright brings."""

import re
import subprocess
from pathlib import Path

import playwright
import pytest

FOLDER = Path(__file__).parent
NODE = Path(playwright.__file__).parent / "driver" / "node"


@pytest.mark.parametrize("file", sorted(file.relative_to(FOLDER).as_posix() for file in FOLDER.rglob("*.test.js")))
def test_a_script(file):
    done = subprocess.run([NODE, "--test-reporter=tap", file], cwd=FOLDER, capture_output=True, encoding="utf-8")
    assert done.returncode == 0 and re.search(r"^# pass [1-9]", done.stdout, re.M), done.stdout + done.stderr
