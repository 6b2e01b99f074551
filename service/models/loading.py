"""From the text of a user's file to a model that a server can offer."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ...simulation.checkpoints import Length
from ...simulation.engine.engine import Engine
from ...simulation.language.document import ModelFileError
from ...simulation.language.loader import read_model
from ...simulation.language.model import Model
from ...simulation.system.digests import digest_of
from ..catalogue import reported_as_fault_of
from ..settings import Limits
from ..work.jobs import Jobs
from ..work.queues import Queue
from ..work.turns import Work
from .examination import Examination, allowance_of, examine
from .preparation import prepare


@dataclass(frozen=True)
class Loader:
    jobs: Jobs
    engine: Engine
    directory: Path | None
    limits: Limits
    code_digest: object

    def load(self, text: str, file_name: str, is_dropped: Callable[[], bool]) -> Model:
        with Work(self.jobs.turns, "loading", Length.MEDIUM, is_dropped).active(), reported_as_fault_of(file_name):
            self.passed_examination(text, file_name)
            model = read_model(text, file_name)
            prepare(model, self.engine)  # the kernels are on disk by now, but the analysis is each process's own
            return model

    def passed_examination(self, text: str, file_name: str) -> Examination:
        """One worker examines a file for all, and the result is cached as any other."""
        arguments = text, file_name, self.directory, self.limits
        key = digest_of((self.code_digest, "examination", text, file_name, allowance_of(self.limits)))
        found = self.jobs.start_shared(Queue.FILES, key, Examination, lambda _: examine(*arguments)).result()
        if found.problems:
            raise ModelFileError(file_name, found.problems)
        return found
