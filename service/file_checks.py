"""Checks the mathematics and the lessons of a model file that reads correctly, and names the line of each finding."""

import re

import numpy as np

from ..simulation.engine.exact.faults import emptied
from ..simulation.engine.schemes import SIMULATORS, describe_steps, schemes_for, stepped_form
from ..simulation.errors import quoted, suggestion
from ..simulation.language.document import ModelFileError, Problem, line_of
from ..simulation.language.evaluate import evaluate
from ..simulation.language.expressions import Apply, Name, Number
from ..simulation.language.model import INVASION, NEXT_GENERATION, Model
from ..simulation.language.numerals import rounded_text
from ..simulation.system.from_model import system_of
from ..simulation.system.methods import Undefined
from ..simulation.theory.constants import Constants
from ..simulation.theory.equilibria import DECLARED_EQUILIBRIA
from ..simulation.theory.individuals.empty_boxes import overdrawing_flows
from ..simulation.theory.invasion_sentences import disagreement
from ..simulation.theory.positivity import positivity
from ..simulation.theory.requirements import requirements
from ..simulation.theory.resting import is_at_rest
from .lessons.lesson import values_of
from .scenarios.query import read_leniently
from .settings import Limits

_SMALL_NUMBER = re.compile(r"(?<![\w.])(\d+(?:\.\d*)?|\.\d+)[eE]-\d+", re.ASCII)


def check_mathematics(model: Model, file: str) -> None:
    """Raises for what would put a wrong number on the page."""
    for description, constants in _cases(model):
        for requirement in requirements(constants.system.equations):
            if constants.value_of(requirement.condition) != 1:
                text = f"{description[0].upper()}{description[1:]}, {requirement.clause}."
                raise ModelFileError(file, [Problem(line_of(model.source, requirement.place), text)])
    if DECLARED_EQUILIBRIA.refusal(system_of(model)):
        return  # and none is shown
    problems: dict[int, Problem] = {}  # by line, so that each equilibrium is named once
    for description, constants in _cases(model):
        for name in model.equilibria:
            points = np.column_stack(list(constants.points(name).state.values()))
            for point in points[~is_at_rest(constants, points)]:
                variable, drift = _largest_drift(constants, point)
                text = (
                    f"{name} is no equilibrium {description}: the drift of {variable} is {rounded_text(drift)} there."
                )
                line = line_of(model.source, ("equilibria", name))
                problems.setdefault(line, Problem(line, text))
    if problems:
        raise ModelFileError(file, problems.values())


def check_lessons(model: Model, file: str) -> None:
    """Raises for a step whose values a link could not set."""
    problems = [
        Problem(line_of(model.source, ("lessons", place, "steps", number, "query")), f"In step {number + 1}, {error}")
        for place, lesson in enumerate(model.lessons.values())
        for number, step in enumerate(lesson.steps)
        for error in read_leniently(model, values_of(step), Limits())[1]
    ]
    if problems:
        raise ModelFileError(file, problems)


def warnings_of_limits(model: Model, file: str) -> list[str]:
    return [_as_warning(problem, file) for problem in model.over_limits]


def remarks_on(model: Model, file: str) -> list[str]:
    """Its warnings, and the step that each variable gets."""
    system, lines = system_of(model), [_as_warning(problem, file) for problem in warnings_on(model)]
    scheme = schemes_for(system)[0]
    if SIMULATORS[scheme].refusal(system):
        return lines
    stepped = stepped_form(system.equations, Constants(system, model.presets[model.default_preset].values))
    return lines + [f"{name}: {text}" for name, text in describe_steps(stepped, scheme).items()]


def _as_warning(problem: Problem, file: str) -> str:
    return f"{file}, line {problem.line}: warning: {problem.message}"


def warnings_on(model: Model) -> list[Problem]:
    """What is allowed, but may not be meant."""

    def warning(key: tuple[str, ...], text: str) -> Problem:
        return Problem(line_of(model.source, key), text)

    system, pushed_below_zero = system_of(model), dict[str, str]()
    for _, constants in _cases(model):
        signs = positivity(constants)
        if not isinstance(signs, Undefined):
            pushed_below_zero |= signs.pushed_below_zero
    lines = list(model.over_limits)
    lines += [
        warning(("variables", name), f"{cause}, so it can go below zero.")
        for name, cause in pushed_below_zero.items()
        if name not in system.signed and not model.individuals
    ]
    lines += _warnings_on_numbers(model) + _warnings_on_flows(model) + _warnings_on_leaps(model)
    for preset in model.presets.values():
        for theorem in sorted(preset.printed_holds.keys() - model.theorems.keys()):
            text = f"no theorem has the id {quoted(theorem)}, so it is not compared."
            lines.append(warning(("presets", preset.id, "printed_holds"), text + suggestion(theorem, model.theorems)))
    defaults = Constants(system, model.presets[model.default_preset].values)
    if NEXT_GENERATION in model.symbols and not model.pulses and (undefined := defaults.why_undefined(NEXT_GENERATION)):
        lines.append(warning(("disease",), f"R0 is {undefined}."))
    if (
        model.disease.infected
        and not model.individuals
        and not defaults.invasion_needs_simulation
        and (undefined := defaults.why_undefined(INVASION))
    ):
        lines.append(warning(("disease",), f"the invasion rate is {undefined}."))
    disagreements = ((where, disagreement(model, constants)) for where, constants in _cases(model))
    if found := next(((where, text) for where, text in disagreements if text), None):
        lines.append(warning(("disease",), f"{found[0]}, t{found[1][1:]}"))
    if undefined := SIMULATORS[schemes_for(system)[0]].refusal(system):
        lines.append(warning(("variables",), f"a run is {undefined}."))
    return lines


def _warnings_on_numbers(model: Model) -> list[Problem]:
    return [
        Problem(number, f"{quoted(found[0])} is too small to compute with, and counts as 0.")
        for number, line in enumerate(model.source.split("\n"), 1)
        for found in _SMALL_NUMBER.finditer(line.partition("#")[0])
        if float(found[0]) == 0 and found[1].strip("0.")
    ]


def _warnings_on_leaps(model: Model) -> list[Problem]:
    """Papers write the value after a pulse, and a file the change."""
    found = []
    for name, pulse in model.pulses.items():
        for variable, change in pulse.changes.items():
            match change.tree:
                case Apply("+" | "-", (Name(first), _)) | Apply("*", (Apply("-", (Number(1), _)), Name(first))) if (
                    first == variable
                ):
                    text = f"this is added to {variable}. If it is the value after the pulse, write it under sets."
                    found.append(Problem(line_of(model.source, ("pulses", name, "changes")), text))
    return found


def _warnings_on_flows(model: Model) -> list[Problem]:
    found = {}
    for preset in model.presets.values():
        for event, box in overdrawing_flows(Constants(system_of(model), preset.values)):
            found[event.name] = (
                f"{quoted(event.name)} can take from {box} when too few are in it, which stops a run. "
                f"Its rate must be 0 there, as with {emptied(event, box)}."
            )
    for name, flow in model.flows.items():
        if flow.infects and not model.disease.infected:
            found[name] = (
                'infects does nothing until the file names the infected, as in disease = { infected = ["I"] }.'
            )
    return [Problem(line_of(model.source, ("flows", name)), text) for name, text in found.items()]


def _largest_drift(constants: Constants, point: np.ndarray) -> tuple[str, float]:
    """An undefined one counts as the largest."""
    at = constants.at_points(point)
    drifts = {name: float(evaluate(tree, at)) for name, tree in constants.system.equations.drift.items()}
    variable = max(drifts, key=lambda name: abs(np.nan_to_num(drifts[name], nan=np.inf)))
    return variable, drifts[variable]


def _cases(model: Model) -> list[tuple[str, Constants]]:
    """Every preset, and one set beside the default: a wrong formula can be right where a parameter is 1."""
    system, cases = system_of(model), []
    for name, preset in model.presets.items():
        description = f"in preset {name}" if len(model.presets) > 1 else "at the default values"
        cases.append((description, Constants(system, preset.values)))
    moved = {}
    for index, (name, value) in enumerate(model.presets[model.default_preset].values.items()):
        nearby = value * (0.99 - 0.0007 * index)
        moved[name] = value if model.inputs[name].domain.complaint(nearby) else nearby
    return [*cases, ("once the parameters move", Constants(system, moved))]
