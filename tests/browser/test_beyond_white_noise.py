"""The examples with regimes, jumps, pulses and delays, from the home page to their plots."""

import pytest
from playwright.sync_api import expect

from support.editing import Editor


@pytest.mark.parametrize(
    ("name", "entry", "typeset"),
    [
        ("Logistic SIR with regimes", "season on that path: severe", "generator"),
        ("Logistic SIR with jumps", "one path", r"\tilde{N}"),
        ("Feedback SI with pulses", "pulses", "(t^+)"),
    ],
)
def test_an_example_opens_in_the_editor_and_is_drawn(visit, name, entry, typeset):
    page = visit("/")
    page.page.get_by_role("link", name=name).click()
    expect(page.page.locator("[data-editor]")).to_contain_text("format = 1")
    expect(page.slot("headline")).to_contain_text("A rare disease grows (λ = ")
    expect(page.page.locator(".legend").first).to_contain_text(entry)
    assert typeset in page.page.locator("#equations").get_attribute("data-latex")
    expect(page.page.locator("mjx-container").first).to_be_visible()
    expect(page.page.locator("[data-mjx-error]")).to_have_count(0)
    assert entry in page.download("Figure (SVG)").read_text(encoding="utf-8")


def test_an_example_is_ours_until_it_is_edited(visit):
    page = visit("/")
    page.page.get_by_role("link", name="Logistic SIR with jumps").click()
    editor = Editor(page.page).caught_up()
    expect(page.slot("not-ours")).to_contain_text("EpiNoise’s extension of a paper’s model")
    assert "user" not in page.page.title()
    editor.append("# mine\n")
    expect(page.slot("not-ours")).to_contain_text("A user wrote or edited this model")
    assert "a user’s model" in editor.caught_up().page.title()
