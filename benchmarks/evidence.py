"""How often the evidence check decides, and whether it ever gives a false verdict.

On generated models the truth is known. For the papers, parameter sets are drawn around the presets; a third are
then moved to within 3% of a threshold. A contradiction is expected only where a note on the papers predicts one, and
every other is printed with its link.
"""

import argparse
from collections import Counter

import numpy as np
from generated_evidence import judge_generated_models
from measuring import row, timed

from epinoise.service.scenarios.scenario import Scenario
from epinoise.service.service import Service
from epinoise.service.settings import Settings
from epinoise.service.work.private_directory import private_directory
from epinoise.simulation.evidence.finding import Verdict
from epinoise.simulation.language.model import Model
from support import generator

FIRST_GENERATED = 10_000  # the tests use the first seeds
# (model, claim): when the notes say that it can fail.
NOTED = {
    ("nonlinear-sir", "thm-3.1/1"): lambda c: c["sigma4"] > 0,
    ("nonlinear-sir", "thm-3.4/2"): lambda c: True,
    ("nonlinear-sir", "thm-3.5/1"): lambda c: c["h"] > 1,
    ("feedback-si", "thm-3.2/2"): lambda c: c["invasion_rate"] < 0,
    ("feedback-si", "thm-4.3/4"): lambda c: c["sigma1"] > 0,
    ("saturated-sirs", "thm-4/1"): lambda c: c["M"] > 0,
    ("logistic-sir", "thm-4.1/1"): lambda c: c["g"] < 0,
    ("logistic-sir", "thm-4.1/2"): lambda c: c["g"] < 0,
}
FINDINGS = [
    ("nonlinear-sir", "fig-1", "thm-3.1"),
    ("nonlinear-sir", "bound-fails", "thm-3.4"),
    ("nonlinear-sir", "steep-incidence", "thm-3.5"),
    ("feedback-si", "fig-4c", "thm-3.2"),
    ("feedback-si", "fig-5", "thm-4.3"),
    ("saturated-sirs", "leaves-orthant", "thm-4"),
    ("logistic-sir", "collapse", "thm-4.1"),
]


def the_seven_findings(service: Service, seeds: np.ndarray) -> None:
    for model, preset, theorem in FINDINGS:
        found = 0
        for seed in seeds:
            evidence = service.evidence(service.scenario(model, {"preset": preset, "seed": str(seed)})).result()
            claims = service.catalogue[model].theorems[theorem].claims
            if any(evidence.findings[claim.id].verdict is Verdict.CONTRADICTED for claim in claims):
                found += 1
        print(f"{model} {preset} {theorem}: found on {found} of {seeds.size} seeds", flush=True)


def random_scenario(service: Service, model: Model, random: np.random.Generator, near_threshold: bool) -> Scenario:
    scenario = Scenario.of_preset(model, random.choice(list(model.presets)))
    values = {
        name: min(value * np.exp(random.normal(0, 0.9 if "sigma" in name else 0.4)), model.inputs[name].domain.upper)
        for name, value in scenario.values.items()
    }
    scenario = scenario.with_values({name: float(f"{value:.4g}") for name, value in values.items()})
    if near_threshold:
        marks = service.slider_marks(scenario).result()
        marks.sort(key=lambda mark: list(model.parameters).index(mark.slider))
        mark = marks[random.integers(len(marks))]
        value = min(mark.value * random.uniform(0.97, 1.03), model.inputs[mark.slider].domain.upper)
        scenario = scenario.with_values({mark.slider: float(f"{value:.6g}")})
    return service.scenario(model.id, scenario.changes() | {"seed": str(random.integers(10**6))})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=100, help="parameter sets for each model")
    parser.add_argument("--seeds", type=int, default=10, help="for each of the seven findings")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--generated", type=int, default=160, help="generated models, with about eight claims each")
    parser.add_argument("--extended", type=int, default=60, help="more, with regimes, jumps, pulses or delays")
    arguments = parser.parse_args()
    settings = Settings.from_environment()
    service = Service(settings, private_directory(settings.cache_dir), None, serving=True)
    if arguments.generated:
        first = FIRST_GENERATED + arguments.seed * arguments.generated
        judge_generated_models(service, generator.generate, range(first, first + arguments.generated))
    if arguments.extended:
        first = FIRST_GENERATED + arguments.seed * arguments.extended
        judge_generated_models(service, generator.generate_extended, range(first, first + arguments.extended))
    if not arguments.sets:
        return
    random, seconds = np.random.default_rng(arguments.seed), []
    the_seven_findings(service, random.integers(10**9, size=arguments.seeds))
    row("Model", "Sets", "Applicable claims", "Supported", "Contradicted, as noted", "Other contradictions", "Decided")
    for model in service.catalogue.models.values():
        counts = {False: Counter(), True: Counter()}
        for index in range(arguments.sets):
            near = index % 3 == 0
            scenario = random_scenario(service, model, random, near)
            took, evidence = timed(lambda scenario=scenario: service.evidence(scenario).result())
            seconds.append(took)
            for claim_id, finding in evidence.findings.items():
                can_fail = NOTED.get((model.id, claim_id))
                if finding.verdict is Verdict.CONTRADICTED and not (can_fail and can_fail(scenario.constants)):
                    counts[near]["other"] += 1
                    print(f"  {claim_id} misses by {-finding.decisive.margin}: /{model.id}?{scenario.query()}")
                else:
                    counts[near][finding.verdict] += 1
        for near, count in counts.items():
            total = count.total() - count["not-applicable"]
            cells = total, count["supported"], count["contradicted"], count["other"]
            decided = f"{1 - count['inconclusive'] / total:.0%}"
            row(model.id, "near a threshold" if near else "ordinary", *cells, decided)
    print(f"Seconds a check: median {np.median(seconds):.1f}, longest {max(seconds):.1f}")


if __name__ == "__main__":
    main()
