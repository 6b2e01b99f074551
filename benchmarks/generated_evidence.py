"""The evidence check on generated models, whose claims are true or false by construction."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from measuring import row, timed

from epinoise.service.service import Service
from epinoise.simulation.evidence.finding import Verdict
from epinoise.simulation.language.loader import read_model


def judge_generated_models(service: Service, generate: Callable[[int], Any], seeds: range) -> None:
    """Prints each false verdict, and each invasion rate that is missed, with its seed."""
    counts, open_reasons, rates, seconds = {True: Counter(), False: Counter()}, Counter(), Counter(), []
    for seed in seeds:
        generated = generate(seed)
        scenario = service.scenario(read_model(generated.text), {"seed": str(seed)})
        took, evidence = timed(lambda scenario=scenario: service.evidence(scenario).result())
        seconds.append(took)
        for claim_id, is_true in generated.truths.items():
            finding = evidence.findings[claim_id]
            counts[is_true][finding.verdict] += 1
            if finding.verdict is Verdict.INCONCLUSIVE:
                open_reasons[finding.reason.code.value] += 1
            elif (finding.verdict is Verdict.SUPPORTED) != is_true:
                print(f"  seed {seed}, {claim_id} is {is_true}: {finding.reason.text}", flush=True)
        measured = evidence.invasion.while_rare
        if generated.invasion_rate is not None and not measured.undefined:
            is_held = measured.estimate.low <= generated.invasion_rate <= measured.estimate.high
            rates[is_held] += 1
            if not is_held:
                print(f"  seed {seed}: the invasion rate {generated.invasion_rate} is outside {measured.estimate}")
    row("Generated claims", "Number", "Supported", "Contradicted", "Inconclusive", "Decided")
    for name, count in (("true", counts[True]), ("false", counts[False]), ("all", counts[True] + counts[False])):
        cells = [count[verdict] for verdict in (Verdict.SUPPORTED, Verdict.CONTRADICTED, Verdict.INCONCLUSIVE)]
        row(name, count.total(), *cells, f"{1 - cells[-1] / count.total():.1%}")
    print("Inconclusive:", ", ".join(f"{code} {count}" for code, count in open_reasons.most_common()))
    print(f"Known invasion rates within their interval: {rates[True]} of {rates.total()}")
    print(f"Seconds a check, compiling included: median {np.median(seconds):.1f}, longest {max(seconds):.1f}")
