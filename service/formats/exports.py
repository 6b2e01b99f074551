"""A run as files to take away."""

import unicodedata
from collections.abc import Iterator

import numpy as np

from ... import __version__
from ...simulation.engine.ensemble import Ensemble
from ...simulation.engine.statistics import QUANTILES
from ...simulation.language.model import Model
from ...simulation.language.notation import Latex, latex_symbol
from ...simulation.theory.hypotheses import CheckedCondition
from ...simulation.theory.sentences import holds_text
from ..results import Simulation, Theory
from ..scenarios.scenario import Scenario

_LATEX_WORDS = {
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
}


def paths_csv(model: Model, ensemble: Ensemble) -> Iterator[str]:
    """A failed path's cells are empty from where it failed. Names are identifiers, so none can be a formula."""
    yield ",".join(["path", "t", *model.variables]) + "\n"
    # One format call for a whole path is many times faster than one for each cell. # stands for the path's number.
    cells = ",%.10g" * len(model.variables)
    template = "".join(f"#,{time:.12g}{cells}\n" for time in ensemble.t)
    for path in range(ensemble.states.shape[2]):
        rows = template.replace("#", str(path)) % tuple(ensemble.states[:, :, path].T.ravel().tolist())
        yield rows.replace("nan", "")


def summary_csv(simulation: Simulation) -> str:
    summary = simulation.summary
    header = ["variable", "t", "mean", "sd", *(f"q{level}" for level in QUANTILES), "deterministic", "share_extinct"]
    lines = [",".join(header)]
    for index, name in enumerate(simulation.scenario.model.variables):
        columns = (
            summary.t,
            summary.mean[index],
            summary.sd[index],
            *summary.quantiles[index],
            summary.deterministic[index],
        )
        for row in np.column_stack([*columns, summary.share_extinct(index)]):
            lines.append(",".join([name, *(f"{value:.10g}" if np.isfinite(value) else "" for value in row)]))
    return "\n".join(lines) + "\n"


def theorems_latex(theory: Theory) -> str:
    scenario, latex = theory.scenario, Latex(theory.scenario.model.symbols)

    def cells(checked: CheckedCondition) -> str:
        sides = f"{_latex_number(checked.left)} & {_latex_number(checked.right)}"
        return rf" & ${latex.condition(checked.condition)}$ & {sides} & {holds_text(checked.holds)} \\"

    lines = [f"% {_origin(scenario)}", r"\begin{tabular}{llrrl}", r"\hline"]
    lines += [r"Statement & Hypothesis & Left & Right & Status \\", r"\hline"]
    for checked in theory.theorems:
        title = _latex_text(f"{checked.theorem.name} {checked.theorem.title}".strip())
        lines.append(rf"\multicolumn{{4}}{{l}}{{{title}}} & \textbf{{{holds_text(checked.holds)}}} \\")
        lines += [cells(condition) for condition in checked.conditions]
        lines.append(r"\hline")
    return "\n".join([*lines, r"\end{tabular}", ""])


def script(scenario: Scenario) -> str:
    values = "".join(f"    {name!r}: {value!r},\n" for name, value in scenario.run_values.items())
    return (
        f"# {_origin(scenario)}\n"
        "# A model of your own is found through EPINOISE_MODELS_DIR; or put its file's path in place of its id.\n"
        f"import epinoise\n\nmodel = {scenario.model.id!r}\nscenario = {{\n{values}}}\n\n"
        "run = epinoise.simulate(model, scenario)\n"
        "t, paths = epinoise.all_paths(model, scenario)  # for each variable, one row for each path\n"
        'for warning in run["warnings"]:\n    print("Warning:", ascii(warning))\n'
        'for name, result in run["variables"].items():\n'
        '    print(name, "time average", result["time_average"], "mean at T", result["mean"][-1])\n'
    )


def _origin(scenario: Scenario) -> str:
    """One line of safe characters: an id is checked, and the query is percent-encoded."""
    return f"EpiNoise {__version__}: /{scenario.model.id}?{scenario.query()}"


def _latex_number(value: float) -> str:
    if np.isnan(value):
        return "undefined"
    mantissa, _, exponent = f"{value:.6g}".replace("inf", r"\infty").partition("e")
    return rf"${mantissa}\times10^{{{int(exponent)}}}$" if exponent else f"${mantissa}$"


def _latex_text(text: str) -> str:
    def escaped(character: str) -> str:
        if character in "#$%&_{}":
            return "\\" + character
        if character in _LATEX_WORDS:
            return f"\\{_LATEX_WORDS[character]}{{}}"
        if any(word in unicodedata.name(character, "") for word in ("GREEK", "SUBSCRIPT", "SUPERSCRIPT")):
            return f"${{}}{latex_symbol(character)}$"
        return character

    return "".join(map(escaped, " ".join(text.split())))
