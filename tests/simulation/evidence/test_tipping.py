"""The invasion rate after a change that passes."""

import pytest

from epinoise.simulation.engine.progress import Progress
from epinoise.simulation.evidence.invasion.best_rate import best_rate
from epinoise.simulation.reasons import no_invasion_rate
from support import equations, model_of, pulse, scenario_of


def rate_of(engine, body):
    return best_rate(engine, scenario_of(model_of(body)).constants, 1, 1, Progress())


def cautious(campaign="0", start=0.25, noise="0"):
    """The share x who take care rests at 0.2 or at 0.8, and tips at 0.5. λ = 0.7 − x."""
    return equations(
        "I", x=(start, f"(x - 0.2)*(x - 0.5)*(0.8 - x) + {campaign}", {"B": noise}), I=(0.01, "(1 - x)*I - 0.3*I")
    )


def hosts(cull, noise="0"):
    """λ = ⟨S⟩ − 0.2, with ⟨S⟩ = 1 − σ²/2."""
    return equations("I", S=(0.5, f"S*(1 - S) - S*I - {cull}*S", {"B": noise}), I=(0.01, "S*I - 0.2*I"))


def test_no_rate_is_given_where_chance_decides_whether_the_change_tips_the_healthy(engine):
    """The pulse puts them on the divide."""
    body = cautious(start=0.2, noise="0.01*x") + pulse("campaign", [5], x="0.301")
    mixing = body.replace('["I"]', '["E", "I"]').replace("(1 - x)*I - 0.3*I", "E - 0.3*I")
    assert (
        rate_of(engine, mixing + '[variables.E]\nstart = 0\ndrift = "(1 - x)*I - E"\n').undefined
        == no_invasion_rate.TIPPED
    )


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (cautious("if(10 <= t < 20, 0.05, 0)"), -0.1),
        (cautious("0.1*exp(-t/5)"), -0.1),
        (cautious("if(t < 10, -0.05, 0)", start=0.8), 0.5),
        (cautious() + pulse("campaign", [5], x="0.4"), -0.1),
        (cautious("if(10 <= t < 20, 0.01, 0)"), 0.5),
        (cautious("if(t < 10, 0.01, 0)", start=0.6), -0.1),
        (cautious() + pulse("campaign", [5], x="0.1"), 0.5),
        (
            equations("I", S=(0.99, "0.1*V - S*I"), I=(0.01, "S*I - 0.2*I"), V=(0, "-0.1*V"))
            + pulse("vaccination", [5], S="-0.5*S", V="0.5*S"),
            0.8,
        ),
    ],
)
def test_the_rate_is_that_of_the_state_in_which_the_change_leaves_them(engine, body, expected):
    assert rate_of(engine, body).estimate.value == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("noise", "expected"), [("0", 0.8), ("0.4*S", 0.72)])
def test_logistic_hosts_keep_their_exact_rate_after_a_cull(engine, noise, expected):
    found = rate_of(engine, hosts("if(t < 10, 2, 0)", noise))
    assert (found.route, found.estimate.value) == ("exact", pytest.approx(expected))


def test_noisy_hosts_come_back_on_the_simulated_route_too(engine):
    """Two classes that are alike grow as their sum does, but mix under noise."""
    half = "S*(E + I)/2"
    susceptible = (0.5, "S*(1 - S) - S*(E + I) - if(t < 10, 1.2, 0)*S", {"B": "0.4*S"})
    found = rate_of(engine, equations("E I", S=susceptible, E=(0, f"{half} - 0.2*E"), I=(0.01, f"{half} - 0.2*I")))
    assert found.route == "simulated" and found.estimate.low <= 0.72 <= found.estimate.high
