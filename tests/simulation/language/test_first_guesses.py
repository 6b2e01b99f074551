"""What someone types who has not read the manual."""

import pytest

from epinoise.simulation.language.document import ModelFileError
from support import equations, model_of, parameters

SIS = equations(I=(0.1, "beta*I*(1 - I)")) + parameters(beta=1)
THEOREM = SIS + '[[theorems]]\nid = "thm-1"\n'


@pytest.mark.parametrize(
    ("text", "value"),
    [("1/14", 1 / 14), ("1 / (70*365)", 1 / 25550), ("2e-3", 0.002), ("10^−3", 0.001), ("-1/2", -0.5)],
)
def test_a_number_can_be_arithmetic_in_quotes(text, value):
    assert model_of(SIS + f'mu = "{text}"').parameters["mu"].value == pytest.approx(value, rel=1e-15)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        *((SIS + f'mu = "{text}"', "must be a number, such as") for text in ("beta/2", "1/", "2(3)", "e", "")),
        *((SIS + f'mu = "{text}"', "must be a finite number") for text in ("1/0", "0/0", "9^9^9^9")),
        (SIS + 'mu = "1,5"', "decimal point"),
        (SIS + "mu = 1/14", "need quotes"),
        (SIS + 'mu = { value = 1, label = "death }\n', "A closing quote is missing"),
        (SIS.replace("beta*I*(", "βI("), "Did you mean beta*I*(…)?"),
        (SIS.replace("start", "initial"), "Did you mean start?"),
        (SIS.replace("noise", "diffusion"), "Did you mean noise?"),
        (THEOREM + 'name = "Extinction"', "Did you mean title?"),
        (THEOREM + 'claims = "I dies out"', "written [[theorems.claims]]"),
        (THEOREM + '[[claims]]\ntext = "I dies out"', "Write [[theorems.claims]] after its [[theorems]]"),
    ],
)
def test_the_message_leads_to_what_is_right(body, words):
    with pytest.raises(ModelFileError) as refusal:
        model_of(body)
    assert words in str(refusal.value)
