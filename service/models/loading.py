"""From the text of a user's file to a model that a server can offer."""

from dataclasses import dataclass
from pathlib import Path

from ...simulation.engine.engine import Engine
from ...simulation.language.document import ModelFileError
from ...simulation.language.loader import read_model
from ...simulation.language.model import Model
from ...simulation.system.digests import digest_of
from ..catalogue import reported_as_fault_of
from ..settings import Limits
from ..work.helpers import Helpers
from ..work.jobs import Jobs, Task
from ..work.priorities import Priority
from ..work.workshop import allowance_of
from .examination import Examination, apart_from_faults_of_the_system, examine
from .preparation import prepare


@dataclass(frozen=True)
class Loader:
    jobs: Jobs
    helpers: Helpers
    engine: Engine
    directory: Path | None
    limits: Limits
    code_digest: object

    def load(self, text: str, file_name: str) -> Task[Model]:
        """The task raises ModelFileError, and BusyError if the file could not be tried."""
        return self.jobs.start(Priority.MEDIUM, lambda _: self._prepared_model(text, file_name))

    def passed_examination(self, text: str, file_name: str) -> Examination:
        """One worker examines a file for all, and the result is cached as any other."""
        key = digest_of((self.code_digest, "examination", text, file_name, allowance_of(self.limits)))
        arguments = text, file_name, self.helpers, self.directory, self.limits
        found = self.jobs.start_shared(Priority.MEDIUM, key, Examination, lambda _: examine(*arguments)).result()
        if found.problems:
            raise ModelFileError(file_name, found.problems)
        return found

    def _prepared_model(self, text: str, file_name: str) -> Model:
        with reported_as_fault_of(file_name):
            self.passed_examination(text, file_name)
            model = read_model(text, file_name)
            with apart_from_faults_of_the_system():
                prepare(model, self.engine)  # the kernels are on disk by now, but the analysis is each process's own
            return model
