"""Calls functions in a child process, which is killed if it takes too much. sympy and LLVM cannot be interrupted."""

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import weakref
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import psutil

from ..checkpoints import checkpoint, supervisor

Result = TypeVar("Result")

IDLE_SECONDS = 10  # after which a child leaves, and all that numba has left behind goes with it
_NICENESS = 6  # a quarter of the time that a slider's run gets
_READY = b"ready as process "

# The package need not be installed, as in the Docker image, so the child is told where it is.
_PROGRAM = f"""
import importlib.util, sys
spec = importlib.util.spec_from_file_location("epinoise", sys.argv[1])
sys.modules["epinoise"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["epinoise"])
importlib.import_module(sys.argv[2])
from {__name__} import serve
serve(int(sys.argv[3]), float(sys.argv[4]))
"""


@dataclass(frozen=True)
class Allowance:
    seconds: float = math.inf  # of CPU time for one call
    megabytes: float = math.inf  # for the whole process
    processes: int = field(default=3, repr=False)  # at work at once, which decides no call's outcome


class TooSlowError(RuntimeError):
    pass


class TooLargeError(RuntimeError):
    pass


class ChildEndedError(RuntimeError):
    """During a call. Unless it was killed, it has crashed on what it was given."""


class ChildKilledError(ChildEndedError):
    """From outside, as by a system that is short of memory; or it has left after being idle."""


class Child:
    """For one thread at a time. It takes two seconds to start, and raises OSError if it cannot."""

    def __init__(self, module: str, idle_seconds: float = IDLE_SECONDS) -> None:
        """`module` is imported first, so that no call is charged for that."""
        arguments = [sys.modules["epinoise"].__file__, module, os.getpid(), idle_seconds]
        command = [sys.executable, "-P", "-c", _PROGRAM, *(str(argument) for argument in arguments)]
        environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # idle threads spin, which would count as its time
        pipe = subprocess.PIPE
        self._pipes = subprocess.Popen(
            command, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT, env=environment, creationflags=_low_priority()
        )
        self.kill = weakref.finalize(self, _kill, self._pipes, os.getpid())
        _let_others_go_first(self._pipes.pid)
        self._process = self._awaited(self._started_process, lambda: None)

    @property
    def is_alive(self) -> bool:
        return self._pipes.poll() is None

    @property
    def megabytes(self) -> float:
        return self._usage()[1]

    def call(self, allowance: Allowance, function: Callable[..., Result], *arguments: object) -> Result:
        """After any error, the child is gone."""
        question, before = pickle.dumps((function, arguments, allowance)), self._usage()[0]

        def keep_within_allowance() -> None:
            seconds, megabytes = self._usage()
            if seconds - before > allowance.seconds:
                raise TooSlowError
            if megabytes > allowance.megabytes:
                raise TooLargeError

        return self._awaited(lambda: self._answer_to(question), keep_within_allowance)

    def _usage(self) -> tuple[float, float]:
        try:
            times = self._process.cpu_times()
            return times.user + times.system, self._process.memory_info().rss / 1e6
        except psutil.Error:  # it has ended, as the pipe will show
            return 0, 0

    def _started_process(self) -> psutil.Process:
        """On Windows the program that was started only launches Python."""
        assert self._pipes.stdout
        last_words = b""
        for line in self._pipes.stdout:  # an import can have printed something
            if _READY in line:
                with suppress(psutil.NoSuchProcess):
                    return psutil.Process(int(line.partition(_READY)[2]))
            last_words = line.strip() or last_words
        cause = last_words.decode(errors="replace")
        raise OSError(f"{sys.executable} ended with status {self._pipes.wait()}. {cause}".strip())

    def _answer_to(self, question: bytes) -> Any:
        assert self._pipes.stdin and self._pipes.stdout
        try:
            self._pipes.stdin.write(question)
            self._pipes.stdin.flush()
            answer, error = pickle.load(self._pipes.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise _why_ended(self._pipes.wait()) from None
        if error:
            raise RuntimeError(error)
        return answer

    def _awaited(self, read: Callable[[], Result], watch: Callable[[], None]) -> Result:
        """A pipe cannot be read with a timeout on every system, so a thread reads it."""
        answer: Future[Result] = Future()

        def fill_in() -> None:
            try:
                answer.set_result(read())
            except Exception as error:
                answer.set_exception(error)

        try:
            start_thread(fill_in)
            with supervisor().idle():
                while not wait([answer], 0.05).done:
                    checkpoint()
                    watch()
            return answer.result()
        except BaseException:
            self.kill()
            raise


def start_thread(target: Callable[[], None]) -> None:
    """Raises OSError if the system has none left, as it does for a process."""
    try:
        threading.Thread(target=target, name="helper", daemon=True).start()
    except RuntimeError as error:
        raise OSError(str(error)) from error


def _low_priority() -> int:
    """Windows has classes in place of a niceness. The launcher hands this one on to Python."""
    if sys.platform == "win32":
        return subprocess.BELOW_NORMAL_PRIORITY_CLASS
    return 0


def _let_others_go_first(pid: int) -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, pid, os.getpriority(os.PRIO_PROCESS, 0) + _NICENESS)
    if sys.platform == "linux":
        with suppress(OSError):  # short of memory, the system then ends a child and not the worker with its clients
            Path(f"/proc/{pid}/oom_score_adj").write_text("1000")


def _why_ended(status: int) -> RuntimeError:
    """A negative status is a signal, which Windows never gives."""
    if status < 0 and -status == signal.SIGPROF:  # of `_end_after`
        return TooSlowError()
    is_killed = status == 0 or (status < 0 and -status in (signal.SIGKILL, signal.SIGTERM, signal.SIGINT))
    return (ChildKilledError if is_killed else ChildEndedError)(f"its process ended with status {status}")


def _kill(process: subprocess.Popen[bytes], parent: int) -> None:
    if os.getpid() == parent:  # and not a fork of it
        with suppress(OSError), process:  # which closes the pipes, and waits
            process.kill()


def serve(parent: int, idle_seconds: float) -> None:
    """The child's side."""
    threading.Thread(target=_end_with, args=[psutil.Process(parent)], daemon=True).start()
    sys.stdout.flush()
    sys.stderr.flush()
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stderr.fileno())  # until now it has told why a start fails
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    answers.write(_READY + b"%d\n" % os.getpid())
    while True:
        answers.flush()
        idle = threading.Timer(idle_seconds, os._exit, [0])
        idle.daemon = True
        idle.start()
        function, arguments, allowance = pickle.load(sys.stdin.buffer)
        idle.cancel()
        _end_after(2 * allowance.seconds + 1)
        try:
            answers.write(pickle.dumps((function(*arguments), None)))
        except Exception as error:  # as text, since not every error can be pickled
            answers.write(pickle.dumps((None, f"{type(error).__name__}: {error}")))


def _end_after(seconds: float) -> None:
    """Of CPU time. This is for a child whose parent is gone, while one long call keeps its other threads waiting."""
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_PROF, seconds if seconds < math.inf else 0)


def _end_with(parent: psutil.Process) -> None:
    """Nobody else would keep this process within its allowance."""
    with suppress(psutil.NoSuchProcess):
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    os._exit(0)
