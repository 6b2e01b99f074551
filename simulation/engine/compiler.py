"""Compiles generated source, and keeps the machine code on disk."""

import hashlib
import logging
import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from types import ModuleType

import numba
import numpy
import sympy
from llvmlite import binding
from numba.core.compiler_lock import global_compiler_lock

_log = logging.getLogger(__name__)


@cache
def code_digest() -> str:
    """Changes with anything that could change a result."""
    digest = hashlib.sha256(f"{numba.__version__} {numpy.__version__} {sympy.__version__}".encode())
    for folder in ("simulation", "service"):
        for path in sorted((Path(__file__).parents[2] / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


class Compiler:
    def __init__(self, directory: Path | None) -> None:
        """What is in `directory` gets executed, so nobody else may be able to write there."""
        self._directory = directory and directory / "kernels"
        self._modules: dict[str, ModuleType] = {}
        self._lock = threading.Lock()

    def module(self, key: str, source: Callable[[], str]) -> ModuleType:
        """`key` must determine the source, which is generated only if it is not on disk."""
        if key not in self._modules:
            with self._lock:
                if key not in self._modules:
                    name = "epinoise_kernel_" + hashlib.sha256((code_digest() + key).encode()).hexdigest()[:24]
                    self._modules[key] = self._from_disk(name, source) or _execute(name, source(), None)
        return self._modules[key]

    def _from_disk(self, name: str, source: Callable[[], str]) -> ModuleType | None:
        if self._directory is None:
            return None
        path = self._directory / f"{name}.py"
        try:
            if not path.exists():
                self._directory.mkdir(exist_ok=True)
                with tempfile.NamedTemporaryFile("w", dir=self._directory, delete=False, encoding="utf-8") as file:
                    file.write(source())
                os.replace(file.name, path)
            return _execute(name, path.read_text(encoding="utf-8"), path)
        except Exception as error:  # a full disk or a damaged file costs time, and nothing else
            _log.warning("Compiling without the kernel cache in %s: %r", self._directory, error)
            return None


def _execute(name: str, source: str, path: Path | None) -> ModuleType:
    module = sys.modules[name] = ModuleType(name)  # numba's cache looks the module up while it loads
    vars(module).update(CACHE=path is not None, __file__=str(path or name))
    with _two_vectors_at_a_time():
        exec(compile(source, str(path or name), "exec"), vars(module))
    module.kernel  # noqa: B018 (a cut-off file must fail here)
    return module


@contextmanager
def _two_vectors_at_a_time() -> Iterator[None]:
    """A step is one long chain of operations, and a second fills its waits. LLVM offers only a global option."""
    with global_compiler_lock:
        binding.set_option("epinoise", "--force-vector-interleave=2")
        try:
            yield
        finally:
            binding.set_option("epinoise", "--force-vector-interleave=0")
