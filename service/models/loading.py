"""From the text of a user's file to a model that a server can offer."""

import threading
from collections.abc import Callable
from pathlib import Path

from ...simulation.checkpoints import Length, checkpoint, supervisor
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
from .examination import Examination, allowance_of, apart_from_faults_of_the_system, examine
from .preparation import prepare


class Loader:
    def __init__(self, jobs: Jobs, engine: Engine, directory: Path | None, limits: Limits, code_digest: object) -> None:
        self._jobs, self._engine, self._directory, self._limits = jobs, engine, directory, limits
        self._code_digest, self._processes = code_digest, threading.Semaphore(limits.helpers)

    def load(self, text: str, file_name: str, is_dropped: Callable[[], bool]) -> Model:
        """Raises ModelFileError, and BusyError if the file could not be tried."""
        with Work(self._jobs.turns, "loading", Length.MEDIUM, is_dropped).active(), reported_as_fault_of(file_name):
            self.passed_examination(text, file_name)
            model = read_model(text, file_name)
            with apart_from_faults_of_the_system():
                prepare(model, self._engine)  # the kernels are on disk by now, but the analysis is each process's own
            return model

    def passed_examination(self, text: str, file_name: str) -> Examination:
        """One worker examines a file for all, and the result is cached as any other."""
        key = digest_of((self._code_digest, "examination", text, file_name, allowance_of(self._limits)))
        found = self._jobs.start_shared(
            Queue.FILES, key, Examination, lambda _: self._examine(text, file_name)
        ).result()
        if found.problems:
            raise ModelFileError(file_name, found.problems)
        return found

    def _examine(self, text: str, file_name: str) -> Examination:
        with supervisor().idle():
            while not self._processes.acquire(timeout=0.05):
                checkpoint()
        try:
            return examine(text, file_name, self._directory, self._limits)
        finally:
            self._processes.release()
