"""Whose a model is."""

from dataclasses import replace

import pytest

from epinoise.service.links import posted_id
from epinoise.service.provenance import EDITED_PAPER, EXAMPLE, USERS, provenance_of
from epinoise.service.templates.template import templates
from epinoise.simulation.language.loader import read_model
from support import ROOT

PAPER = (ROOT / "simulation/models/logistic-sir.toml").read_text("utf-8")
EDITED = PAPER.replace("- nu * S", "- 2 * nu * S")
RENAMED = EDITED.replace('id = "logistic-sir"', 'id = "mine"')
JUMPS, OWN = templates()["jumps"].text, templates()["paper"].text


@pytest.mark.parametrize(
    ("text", "as_a_file", "when_posted"),
    [
        (PAPER, None, USERS),
        (EDITED, EDITED_PAPER, EDITED_PAPER),
        (RENAMED, EDITED_PAPER, EDITED_PAPER),
        (RENAMED.replace('citation = "', 'citation = "After '), EDITED_PAPER, EDITED_PAPER),
        (RENAMED.replace('citation = "', '# "'), None, USERS),
        (JUMPS, EXAMPLE, EXAMPLE),
        (JUMPS + "# mine", None, USERS),
        (OWN, None, USERS),
    ],
    ids=["paper", "edited", "renamed", "still cited", "no longer cited", "example", "edited example", "own"],
)
def test_whose_a_text_is(text, as_a_file, when_posted):
    model = read_model(text)
    assert provenance_of(model) is as_a_file
    assert provenance_of(replace(model, id=posted_id(model.id, text))) is when_posted


def test_no_built_in_model_is_marked(service):
    assert {provenance_of(model) for model in service.catalogue.all_models} == {None}
