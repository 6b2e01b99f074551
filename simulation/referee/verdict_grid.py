"""The verdict on some claims at each of a few points of a map."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..evidence.finding import Verdict
from ..evidence.report import Inquiry
from ..evidence.sampling.run_plan import Depth
from ..theory.constants import Constants
from ..theory.statements.hypotheses import hypotheses_hold
from .paper import Values
from .probe import Probe, Prober


@dataclass(frozen=True)
class VerdictGrid:
    verdicts: list[dict[str, Verdict]]  # for the points that are done: by the id of each claim that applies


def verdict_grid(
    inquiry: Inquiry,
    claims: tuple[str, ...],
    points: list[Values],
    prober: Prober,
    tell: Callable[[VerdictGrid, float], None],
) -> VerdictGrid:
    """Short runs give the verdicts, but only the full check can contradict a claim."""
    done: list[dict[str, Verdict]] = []
    for values in points:
        there = replace(inquiry, constants=Constants(inquiry.constants.system, values))
        chosen = [claim for claim in inquiry.claims if claim.id in claims]
        wanted = tuple(one.id for one in chosen if hypotheses_hold(one.hypotheses, there.constants) is not False)
        verdicts: dict[str, Verdict] = {}
        for depth in (Depth.BRIEF, Depth.FULL):
            if wanted:
                verdicts |= {id_: one.verdict for id_, one in prober([Probe(there, wanted, depth)])[0].findings.items()}
                wanted = tuple(id_ for id_ in wanted if verdicts[id_] is Verdict.CONTRADICTED)
        done.append({id_: verdict for id_, verdict in verdicts.items() if verdict is not Verdict.NOT_APPLICABLE})
        tell(VerdictGrid(list(done)), len(done) / len(points))
    return VerdictGrid(done)
