"""Compiles in a child process. What numba leaves behind goes when the child does, which is soon."""

import marshal
import os
import subprocess
import sys
import threading
import weakref
from contextlib import suppress

from .machine_code import compile_here

KERNELS_PER_CHILD = 64
IDLE_SECONDS = 10
_READY = b"ready to compile\n"

# The package need not be installed, as in the Docker image, so the child is told where it is.
_PROGRAM = f"""
import importlib.util, sys
spec = importlib.util.spec_from_file_location("epinoise", sys.argv[1])
sys.modules["epinoise"] = importlib.util.module_from_spec(spec)
from {__name__} import serve
serve(int(sys.argv[2]), float(sys.argv[3]))
"""


class ChildCompiler:
    """For one thread at a time. A child takes two seconds to start, so it serves for as long as kernels keep coming."""

    def __init__(self) -> None:
        self._child: _Child | None = None

    def compile(self, source: str) -> bytes:
        """As `compile_here`. Raises OSError or EOFError if no child can do it."""
        # A child is kept only once it has answered: after an interrupt, its late answer would pass for the next one.
        child, self._child = self._child, None
        machine_code = None
        if child and child.parent == os.getpid():
            with suppress(OSError, EOFError):  # it has done its share, or has waited too long
                machine_code = child.compile(source)
        if machine_code is None:
            child = _Child()
            machine_code = child.compile(source)
        self._child = child
        return machine_code


class _Child:
    def __init__(self) -> None:
        arguments = [sys.modules["epinoise"].__file__, KERNELS_PER_CHILD, IDLE_SECONDS]
        command = [sys.executable, "-P", "-c", _PROGRAM, *(str(argument) for argument in arguments)]
        self.parent = os.getpid()
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        weakref.finalize(self, _stop, self._process)
        assert self._process.stdout
        for line in self._process.stdout:  # an import can have printed something
            if line.endswith(_READY):
                break

    def compile(self, source: str) -> bytes:
        assert self._process.stdin and self._process.stdout
        marshal.dump(source, self._process.stdin)
        self._process.stdin.flush()
        return marshal.load(self._process.stdout)


def _stop(process: subprocess.Popen[bytes]) -> None:
    with suppress(OSError), process:  # which closes the pipes, and waits
        process.kill()


def serve(kernels: int, idle_seconds: float) -> None:
    """The child's side."""
    sys.stdout.flush()
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    answers.write(_READY)
    answers.flush()
    for _ in range(kernels):
        idle = threading.Timer(idle_seconds, os._exit, [0])
        idle.daemon = True
        idle.start()
        source = marshal.load(sys.stdin.buffer)
        idle.cancel()
        marshal.dump(compile_here(source), answers)
        answers.flush()
    os._exit(0)
