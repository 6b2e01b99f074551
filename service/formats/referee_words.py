"""What a search has found, in sentences. The page, the API and the report share them."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from ...simulation.estimates import share_of
from ...simulation.evidence.measurement import Measurement
from ...simulation.language.model import Model, Relation, Theorem
from ...simulation.language.notation import RELATIONS
from ...simulation.language.numerals import exact_text, interval_text, listed, rounded_text, share_text
from ...simulation.referee.probe import relative_margin
from ...simulation.referee.results import ClaimSearch, Counterexample, Outcome, Review
from ..links import page_address, shared_address
from ..provenance import travels_in_links
from ..scenarios.scenario import Scenario

_NO_MISS, _WIDE_SHARE = 1e-6, 0.12
OUTCOME_NAMES = {
    Outcome.COUNTEREXAMPLE: "counterexample",
    Outcome.NONE_FOUND: "none found",
    Outcome.INCONCLUSIVE: "inconclusive",
    Outcome.NO_PARAMETERS: "no parameters",
    Outcome.NOT_TESTABLE: "not testable",
}


def scenario_of(model: Model, found: Counterexample) -> Scenario:
    example = Scenario.of_preset(model, found.example)
    return replace(example, values=found.values, seed=found.seed, view=replace(example.view, tab="evidence"))


def link_to(model: Model, found: Counterexample) -> str:
    """From the site's root."""
    query = scenario_of(model, found).query()
    return shared_address(model.source, query) if travels_in_links(model) else page_address(model, query)


def changes_of(model: Model, found: Counterexample) -> dict[str, float]:
    example = model.presets[found.example].values
    return {name: value for name, value in found.values.items() if value != example[name]}


def summary_of(model: Model, review: Review) -> list[str]:
    """Of the claims as printed."""

    def theorems_with(outcome: Outcome) -> str:
        return listed([one.label for one in model.theorems.values() if outcome in _outcomes(one, review)])

    counts = Counter(outcome for theorem in model.theorems.values() for outcome in _outcomes(theorem, review))
    if not counts:
        return ["The file states no claims, so there is nothing to search for."]
    sentences = {
        Outcome.COUNTEREXAMPLE: "For {claims}, of {theorems}, the search found values that meet the hypotheses, "
        "and at which simulation contradicts the conclusion.",
        Outcome.NO_PARAMETERS: "It found no parameters that meet the hypotheses of {theorems}.",
        Outcome.NONE_FOUND: "For {claims} it found no counterexample, which is no proof.",
        Outcome.INCONCLUSIVE: "For {claims}, of {theorems}, most points stayed undecided.",
        Outcome.NOT_TESTABLE: "It could not test {claims}, of {theorems}.",
    }
    said = [
        text.format(claims=_counted(counts[outcome], "claim"), theorems=theorems_with(outcome))
        for outcome, text in sentences.items()
        if counts[outcome]
    ]
    first = said[0].replace("It ", "The search ", 1) if said[0].startswith("It ") else said[0]
    return [first.replace(" it found no counter", " the search found no counter"), *said[1:]]


def account_of(model: Model, found: ClaimSearch) -> str:
    tried = f"{_counted(found.tried, 'point')} that {'meets' if found.tried == 1 else 'meet'} the hypotheses"
    undecided = f"{found.undecided or 'none'} stayed undecided"
    match found.outcome:
        case Outcome.COUNTEREXAMPLE:
            assert found.counterexample
            return _counterexample(model, found.counterexample)
        case Outcome.NO_PARAMETERS:
            return (
                f"The search found no parameters that meet the hypotheses, among {found.looked_at:,} sets within its "
                "ranges. That is no proof that there are none."
            )
        case Outcome.NOT_TESTABLE:
            return found.why_undecided or "The model file gives this claim no kind, so nothing is measured."
        case Outcome.INCONCLUSIVE if not found.tried:
            return "No point was tried at which the hypotheses were seen to hold."
        case Outcome.INCONCLUSIVE:
            why = f"At a typical one, the check said this. {found.why_undecided}" if found.why_undecided else ""
            sentences = [f"Of {tried}, {undecided}, and none gave a counterexample.", _unconfirmed(found), why]
        case _:
            none_found = f"No counterexample was found at {tried}; {undecided}. That is no proof."
            sentences = [none_found, _unconfirmed(found), _closest(found.closest.measurement) if found.closest else ""]
    return " ".join(filter(None, sentences))


def sharpness_text(theorem: Theorem, review: Review) -> str:
    found = review.sharpness[theorem.id]
    if found.why_undefined:
        return f"Its sharpness is undefined, because {found.why_undefined.text}."
    fate, other = ("grows", "dies out") if found.disease_lasts else ("dies out", "grows")
    drawn = f"{_counted(found.points, 'drawn point')}{' on its equalities' * found.is_on_equalities}"
    estimate = share_of(np.arange(found.points) < found.speaks_at)
    share = share_text(estimate.value)
    if estimate.high - estimate.low > _WIDE_SHARE:
        share += f"; so few points allow {share_text(estimate.low)} to {share_text(estimate.high)}"
    text = f"Of {drawn} at which a rare disease {fate}, the hypotheses hold at {found.speaks_at:,} ({share})."
    if found.overreaches_at:
        others = _counted(found.overreaches_at, "point")
        text += f" They also hold at {others} at which it {other}, so they do not settle the fate of all the infected."
    if Outcome.COUNTEREXAMPLE in _outcomes(theorem, review):
        text += " That counts where the theorem speaks, and not where it is right: it has a counterexample."
    return text


def values_text(model: Model, values: dict[str, float]) -> str:
    return listed([f"{model.symbols[name]} = {exact_text(value).replace('-', '−')}" for name, value in values.items()])


def range_text(ends: tuple[float, float]) -> str:
    return " to ".join(dict.fromkeys(map(rounded_text, ends)))


def _outcomes(theorem: Theorem, review: Review) -> list[Outcome]:
    return [review.claims[claim.id].outcome for claim in theorem.claims if claim.id in review.claims]


def _counterexample(model: Model, found: Counterexample) -> str:
    example, changes = f"“{model.presets[found.example].title}”", values_text(model, changes_of(model, found))
    where = f"Take the example {example}, with {changes}." if changes else f"Take the example {example} as it is."
    text = f"{where} {found.finding.reason.text} A second check, on fresh noise and from half the step, agrees."
    if changes and found.untied:
        text += (
            f" The equations do not contain {listed([model.symbols[name] for name in found.untied])}, which the search "
            "took as free. If the paper ties that to other values, this finding is void."
        )
    return text


def _unconfirmed(found: ClaimSearch) -> str:
    if not found.unconfirmed:
        return ""
    return (
        f"At {found.unconfirmed} of them a short run spoke against the claim. "
        "That is common by chance or by a small gap, and none was confirmed."
    )


def _closest(measured: Measurement) -> str:
    estimate, margin = measured.estimate, relative_margin(measured)
    value = f"the {measured.name} was {interval_text(estimate.value, estimate.low, estimate.high, 3)}"
    against = f"where the claim is {RELATIONS[measured.relation]} {rounded_text(measured.bound)}"
    if measured.relation is Relation.EQUAL:
        is_exact = margin > -_NO_MISS
        return "No point missed the claimed value." if is_exact else f"At the largest miss, {value}, {against}."
    if not measured.bound and estimate.low <= 0 <= estimate.high:
        return f"At the closest, {value}. The claim allows 0, and a run cannot tell that from 0."
    if not measured.bound or not math.isfinite(margin):
        return f"At the closest, {value}."
    size = f"The margin is {share_text(margin)}" if measured.is_clearly_within else "A run cannot tell the two apart"
    return f"At the closest, {value}, {against}. {size}."


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
