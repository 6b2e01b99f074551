import re
import tomllib

from support import MODELS, ROOT

FOLDERS = ("assets", "components", "scripting", "service", "simulation")


def source_files(pattern):
    return [file for folder in FOLDERS for file in (ROOT / folder).rglob(pattern) if "__pycache__" not in file.parts]


def test_no_code_knows_a_model_by_name():
    files = [*ROOT.glob("*.py"), *source_files("*.py"), *source_files("*.js"), *source_files("*.css")]
    assert [file.name for file in files if re.search("|".join(MODELS), file.read_text(encoding="utf-8"))] == []


def test_the_mathematics_names_no_setting():
    settings = re.compile(r"EPINOISE_|\benviron\b|getenv")
    naming = [file for file in source_files("*.py") if settings.search(file.read_text(encoding="utf-8"))]
    assert ROOT / "service" / "settings.py" in naming
    assert [file for file in naming if file.is_relative_to(ROOT / "simulation")] == []


def test_the_wheel_and_the_image_list_every_folder():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    packages = {".".join(["epinoise", *file.parent.relative_to(ROOT).parts]) for file in source_files("*.*")}
    assert set(project["tool"]["setuptools"]["packages"]) == {"epinoise", *packages}
    for folder in FOLDERS:
        assert f"COPY {folder} {folder}\n" in (ROOT / "Dockerfile").read_text()
        assert f"!{folder}\n" in (ROOT / ".dockerignore").read_text()


def test_only_the_adapters_touch_dash_or_plotly():
    internals = re.compile(r"Plotly\.\w|plotly_|_fullLayout|\._[a-z]|dash_clientside|role=slider|\.dash-|--Dash-")
    files = [*source_files("*.js"), *source_files("*.css")]
    touching = {file.relative_to(ROOT).as_posix() for file in files if internals.search(file.read_text("utf-8"))}
    assert touching == {"assets/adapters/dash.js", "assets/adapters/dash.css", "assets/adapters/plotly.js"}
