"""What each `epinoise` command does."""

import argparse
import json
import signal
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..service.formats import answers
from ..service.formats.codec import plain
from ..service.service import Service
from ..service.settings import Settings
from ..service.work.jobs import Task
from ..simulation.errors import InputError, SetupError, UnknownModelError, quoted
from ..simulation.language.document import ModelFileError
from . import terminal_tables


def run(options: argparse.Namespace) -> int:
    try:
        settings = Settings.from_environment()
        if options.command == "serve":
            _serve(replace(settings, model_paths=(*settings.model_paths, *map(Path, options.files))), options)
        elif options.command == "check":
            print("\n".join(Service.without_cache(settings).check_file(Path(options.file))))
        else:
            _answer(Service.without_cache(settings), options)
    except (InputError, UnknownModelError) as error:
        print(error, file=sys.stderr)
        return 2
    except (ModelFileError, SetupError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


def _serve(settings: Settings, options: argparse.Namespace) -> None:
    from werkzeug.serving import make_server

    from ..app import create_server

    if not 0 <= options.port <= 65535:
        raise InputError("port", f"--port must be from 0 to 65535, not {options.port}.")
    print("Loading the models. The first start compiles them, which takes some seconds.", flush=True)
    server = make_server(options.host, options.port, create_server(settings), threaded=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # the server stops cleanly on an interrupt
    host = f"[{options.host}]" if ":" in options.host else options.host
    print(f"EpiNoise is at http://{host}:{server.server_port}{settings.url_prefix}", flush=True)
    server.serve_forever()


def _answer(service: Service, options: argparse.Namespace) -> None:
    for word in options.values:
        if "=" not in word:
            raise InputError(word, f"{quoted(word)} must have the form name=value.")
    scenario = service.scenario(service.model_or_file(options.model), [word.split("=", 1) for word in options.values])
    if options.command == "theory":
        answer, table = answers.theory_answer(service.theory(scenario)), terminal_tables.theory_table
    elif options.command == "simulate":
        answer, table = (
            answers.simulation_answer(_awaited(service.simulate(scenario))),
            terminal_tables.simulation_table,
        )
    elif options.command == "evidence":
        answer, table = _awaited(service.evidence(scenario)), terminal_tables.evidence_table
    else:
        answer, table = answers.map_answer(_awaited(service.regime_map(scenario))), terminal_tables.map_table
    print(json.dumps(plain(answer), allow_nan=False) if options.json else table(answer))


def _awaited(task: Task[Any]) -> Any:
    """The bar shows on a terminal only."""
    with task, tqdm(total=100, delay=0.5, leave=False, disable=None, bar_format="{l_bar}{bar}| {elapsed}") as bar:
        while not task.wait(0.1):
            bar.update(int(100 * task.fraction) - bar.n)
        return task.value()
