"""The page of a model that is none of the papers'."""

import shutil

import pytest
from playwright.sync_api import expect

from support import CASES
from support.servers import Gunicorn


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    for name in ("billion", "stiff"):
        shutil.copy(CASES / f"{name}.toml", folder)
    with Gunicorn(models_dir=str(folder), workers=1) as server:
        yield server.url


@pytest.mark.parametrize(
    ("model", "name", "texts"),
    [
        ("billion", "beta", ["3.55e-10", "3.5e-10", "3.45e-10", "3.5e-10"]),
        ("stiff", "gamma", ["1.48", "1.46502", "1.44", "1.46502"]),
    ],
)
def test_keys_move_a_value_by_a_little_and_return_to_the_preset(visit, address, model, name, texts):
    page = visit(f"/{model}", address)
    page.picture()
    for key, text in zip(("ArrowRight", "ArrowLeft", "ArrowLeft", "ArrowRight"), texts, strict=True):
        page.control(name).get_by_role("slider").press(key)
        expect(page.box(name)).to_have_value(text)
    page.until(lambda: name not in page.query)


def test_the_structure_and_the_matrices_follow_the_values(visit, address):
    page = visit("/billion?view_tab=equations", address)
    expect(page.slot("structure")).to_contain_text("S, I and R, whose total changes slowly")
    expect(page.slot("matrices").locator("td:not(:empty)")).to_have_text(["0.49", "0.1"])
    page.type("mu", "0")
    expect(page.slot("structure")).to_contain_text("S + I + R = 1.4×10⁹")
    expect(page.slot("equilibria")).to_contain_text("one of a continuum")
