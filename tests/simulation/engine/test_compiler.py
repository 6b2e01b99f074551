"""Kernels are keyed on what they read, and those in memory and on disk are bounded."""

import ctypes
import gc
import os
import weakref

import pytest

from epinoise.service.work import workshop
from epinoise.service.work.child import Allowance, TooSlowError
from epinoise.service.work.workshop import HelpedWorkshop
from epinoise.simulation.engine.engine import Engine
from epinoise.simulation.engine.native import compiler, machine_code
from epinoise.simulation.engine.native.compiler import Compiler
from epinoise.simulation.engine.native.intrinsics import compiled
from epinoise.simulation.engine.native.kernel_folder import KernelFolder
from epinoise.simulation.engine.native.machine_code import compile_driver
from support import model_of, scenario_of

BODY = """
[parameters]
r = { value = 1, max = 3, label = "growth" }
sigma = 0.5
[quantities]
half = "sigma / 2"
[variables.N]
start = 1
drift = "r * N * (1 - N)"
noise = { B = "half * N" }
"""


class Adding:
    """Writes a kernel that adds a number, and counts how often it is asked to."""

    __name__ = "adding"

    def __init__(self):
        self.written = []

    def __call__(self, number):
        self.written.append(number)
        return f"from numba import cfunc\n@cfunc('float64(float64)')\ndef kernel(x):\n    return x + {number}\n"


def call(kernel, x):
    return ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(kernel.address)(x)


def kernel_of(engine, body):
    return engine.step_kernel(scenario_of(model_of(body)).as_run())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[parameters]", "# a comment\n[parameters]"),
        ("[parameters]", 'T = 5\ndisease = { infected = ["N"] }\n[parameters]\nunused = 1'),
        ('value = 1, max = 3, label = "growth"', "value = 2, max = 9"),
        ("start = 1", "start = 7"),
        ("sigma / 2", "sigma / 3"),
        ("[quantities]", '[[theorems]]\nid = "x"\nhypotheses = ["r > 1"]\n[quantities]\nother = "r"'),
        (
            'r * N * (1 - N)"\nnoise = { B = "half * N" }',
            'r*N*free"\nnoise.B = "half*N"\n[definitions]\nfree = "1 - N"',
        ),
    ],
)
def test_an_edit_that_leaves_the_equations_alone_keeps_the_kernel(engine, old, new):
    assert old in BODY
    assert kernel_of(engine, BODY.replace(old, new)) is kernel_of(engine, BODY)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("1 - N", "2 - N"),
        ("half * N", "half * N^2"),
        ("max = 3", "min = -1, max = 3"),
        ("start = 1", "start = 1\nat_least = -1"),
        ("sigma / 2", "sigma - 2"),
    ],
)
def test_another_term_or_domain_gets_another_kernel(engine, old, new):
    assert kernel_of(engine, BODY.replace(old, new)) is not kernel_of(engine, BODY)


def test_a_kernel_on_disk_is_not_compiled_again_unless_it_is_damaged(tmp_path):
    folder, adding = KernelFolder(tmp_path, 10**6), Adding()
    assert [call(Compiler(folder).kernel(adding, 2), 1) for _ in range(2)] == [3, 3]
    assert adding.written == [2]
    (file,) = tmp_path.iterdir()
    good = file.read_bytes()
    for damaged in (b"", good[:-1], good[:200] + bytes(100) + good[300:]):
        assert damaged != good
        file.write_bytes(damaged)
        assert call(Compiler(folder).kernel(adding, 2), 1) == 3
        assert call(Compiler(folder).kernel(adding, 2), 1) == 3
    assert adding.written == [2] * 4, "once for each damage, and the file is then whole again"


def test_only_the_latest_kernels_stay_loaded_and_one_in_use_stays_valid(monkeypatch):
    monkeypatch.setattr(compiler, "KEPT_KERNELS", 2)
    kernels, adding = Compiler(None), Adding()
    in_use = kernels.kernel(adding, 0)
    others = [weakref.ref(kernels.kernel(adding, number)) for number in range(1, 5)]
    gc.collect()
    assert [other() is not None for other in others] == [False, False, True, True]
    assert call(in_use, 5) == 5


def test_past_its_share_a_process_compiles_in_a_child(monkeypatch, engine, service):
    run = service.scenario("logistic-sir", {"T": "1"}).as_run()
    expected = engine.run(run).states
    monkeypatch.setattr(workshop, "KERNELS_PER_PROCESS", 0)
    monkeypatch.setattr(machine_code, "numba_function", lambda source: pytest.fail("compiled in this process"))
    kernels = Compiler(None, HelpedWorkshop())
    monkeypatch.setattr(kernels, "driver", engine._compiler.driver)
    assert (Engine(kernels, 1).run(run).states == expected).all()


def test_a_kernel_that_takes_too_long_is_refused_and_not_tried_again(monkeypatch):
    kernels = Compiler(None, helped := HelpedWorkshop())
    helped.keep_within(Allowance(seconds=0.2))
    with pytest.raises(TooSlowError):
        kernels.kernel(str, "while True: pass")
    monkeypatch.setattr(helped.helpers, "call", lambda *_, **__: pytest.fail("tried again"))
    with pytest.raises(TooSlowError):
        kernels.kernel(str, "while True: pass")


@compiled
def plus_two(x):
    return x + 2


def test_a_damaged_driver_is_never_loaded_and_is_replaced(tmp_path, monkeypatch):
    folder, compilations = KernelFolder(tmp_path, 10**6), []
    monkeypatch.setattr(compiler, "compile_driver", lambda *given: compilations.append(1) or compile_driver(*given))

    def answer():
        return Compiler(folder).driver(plus_two, "float64(float64)")(1.0)

    assert answer() == answer() == 3
    (file,) = tmp_path.rglob("*")
    good = file.read_bytes()
    for damaged in (good[:100], good[:1024] + bytes(1024) + good[2048:]):
        assert damaged != good
        file.write_bytes(damaged)
        assert answer() == answer() == 3
    assert len(compilations) == 3, "at first and once for each damage"


def test_a_write_that_fails_leaves_nothing_behind(tmp_path):
    (tmp_path / "in-the-way").mkdir()
    with pytest.raises(IsADirectoryError):
        KernelFolder(tmp_path, 10**6).save("in-the-way", b"code")
    assert [entry.name for entry in tmp_path.iterdir()] == ["in-the-way"]


def test_without_a_child_process_it_still_compiles(monkeypatch, caplog):
    monkeypatch.setattr(workshop, "KERNELS_PER_PROCESS", 0)
    monkeypatch.setattr("sys.executable", "/no/such/python")
    assert call(Compiler(None, HelpedWorkshop()).kernel(Adding(), 2), 1) == 3
    assert "a child process could not" in caplog.text


def test_the_folder_is_bounded_in_bytes_and_keeps_what_is_used(tmp_path):
    folder = KernelFolder(tmp_path, 100_000)
    for index in range(30):
        for entry in tmp_path.iterdir():  # the file system's clock is too coarse to order them
            os.utime(entry, (0, entry.stat().st_mtime - 1))
        folder.save(str(index), bytes(20_000))
        assert folder.load("0") == bytes(20_000)
    assert {entry.name for entry in tmp_path.iterdir()} == {"0", "27", "28", "29"}
