"""Models that visitors have posted. The cache has their texts, so a server can forget one at any time."""

import threading
from dataclasses import dataclass, replace

from ...simulation.checkpoints import Length, NamedLocks, supervisor
from ...simulation.engine.helpers import Helpers
from ...simulation.errors import quoted
from ...simulation.forks import renew_after_forks
from ...simulation.language.document import ModelFileError, Problem
from ...simulation.language.loader import MAX_BYTES, check_size, read_model, text_of_bytes
from ...simulation.language.model import Model
from ...simulation.system.digests import digest_of
from ..catalogue import reported_as_fault_of
from ..errors import EditorOffError, ForgottenModelError
from ..links import posted_id
from ..scenarios.scenario import Scenario
from ..settings import Settings
from ..work.jobs import Jobs
from ..work.queues import Queue
from .examination import Examination, allowance_of, examine_posted, rehearse
from .preparation import analyse_for_first_view

KEPT_MODELS = 64  # that a process has read, the most recently used
FILE_NAME = "The model"  # in messages


@dataclass(frozen=True)
class Posting:
    model: Model
    warnings: tuple[Problem, ...]


class PostedModels:
    most_bytes = MAX_BYTES

    def __init__(self, jobs: Jobs, helpers: Helpers, settings: Settings, code_digest: object) -> None:
        self.are_allowed, self._limits = settings.has_editor, settings.limits
        self._jobs, self._helpers, self._code_digest = jobs, helpers, code_digest
        self._read: dict[str, Model] = {}  # the latest last
        self.forget_threads()
        renew_after_forks(self)

    def forget_threads(self) -> None:
        self._lock, self._being_read = threading.Lock(), NamedLocks()

    def expect(self) -> None:
        """Somebody is about to post, so a process is made ready for that."""
        self._helpers.keep_ready(rehearse)

    def check_post(self, size: int) -> None:
        """Before its content is read."""
        if not self.are_allowed:
            raise EditorOffError("This server takes no models from its visitors (EPINOISE_EDITOR).")
        check_size(size, FILE_NAME)

    def text_of(self, data: bytes) -> str:
        return text_of_bytes(data, FILE_NAME)

    def post(self, text: str) -> Posting:
        """Raises ModelFileError. It compiles nothing: each view asks for the kernels that it needs."""
        self.check_post(min(len(text.encode(encoding)) for encoding in ("utf-8", "utf-16-le")))
        self.expect()
        arguments, key = (text, FILE_NAME, self._helpers, self._limits), self._key("examination", text)
        found = self._jobs.start_shared(Queue.POSTS, key, Examination, lambda _: examine_posted(*arguments)).result()
        if found.problems:
            raise ModelFileError(FILE_NAME, found.problems)
        model_id = posted_id(found.model_id, text)
        self._jobs.keep(self._key("text", model_id), text)
        return Posting(self._recent(model_id) or self._model(model_id, text), found.warnings)

    def __contains__(self, model_id: str) -> bool:
        return model_id in self._read or self._text(model_id) is not None

    def __getitem__(self, model_id: str) -> Model:
        if model := self._recent(model_id):
            return model
        if (text := self._text(model_id)) is None:
            raise ForgottenModelError(f"There is no model {quoted(model_id)} here now. Post it again.")
        self.expect()  # the next edit can reach this process too
        return self._model(model_id, text)

    def _text(self, model_id: str) -> str | None:
        return self._jobs.kept(self._key("text", model_id), str) if self.are_allowed else None

    def _model(self, model_id: str, text: str) -> Model:
        """Only of a text that has passed. The first analysis gives way to sliders, and the requests behind it wait."""
        supervisor().expect(Length.MEDIUM)
        with self._being_read.holding(model_id):
            if model := self._recent(model_id):
                return model
            with reported_as_fault_of(FILE_NAME):
                model = replace(read_model(text, FILE_NAME), id=model_id)
                analyse_for_first_view(Scenario.of_preset(model, model.default_preset))
            with self._lock:
                self._read[model_id] = model
                if len(self._read) > KEPT_MODELS:
                    del self._read[next(iter(self._read))]
            return model

    def _recent(self, model_id: str) -> Model | None:
        with self._lock:
            if model := self._read.pop(model_id, None):
                self._read[model_id] = model
            return model

    def _key(self, *content: str) -> str:
        """What has passed under other code or other limits must pass again."""
        return digest_of((self._code_digest, allowance_of(self._limits), "posted", content))
