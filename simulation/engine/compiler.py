"""Gives compiled code: from memory, else from the disk, else by compiling it."""

import logging
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, lru_cache
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import llvmlite
import numba
import numpy
import sympy

from ... import simulation
from ..checkpoints import Length, NamedLocks, holding, supervisor
from ..forks import renew_after_forks
from ..system.digests import digest_of, source_digest
from .child import Allowance, TooLargeError, TooSlowError
from .helpers import Helpers
from .interpreter import Interpreter, interpreter_source, program_of
from .kernel_folder import KernelFolder
from .machine_code import Kernel, compile_driver, compile_kernel, load_driver, processor

KEPT_KERNELS = 256  # in memory, at about 60 kB each
_KEPT_PROGRAMS = 32
KERNELS_PER_PROCESS = 64  # each leaves about 1 MB behind, so later ones are compiled in a child process
# Seconds for which a kernel lets later calls pass. Checking a text is quicker than any, and its author is waiting.
_PATIENCE = {Length.QUICK: 10, Length.MEDIUM: 15, Length.LONG: 30}

_log = logging.getLogger(__name__)


@cache
def code_digest() -> str:
    """Changes with any code that could change a kernel or a number."""
    versions = [library.__version__ for library in (llvmlite, numba, numpy, sympy)]
    return digest_of((versions, sys.version, source_digest(Path(simulation.__file__).parent)))


class Compiler:
    def __init__(self, folder: KernelFolder | None) -> None:
        self._folder, self.helpers = folder, Helpers(__name__)
        self._loaded_kernel = lru_cache(KEPT_KERNELS)(self._load_kernel)
        self._in_memory: WeakValueDictionary[object, Kernel] = WeakValueDictionary()
        self._program = lru_cache(_KEPT_PROGRAMS)(self._translate)
        self._drivers: dict[object, Callable[..., Any]] = {}
        self._allowance, self._left_to_compile_here = Allowance(), KERNELS_PER_PROCESS
        self._refused: dict[str, type[Exception]] = {}  # so that no second try costs the allowance again
        self.forget_threads()
        renew_after_forks(self)

    def forget_threads(self) -> None:
        self._being_compiled, self._compiling_here = NamedLocks(), threading.Lock()

    def keep_within(self, allowance: Allowance) -> None:
        """From now on every kernel is compiled in a child, and can raise TooSlowError or TooLargeError."""
        self._allowance, self._left_to_compile_here = allowance, 0

    def kernel(self, write_source: Callable[..., str], *arguments: object) -> Kernel:
        """The arguments are the key, so the source must depend on nothing else. It is written only for compiling."""
        return self._loaded_kernel(write_source, arguments)

    def kernel_at_hand(self, interpreter: Interpreter, write_source: Callable[..., str], *arguments: object) -> Kernel:
        """The compiled one if it is there. Otherwise one that interprets its source, which is made far sooner."""
        is_loaded = (write_source, arguments) in self._in_memory
        if not (is_loaded or self._from_disk(_kernel_name(write_source, arguments))):
            supervisor().expect(Length.MEDIUM)  # a class that edits must not hold up a slider
            with suppress(OSError):  # no helper starts
                program = self._program(interpreter, write_source, arguments)
                return self.kernel(interpreter_source, interpreter).carrying_out(program)
        return self.kernel(write_source, *arguments)

    def driver(self, function: Callable[..., Any], signature: object) -> Callable[..., Any]:
        """Of a numba function. There are few drivers, and they serve every model."""
        if (function, signature) not in self._drivers:
            name = _name("driver", function.__module__, function.__name__, str(signature))
            code = self._kept(name, lambda: compile_driver(function, signature))
            self._drivers.setdefault((function, signature), load_driver(function, code))
        return self._drivers[function, signature]

    def _load_kernel(self, write_source: Callable[..., str], arguments: tuple[object, ...]) -> Kernel:
        code = self._kept(_kernel_name(write_source, arguments), lambda: self._compile(write_source, arguments))
        kernel = self._in_memory[write_source, arguments] = Kernel(code)
        return kernel

    def _translate(
        self, interpreter: Interpreter, write_source: Callable[..., str], arguments: tuple[object, ...]
    ) -> numpy.ndarray:
        """Writing a source can take as long as compiling it, so this has the same limits."""
        name = _kernel_name(write_source, arguments)
        with self._remembering_refusal(name):
            return self.helpers.call(self._allowance, _written_program, interpreter, write_source, arguments)

    def _kept(self, name: str, compile_it: Callable[[], bytes]) -> bytes:
        if code := self._from_disk(name):
            return code
        with supervisor().idle(), self._being_compiled.holding(name):
            if code := self._from_disk(name):  # the thread before this one has compiled it
                return code
            with self._remembering_refusal(name):
                code = compile_it()
            self._to_disk(name, code)
            return code

    @contextmanager
    def _remembering_refusal(self, name: str) -> Iterator[None]:
        if name in self._refused:
            raise self._refused[name]
        try:
            yield
        except (TooSlowError, TooLargeError) as error:
            self._refused[name] = type(error)
            raise

    def _from_disk(self, name: str) -> bytes | None:
        return self._folder.load(name) if self._folder else None

    def _to_disk(self, name: str, code: bytes) -> None:
        if self._folder:
            try:
                self._folder.save(name, code)
            except OSError as error:  # a full disk costs time, and nothing else
                _log.warning("Compiled code could not be kept in %s: %s", self._folder.path, error.strerror)

    def _compile(self, write_source: Callable[..., str], arguments: tuple[object, ...]) -> bytes:
        if self._left_to_compile_here <= 0:
            try:
                patience = _PATIENCE[supervisor().length]
                return self.helpers.call(self._allowance, compile_kernel, write_source, arguments, patience=patience)
            except OSError as error:
                _log.warning("Compiling in this process, because a child process could not start: %s", error)
        with holding(self._compiling_here):
            self._left_to_compile_here -= 1
            return compile_kernel(write_source, arguments)


def _written_program(
    interpreter: Interpreter, write_source: Callable[..., str], arguments: tuple[object, ...]
) -> numpy.ndarray:
    return program_of(write_source(*arguments), interpreter)


def _kernel_name(write_source: Callable[..., str], arguments: tuple[object, ...]) -> str:
    return _name("kernel", write_source.__name__, arguments)


def _name(kind: str, *content: object) -> str:
    return f"{kind}-{digest_of((code_digest(), processor(), content))[:32]}"
