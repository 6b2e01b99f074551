"""Models from the generator, as they come and rewritten. `make bench-evidence` judges the claims of many more."""

import numpy as np
import pytest

from epinoise.simulation.language.loader import read_model
from epinoise.simulation.theory.structure.structure import Structure
from support import evidence_of, generator, scenario_of

REWRITES = {
    "as it is": lambda model: model,
    "in years": lambda model: generator.in_other_time_unit(model, 365),
    "in thousands": lambda model: generator.in_other_population_unit(model, 1e-3),
    "reordered": lambda model: generator.reordered(model, 1),
    "one eliminated": generator.with_variable_eliminated,
    "split": generator.with_terms_split,
}


def versions(seed):
    model = generator.generate(seed)
    rewritten = {name: rewrite(model) for name, rewrite in REWRITES.items()}
    return [(name, one, scenario_of(read_model(one.text))) for name, one in rewritten.items() if one]


@pytest.mark.parametrize("seed", [*range(24), 38, 95, 106, 118])
def test_r0_totals_and_equilibria_however_it_is_written(service, seed):
    for name, expected, scenario in versions(seed):
        theory, totals = service.theory(scenario), Structure(scenario.constants).conserved
        assert theory.value("R0") == pytest.approx(expected.r0, rel=1e-7), name
        assert sorted(sorted(total.weights) for total in totals) == sorted(map(sorted, expected.totals)), name
        if "forcing" not in expected.kind:
            assert pytest.approx(expected.disease_free) in [point.state for point in theory.equilibria], name
            endemic = [(point.state, point.stable) for point in theory.equilibria if point.kind == "endemic"]
            assert endemic == ([(pytest.approx(expected.endemic), True)] if expected.endemic else []), name


@pytest.mark.parametrize("seed", [seed for seed in range(40) if generator.generate(seed).totals])
def test_each_total_holds_on_every_path(service, seed):
    expected = generator.generate(seed)
    scenario = scenario_of(read_model(expected.text), paths=64)
    states = dict(zip(scenario.system.variables, service.all_paths(scenario).result().found.states, strict=True))
    for members in expected.totals:
        total = sum(states[name] for name in members)
        np.testing.assert_allclose(total, total[0, 0], rtol=1e-9)


@pytest.mark.parametrize("seed", [0, 5, 19])
def test_paths_and_verdicts_however_it_is_written(service, seed):
    for name, expected, scenario in versions(seed):
        found = evidence_of(service, scenario)
        verdicts = {claim["id"]: claim["verdict"] for claim in found["claims"]}
        assert verdicts == {id_: "supported" if truth else "contradicted" for id_, truth in expected.truths.items()}, (
            name
        )
        if expected.invasion_rate is not None:
            rate = found["invasion"]["while_rare"]
            assert rate["low"] <= expected.invasion_rate <= rate["high"], name
