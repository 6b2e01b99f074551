import re

from support import MODELS, ROOT


def test_no_code_knows_a_model_by_name():
    files = [
        *ROOT.glob("*.py"),
        *ROOT.glob("simulation/**/*.py"),
        *ROOT.glob("components/**/*.py"),
        *ROOT.glob("assets/*"),
    ]
    assert [file.name for file in files if re.search("|".join(MODELS), file.read_text(encoding="utf-8"))] == []
