"""Keeps a server's catalogue in step with the user's model files."""

import logging
import math
import threading
import time
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ...simulation.checkpoints import CancelledError
from ...simulation.forks import renew_after_forks
from ...simulation.language.document import ModelFileError, Problem
from ...simulation.language.loader import UnreadFileError, text_of_file
from ...simulation.language.model import Model
from ..catalogue import Catalogue, ModelFile, likely_id, model_files
from ..errors import BusyError

PATIENCE = 20  # seconds that the start waits for the next file, before it serves without the rest
_BETWEEN_LOOKS, _BETWEEN_LOOKS_WHILE_LOADING = 0.5, 0.05
# Two files load at a time. One that is slow makes room for another, so that it holds up no ordinary file.
_USUAL_LOADS, _MOST_LOADS, _SLOW_SECONDS = 2, 4, 4
_FIRST_RETRY, _LONGEST_RETRY = 2, 300  # seconds, after a fault that is the server's and not the file's

_log = logging.getLogger(__name__)

# Takes a file's text, its name, and a way to ask whether it is still wanted.
Load = Callable[[str, str, Callable[[], bool]], Model]


@dataclass
class _Version:
    """Of a file."""

    text: str | None  # None if it cannot be read
    file: ModelFile
    loader: threading.Thread | None = None
    started_at: float = 0.0
    is_dropped: bool = False
    retry_at: float = math.inf
    retry_after: float = _FIRST_RETRY

    @property
    def is_loading(self) -> bool:
        return self.loader is not None and self.loader.is_alive()

    @property
    def is_waiting(self) -> bool:
        is_untried = not (self.loader or self.file.model or self.file.error)
        return is_untried or (time.monotonic() > self.retry_at and not self.is_loading)

    def try_later(self, reason: str) -> None:
        error = UnreadFileError(self.file.name, [Problem(1, f"{reason} The server will try again.")])
        self.file = replace(self.file, error=error)
        self.retry_at, self.retry_after = time.monotonic() + self.retry_after, min(2 * self.retry_after, _LONGEST_RETRY)


class WatchedFiles:
    def __init__(self, built_in: Catalogue, paths: Sequence[Path], load: Load) -> None:
        self.catalogue = self._built_in = built_in
        self._paths, self._load = paths, load
        self._versions: dict[Path, _Version] = {}
        self._shown: list[ModelFile] = []
        self._logged: set[str] = set()
        self.forget_threads()
        renew_after_forks(self)

    def forget_threads(self) -> None:
        self._unwatched = threading.Lock()  # taken for good by whoever starts the watch

    def load_at_start(self) -> None:
        """Returns with no thread running, since a server forks next."""
        deadline, left = 0.0, 0
        while count := len(self.look().being_prepared):
            if count != left:
                deadline, left = time.monotonic() + PATIENCE, count
            if time.monotonic() > deadline:
                names = ", ".join(file.name for file in self.catalogue.being_prepared)
                _log.warning("Serving the other models while these are prepared: %s", names)
                break
            time.sleep(_BETWEEN_LOOKS_WHILE_LOADING)
        for path, version in self._versions.items():
            version.is_dropped = True
            if version.loader:
                version.loader.join()
            self._versions[path] = _Version(version.text, version.file, retry_at=version.retry_at)

    def watch(self) -> None:
        """From now on, in this process."""
        if self._paths and self._unwatched.acquire(blocking=False):
            threading.Thread(target=_keep_looking, args=[weakref.ref(self)], name="files", daemon=True).start()

    def look(self) -> Catalogue:
        """For one thread at a time. It compares contents, since a mounted folder's times and events are unreliable."""
        files = [file for path in self._paths for file in model_files(path)]
        versions = {file: self._current_version(file) for file in files}
        for file, version in self._versions.items():
            version.is_dropped = versions.get(file) is not version
        self._versions = versions
        self._start_loading()
        if (shown := [version.file for version in versions.values()]) != self._shown:
            self._shown, self.catalogue = shown, self._built_in.with_files(shown)
            self._log_news()
        return self.catalogue

    def _current_version(self, path: Path) -> _Version:
        known = self._versions.get(path)
        known_id = known.file.likely_id if known else ""
        try:
            text = text_of_file(path)
        except ModelFileError as error:
            if known and known.text is None and str(known.file.error) == str(error):
                return known
            return _Version(None, ModelFile(path.name, known_id, error=error))
        if known and known.text == text:
            return known
        return _Version(text, ModelFile(path.name, likely_id(text) or known_id))

    def _start_loading(self) -> None:
        """The shortest file first."""
        waiting = [version for version in self._versions.values() if version.is_waiting]
        for version in sorted(waiting, key=lambda version: len(version.text or "")):
            ages = [time.monotonic() - other.started_at for other in self._versions.values() if other.is_loading]
            if len(ages) >= _MOST_LOADS or sum(age < _SLOW_SECONDS for age in ages) >= _USUAL_LOADS:
                return
            version.started_at = time.monotonic()
            version.loader = threading.Thread(target=self._load_version, args=[version], name="files", daemon=True)
            try:
                version.loader.start()
            except RuntimeError:
                version.loader = None
                version.try_later("The system has no thread left to read it.")

    def _load_version(self, version: _Version) -> None:
        assert version.text is not None
        try:
            model = self._load(version.text, version.file.name, lambda: version.is_dropped)
            version.file = ModelFile(version.file.name, model.id, model)
            version.retry_at = math.inf
        except ModelFileError as error:
            version.file, version.retry_at = replace(version.file, error=error), math.inf
        except BusyError as error:
            version.try_later(str(error))
        except CancelledError:
            pass

    def _log_news(self) -> None:
        messages = [str(error) for error in self.catalogue.broken]
        for message in messages:
            if message not in self._logged:
                _log.warning("%s", message)
        self._logged = set(messages)


def _keep_looking(watched: "weakref.ref[WatchedFiles]") -> None:
    """Until nothing else refers to the files."""
    while files := watched():
        is_loading = files.look().being_prepared
        del files
        time.sleep(_BETWEEN_LOOKS_WHILE_LOADING if is_loading else _BETWEEN_LOOKS)
