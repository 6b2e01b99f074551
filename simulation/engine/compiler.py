"""Gives the compiled code for generated source: from memory, else from the disk, else by compiling it."""

import logging
import sys
import threading
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path
from types import ModuleType
from typing import Any

import llvmlite
import numba
import numpy
import sympy

from ... import simulation
from ..system.digests import digest_of, source_digest
from .child_compiler import ChildCompiler
from .kernel_folder import KernelFolder
from .machine_code import Kernel, compile_here, processor, two_vectors_at_a_time

KEPT_KERNELS = 256  # in memory, at about 60 kB each
COMPILED_HERE = 64  # each leaves about 1 MB behind, so later ones are compiled in a child process

_log = logging.getLogger(__name__)


@cache
def code_digest() -> str:
    """Changes with any code that could change a kernel or a number."""
    versions = [library.__version__ for library in (llvmlite, numba, numpy, sympy)]
    return digest_of((versions, source_digest(Path(simulation.__file__).parent)))


class Compiler:
    def __init__(self, folder: KernelFolder | None) -> None:
        self._folder = folder
        self._loaded_kernel = lru_cache(KEPT_KERNELS)(self._load_kernel)
        self._drivers: dict[str, Callable[..., Any]] = {}
        self._compiled_here, self._child = 0, ChildCompiler()
        self._lock = threading.Lock()  # held while compiling

    def kernel(self, write_source: Callable[..., str], *arguments: object) -> Kernel:
        """The arguments are the key, so the source must depend on nothing else. It is written only for compiling."""
        return self._loaded_kernel(write_source, arguments)

    def driver(self, source: str) -> Callable[..., Any]:
        """What the source defines as `entry`. There are few drivers, and they serve every model."""
        if source not in self._drivers:
            with self._lock:
                if source not in self._drivers:
                    self._drivers[source] = self._load_driver(source)
        return self._drivers[source]

    def _load_kernel(self, write_source: Callable[..., str], arguments: tuple[object, ...]) -> Kernel:
        name = "kernel-" + digest_of((code_digest(), processor(), write_source.__name__, arguments))[:32]
        machine_code = self._from_disk(name)
        if machine_code is None:
            with self._lock:
                machine_code = self._from_disk(name)  # the thread before this one can have compiled it
                if machine_code is None:
                    machine_code = self._compile(write_source(*arguments))
                    self._to_disk(name, machine_code)
        return Kernel(machine_code)

    def _from_disk(self, name: str) -> bytes | None:
        return self._folder.load(name) if self._folder else None

    def _to_disk(self, name: str, machine_code: bytes) -> None:
        if self._folder:
            try:
                self._folder.save(name, machine_code)
            except OSError as error:  # a full disk costs time, and nothing else
                _log.warning("A kernel could not be kept in %s: %r", self._folder.path, error)

    def _compile(self, source: str) -> bytes:
        if self._compiled_here >= COMPILED_HERE:
            try:
                return self._child.compile(source)
            except (OSError, EOFError) as error:
                _log.warning("Compiling in this process, because a child process could not: %s", type(error).__name__)
        self._compiled_here += 1
        return compile_here(source)

    def _load_driver(self, source: str) -> Callable[..., Any]:
        name = "epinoise_driver_" + digest_of((code_digest(), source))[:32]
        if self._folder:
            try:
                return _entry_of(name, source, self._folder.source_file(name, source))
            except Exception as error:  # a full disk or a damaged file, on which numba can fail in many ways
                _log.warning("Compiling without the kernel cache in %s: %r", self._folder.path, error)
                self._folder.remove(name)  # so that the next start writes it anew
        return _entry_of(name, source, None)


def _entry_of(name: str, source: str, file: Path | None) -> Any:
    module = ModuleType(name)
    sys.modules[name] = module  # numba's cache looks the module up while it loads
    module.__dict__.update(CACHE=file is not None, __file__=str(file or name))
    with two_vectors_at_a_time():
        exec(compile(source, str(file or name), "exec"), module.__dict__)
    return module.entry
