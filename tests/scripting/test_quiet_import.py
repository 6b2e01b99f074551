"""EpiNoise is a guest in a script's process, and leaves it as it was."""

import json
import os
import subprocess
import sys

# What the libraries do when they load is theirs, so they load first.
PROGRAM = """
import gc, importlib, json, locale, logging, multiprocessing, os, pkgutil, random, signal, socket, sys, threading
import warnings
import dash, flask_caching, gunicorn.workers.gthread, numba, numpy, plotly.io, plotly.tools, redis, sympy, tqdm
import scipy.integrate, scipy.interpolate, scipy.optimize, scipy.sparse.linalg, scipy.special, scipy.stats
numba.njit(lambda: 0)()

def state():
    loggers = {"": logging.root, **logging.root.manager.loggerDict}.items()
    found = {
        "environment": dict(os.environ),
        "signals": {number: signal.getsignal(number) for number in signal.valid_signals()},
        "logging": {name: (one.level, one.handlers) for name, one in loggers if any(map(vars(one).get, SET_UP))},
        "warnings": (warnings.filters, warnings.showwarning),
        "python": (sys.getrecursionlimit(), sys.getswitchinterval(), sys.excepthook, threading.excepthook, sys.path),
        "collector": (gc.isenabled(), gc.get_threshold(), gc.get_freeze_count()),
        "numba": {name: value for name, value in vars(numba.config).items() if name.isupper()},
        "numpy": (numpy.geterr(), numpy.get_printoptions(), numpy.random.get_state()[1].tolist(), random.getstate()),
        "denormals": sys.float_info.min / 4,
        "system": (os.getcwd(), os.nice(0), locale.setlocale(locale.LC_ALL), socket.getdefaulttimeout()),
        "processes": multiprocessing.get_start_method(allow_none=True),
    }
    return {name: repr(value) for name, value in found.items()}

def changed():
    return [name for name, value in state().items() if value != before[name]]

def register_at_fork(**hooks):
    if (caller := sys._getframe(1).f_globals["__name__"]).startswith("epinoise"):
        registered.append(caller)
    plain_register(**hooks)

SET_UP = "level", "handlers"
registered, plain_register, os.register_at_fork = [], os.register_at_fork, register_at_fork
before = state()
import epinoise
modules = ["epinoise.app"]
for folder in ("components", "scripting", "service", "simulation"):
    package = importlib.import_module(f"epinoise.{folder}")
    modules += [module.name for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}.")]
for name in modules:
    importlib.import_module(name)
report = {"modules": modules, "imports": changed() + registered, "threads": threading.active_count()}
for function in (epinoise.theory, epinoise.simulate, epinoise.all_paths, epinoise.density, epinoise.regime_map):
    function("logistic-sir", T=5, map_n=3)
epinoise.outbreak("basics~closed-sir")
print(json.dumps(report | {"calls": changed()}))
"""


def test_neither_an_import_nor_a_call_changes_the_process():
    environment = {name: value for name, value in os.environ.items() if name != "OPENBLAS_NUM_THREADS"}
    report = json.loads(subprocess.check_output([sys.executable, "-c", PROGRAM], env=environment))
    assert "epinoise.simulation.engine.native.compiler" in report.pop("modules")
    assert report == {"imports": [], "threads": 1, "calls": []}
