"""The Python functions beside a script's own threads and processes."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import epinoise
from support import CASES, HEADER, equations

# A thread makes its first call. The main thread forks as soon as that one is inside the function that is named.
FORKING = """
import faulthandler, os, sys, threading, time, traceback, warnings
import epinoise
warnings.simplefilter("ignore", DeprecationWarning)  # of a fork beside threads
model, function = sys.argv[1:]

def last_mean():
    return epinoise.simulate(model, T=40)["variables"]["N"]["mean"][-1]

def is_inside():
    frames = [frame for top in sys._current_frames().values() for frame, _ in traceback.walk_stack(top)]
    return any(f"{frame.f_globals.get('__name__')}.{frame.f_code.co_name}" == function for frame in frames)

sys.setswitchinterval(1e-5)  # so that a short import is seen too
thread = threading.Thread(target=last_mean)
thread.start()
while not is_inside():
    assert thread.is_alive()
    time.sleep(0.001)
if os.fork() == 0:
    faulthandler.dump_traceback_later(100, exit=True)
    print(last_mean(), flush=True)
    os._exit(0)
os.wait()
thread.join()
"""

# A generator's frame loses its caller each time that it yields, which hides the import from a reader of the stack.
BUSY_IN_GENERATORS = """
import time
until = time.monotonic() + 3
while time.monotonic() < until:
    sum(number for number in range(100))
is_whole = True
"""
FORKING_BESIDE_GENERATORS = """
import os, sys, threading, time, warnings
from epinoise import theory
warnings.simplefilter("ignore", DeprecationWarning)  # of a fork beside threads

class ImportsWhenRead:
    def __str__(self):
        import busy
        return "40"

thread = threading.Thread(target=theory, args=["logistic-sir", {"T": ImportsWhenRead()}])
thread.start()
while "busy" not in sys.modules:
    assert thread.is_alive()
    time.sleep(0.001)
sys.setswitchinterval(1e-6)
if os.fork() == 0:
    print("is_whole" in vars(sys.modules["busy"]), flush=True)
    os._exit(0)
sys.setswitchinterval(0.005)
os.wait()
thread.join()
"""
FORKING_BESIDE_A_BARE_THREAD = """
import _thread, faulthandler, os, threading, warnings
import epinoise
warnings.simplefilter("ignore", DeprecationWarning)  # of a fork beside threads
faulthandler.dump_traceback_later(60, exit=True)
has_started = threading.Event()

def waiting():
    has_started.set()
    yield threading.Event().wait()

_thread.start_new_thread(next, (waiting(),))
has_started.wait()
if os.fork() == 0:
    os._exit(7)
print(os.waitstatus_to_exitcode(os.wait()[1]))
"""


def test_more_threads_than_a_server_has_places_wait_their_turn():
    def ends(seed):
        return epinoise.all_paths("logistic-sir", seed=seed, paths=640)[1]["I"][:, -1]

    with ThreadPoolExecutor(12) as pool:
        together = list(pool.map(ends, range(24)))
    np.testing.assert_array_equal(together, [ends(seed) for seed in range(24)])


@pytest.mark.parametrize(
    ("function", "capacity"),
    [
        ("sympy.tensor.tensor.<module>", 2.5),  # which sympy imports when it first adds
        ("numba.core.compiler.compile_extra", 2.75),
    ],
)
def test_a_fork_during_an_import_or_a_compile_gives_a_child_that_works(tmp_path, function, capacity):
    (file := tmp_path / "new.toml").write_text(HEADER + equations(N=(1, f"N * (1 - N / {capacity})")))
    printed = subprocess.check_output([sys.executable, "-c", FORKING, file, function], text=True, timeout=200)
    assert float(printed) == pytest.approx(capacity)


def test_a_fork_waits_for_an_import_that_is_busy_in_generators(tmp_path):
    (tmp_path / "busy.py").write_text(BUSY_IN_GENERATORS)
    command = [sys.executable, "-c", FORKING_BESIDE_GENERATORS]
    assert subprocess.check_output(command, cwd=tmp_path, text=True, timeout=200) == "True\n"


def test_a_fork_does_not_wait_for_a_thread_that_starts_in_a_generator():
    assert subprocess.check_output([sys.executable, "-c", FORKING_BESIDE_A_BARE_THREAD], text=True) == "7\n"


def test_a_script_reads_only_the_file_of_the_models_folder_that_it_names(tmp_path):
    (tmp_path / "mine.toml").write_text(HEADER + equations(N=(1, "N * (3 - N)")))
    (tmp_path / "slow.toml").write_bytes((CASES / "long-product.toml").read_bytes())
    program = (
        "import epinoise; from epinoise.service import catalogue;"
        "print(epinoise.theory('test')['equilibria'][-1]['state']['N'], catalogue.checked_model.cache_info().misses)"
    )
    environment = os.environ | {"EPINOISE_MODELS_DIR": str(tmp_path)}
    capacity, files_read = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True).split()
    assert (float(capacity), files_read) == (pytest.approx(3), "1")
