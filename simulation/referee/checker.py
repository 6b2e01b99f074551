"""Makes a search's checks, and counts their work."""

import numpy as np

from ..evidence.sampling.run_plan import Depth
from .paper import Paper, Values
from .probe import Probe, Probed, Prober


class Checker:
    def __init__(self, paper: Paper, prober: Prober) -> None:
        self.paper, self._prober = paper, prober
        self.work, self.brief_checks, self.full_checks = 0.0, 0, 0
        self.work_on_suspects = 0.0
        self._seeds = np.random.default_rng([paper.inquiry.seed, 0])

    def screened(self, wanted: list[tuple[Values, tuple[str, ...]]], depth: Depth = Depth.BRIEF) -> list[Probed]:
        """All on one noise, so that a difference between two points is theirs."""
        self.brief_checks += len(wanted)
        at = [(self.paper.inquiry_at(values, self.paper.inquiry.seed), claims) for values, claims in wanted]
        return self._probed([Probe(inquiry, claims, depth) for inquiry, claims in at])

    def rates(self, points: list[Values]) -> list[float]:
        """The invasion rates, where their sign is known."""
        found = [one.invasion_rate for one in self.screened([(values, ()) for values in points])]
        return [rate.value if rate.low > 0 or rate.high < 0 else np.nan for rate in found]

    def checked(self, values: Values, claim: str, depth: Depth) -> tuple[Probed, int]:
        """On fresh noise, with its seed."""
        self.full_checks += 1
        seed = int(self._seeds.integers(1000, 100_000))
        return self._probed([Probe(self.paper.inquiry_at(values, seed), (claim,), depth)])[0], seed

    def _probed(self, probes: list[Probe]) -> list[Probed]:
        found = self._prober(probes)
        self.work += sum(one.work for one in found)
        return found
