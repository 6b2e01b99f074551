from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st

from epinoise.service.errors import SetupError
from epinoise.service.settings import Settings
from epinoise.simulation.errors import InputError
from epinoise.simulation.language.numerals import distinct_texts, exact_text, read_number, rounded_text, share_text


@pytest.mark.parametrize(
    "text",
    ["0.05", ".05", "5e-2", "0,05", ",05", "1/20", " 0.05\u00a0", "5E−2", "+0.050", "0,050", "0,15 / 3", "0.0005e 2"],
)
def test_numbers_as_people_type_them(text):
    assert read_number(text) == 0.05


@pytest.mark.parametrize(
    ("text", "words"),
    [
        *((text, "ambiguous") for text in ("1,000", "-12,500", "1/1,000")),
        *(
            (text, "must be a number")
            for text in ("abc", "nan", "inf", "1_0", "1 000", "1,000.5", "0x10", "1/2/3", "5%", "٣")
        ),
        ("", "empty"),
        ("1/0", "divides by zero"),
        ("1e999", "too large"),
        ("1e-999", "too small"),
    ],
)
def test_what_is_not_a_number_says_why(text, words):
    with pytest.raises(ValueError, match=words):
        read_number(text)


@given(st.floats(allow_nan=False, allow_infinity=False, allow_subnormal=False))
def test_a_written_number_reads_back(value):
    assert read_number(exact_text(value)) == value


def test_numbers_for_people():
    values = [0.00012345, 1234.5, 999.96, -0.425, 1.5e-7, 1e-6, float("inf"), float("nan")]
    assert [*map(rounded_text, values)] == ["0.000123", "1234", "1000", "−0.425", "1.5×10⁻⁷", "10⁻⁶", "∞", "undefined"]
    assert distinct_texts(0.99996, 1) == ("0.99996", "1")
    assert [*map(share_text, (0, 0.001, 0.5, 0.999, 1))] == ["0%", "under 1%", "50%", "over 99%", "100%"]


def test_a_scenario_survives_its_link(service):
    given = {
        "preset": "fig-1",
        "A": "1/3",
        "a": "0",
        "init_I": "1e-9",
        "seed": "9007199254740991",
        "view_time": "long-run",
        "map_x": "mu:0.1:1",
    }
    scenario = service.scenario("nonlinear-sir", given | {"view_pin": "preset=fig-2&beta=1"})
    assert service.scenario("nonlinear-sir", parse_qsl(scenario.query())) == scenario
    assert (scenario.values["A"], scenario.values["a"], scenario.values["mu"]) == (1 / 3, 0, 0.15)


def test_t_and_dt_do_not_change_each_other(service):
    assert service.scenario("nonlinear-sir", {"preset": "steep-incidence", "T": "7"}).grid.dt == 0.002
    assert service.scenario("nonlinear-sir", {"preset": "steep-incidence", "dt": "0.5"}).T == 20


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("mu", "0", "greater than 0"),
        ("h", "4.5", "at most 4"),
        ("init_S", "−1", "at least 0"),
        ("paths", "2.5", "whole number"),
        ("seed", "9007199254740993", "at most"),
        ("scheme", "Euler", "Did you mean euler?"),
        ("sigma_2", "1", "Did you mean sigma2?"),
        ("preset", "fig-9", "must be one of"),
        ("beta", "1" * 101, "too long"),
        ("view_time", "101", "at most T"),
        ("map_x", "mu:0:1", "greater than 0"),
        ("map_n", "5000", "EPINOISE_MAX_MAP"),
    ],
)
def test_bad_input_names_its_field(service, name, text, words):
    with pytest.raises(InputError, match=words.replace("?", r"\?")) as caught:
        service.scenario("nonlinear-sir", {name: text})
    assert caught.value.field == name
    assert name in str(caught.value)


def test_settings():
    settings = Settings.from_environment(
        {"EPINOISE_MAX_WORK": "1e6", "EPINOISE_URL_PREFIX": "a/b/", "EPINOISE_THREADS": "3"}
    )
    assert (settings.limits.work, settings.url_prefix, settings.threads) == (10**6, "/a/b/", 3)
    with pytest.raises(SetupError, match="EPINOISE_THREADS"):
        Settings.from_environment({"EPINOISE_THREADS": "many"})
