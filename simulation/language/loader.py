"""From a TOML file to a `Model`."""

import math
import re
from dataclasses import replace
from pathlib import Path

from ..checkpoints import checkpoint
from ..errors import quoted
from . import statements
from .cycles import IN_EQUATIONS, check_for_cycles
from .decoding import decode
from .document import Document, ModelFileError, Table
from .expressions import NAME, ExpressionError, Name, Number, Tree, names_in
from .flows import check_infections, read_flows
from .inputs import read_parameter, read_variable, with_positive_periods
from .leaps import leap_tables, read_jump, read_pulse
from .lessons import read_lessons
from .model import (
    INVASION,
    INVASION_RATE,
    NEXT_GENERATION,
    START_PREFIX,
    TIME,
    Calculus,
    Definition,
    Equilibrium,
    EquilibriumKind,
    Formula,
    Model,
    Problem,
    Quantity,
    is_reserved,
)
from .notation import default_symbol
from .presets import read_presets
from .refusals import check_combinations
from .regimes import read_regimes, state_count
from .scope import Scope, words_of_definition
from .theorems import Declared, read_theorems
from .toml_text import line_of

FORMAT = 1
MAX_BYTES = 100_000
MAX_ENTRIES = 100
MAX_VARIABLES = 12
EQUILIBRIUM_MARKS: dict[str, str] = {
    EquilibriumKind.ENDEMIC: "*",
    EquilibriumKind.DISEASE_FREE: "₀",
    EquilibriumKind.ORIGIN: "ₒ",
}
_DERIVED = "the derived invasion rate"  # stands where a formula would
_AVERAGED = " of the rates at t = 0, with a cycle averaged over its period; forcing can move the threshold"


class UnreadFileError(ModelFileError):
    """The fault is not in the text, so it names no line."""

    def __str__(self) -> str:
        return f"{self.file}: {self.problems[0].message}"


def load_model(path: Path) -> Model:
    return read_model(text_of_file(path), path.name)


def text_of_file(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return text_of_bytes(file.read(MAX_BYTES + 1), path.name)
    except OSError as error:
        what = "file" if path.suffix else "file or folder"
        raise UnreadFileError(path.name, [Problem(1, f"The {what} cannot be read: {error.strerror}.")]) from None


def text_of_bytes(data: bytes, file: str) -> str:
    check_size(len(data), file)
    try:
        return decode(data)
    except ValueError as error:
        raise ModelFileError(file, [Problem(1, str(error))]) from None


def check_size(size: int, file: str) -> None:
    if size > MAX_BYTES:
        raise ModelFileError(file, [Problem(1, f"A model file can have {MAX_BYTES:,} bytes at most.")])


def read_model(text: str, file: str = "model.toml") -> Model:
    return _Loader(Document(text, file)).model(text)


def linearisation_names(dimension: int) -> list[str]:
    """What `equilibrium.name` offers besides the variables."""
    return ["mean_square_rate", *(f"coefficient{index + 1}" for index in range(dimension))]


def _linearisation_symbol(name: str, equilibrium: str) -> str:
    """The coefficients are a₁, a₂ and so on, as in the Routh–Hurwitz conditions."""
    if name.startswith("coefficient"):
        return f"{default_symbol(name.replace('coefficient', 'a'))}({equilibrium})"
    return f"{name.replace('_', ' ')} at {equilibrium}"


class _Loader:
    def __init__(self, document: Document) -> None:
        self.document, self.root = document, document.root
        self.symbols = {TIME: TIME}  # of every name declared so far
        self.definitions: dict[str, Definition] = {}

    def model(self, source: str) -> Model:
        root = self.root
        if root.number("format") != FORMAT:
            root.complain("format", f"This version of EpiNoise reads format {FORMAT} only.")
        title = root.text("title")
        if "title" in root.content and not title.strip():
            root.complain("title", "title must be text in quotes, and not empty.")
        parameter_tables, variable_tables = self.declared("parameters"), self.declared("variables")
        quantity_tables, equilibrium_tables = self.declared("quantities"), self.declared("equilibria")
        if not 1 <= len(variable_tables) <= MAX_VARIABLES:
            root.complain("variables", f"A model needs from 1 to {MAX_VARIABLES} variables, such as [variables.N].")
        for section in ("parameters", "variables", "flows", "quantities", "definitions", "equilibria"):
            if isinstance(entries := root.content.get(section), dict) and len(entries) > MAX_ENTRIES:
                problem = Problem(line_of(source, (section,)), f"{section} can have {MAX_ENTRIES} entries at most.")
                raise ModelFileError(self.document.file, [problem])
        derived = self.derived_quantities()
        self.declare_derived_names(list(variable_tables), equilibrium_tables)
        changing = frozenset([TIME, *variable_tables])
        constants = frozenset(self.symbols.keys() - changing - equilibrium_tables.keys() - {INVASION, _DERIVED})
        regime_tables, jump_tables = self.declared("regimes"), leap_tables(root, "jumps")
        scope = self.with_definitions(self.with_chance(Scope(constants, {}, changing), regime_tables, jump_tables))

        parameters = {name: read_parameter(name, table, root) for name, table in parameter_tables.items()}
        largest_start = max((table.number("start") for table in variable_tables.values()), default=0)
        individuals = root.flag("individuals")
        flows = read_flows(root, scope.for_equations, list(variable_tables), individuals)
        variables = {
            name: read_variable(name, table, scope.for_equations, largest_start, flows, individuals)
            for name, table in variable_tables.items()
        }
        if "R0" in derived and any(TIME in names_in(variable.drift.tree) for variable in variables.values()):
            derived["R0"] = replace(derived["R0"], label=derived["R0"].label + _AVERAGED)
        quantities = {
            name: Quantity(
                name,
                table.text("label", ""),
                scope.formula(table, "value"),
                scope.conditions(table, "defined_when"),
                table.number("threshold", None),
            )
            for name, table in quantity_tables.items()
        }
        equilibria = {
            name: _equilibrium(name, table, scope, list(variables)) for name, table in equilibrium_tables.items()
        }
        jumps = {name: read_jump(name, table, scope, variables) for name, table in jump_tables.items()}
        pulses = {name: read_pulse(name, one, scope, variables) for name, one in leap_tables(root, "pulses").items()}
        parameters = with_positive_periods(parameters, pulses.values())
        starts = {variable.start.name: variable.start for variable in variables.values()}
        presets = read_presets(root, scope, parameters | starts)
        model = Model(
            id=statements.identifier(root, "id", root.text("id")),
            source=source,
            title=title,
            short_title=root.text("short_title", title),
            about=root.text("about", ""),
            citation=root.text("citation", ""),
            parameters=parameters,
            variables=variables,
            definitions=self.definitions,
            quantities=derived | quantities,
            equilibria=equilibria,
            theorems=read_theorems(root, Declared(scope, presets, variables, equilibria)),
            presets=presets,
            default_preset=root.choice("default_preset", presets, next(iter(presets))),
            start_here=statements.start_here(root, presets),
            summary=statements.summary(root, scope),
            remarks=statements.phrases(root, "remarks", scope),
            disease=statements.disease(root, scope, variables),
            laws=statements.laws(root, scope, variables),
            notes=statements.notes(root, presets),
            symbols=self.symbols,
            order=root.number("order", math.inf),
            expectations={name: tree for tree, name in scope.expectations.items()},
            lessons=read_lessons(root),
            flows=flows,
            individuals=individuals,
            calculus=Calculus(root.choice("calculus", list(Calculus), Calculus.ITO) or Calculus.ITO),
            regimes=read_regimes(root, regime_tables, scope),
            jumps=jumps,
            pulses=pulses,
            delays=_delays_in_equations(scope),
        )
        check_infections(root, flows.values(), model.disease.infected)
        check_for_cycles(model, quantity_tables | equilibrium_tables, self.document, scope.read)
        check_combinations(model, root, scope.read)
        self.document.finish()
        return model

    def declared(self, section: str) -> dict[str, Table]:
        table = self.root.table(section)
        entries = {name: table.entry(name) for name in table}
        for name, entry in entries.items():
            if section == "parameters" and is_reserved(name):
                at_the_top = f" The run’s own {name} stands at the top of the file." * (name in ("T", "dt"))
                table.complain(name, f"{name} is reserved for links, so a parameter needs another name.{at_the_top}")
            else:
                self.declare(name, table, name, entry.text("symbol", ""))
        return entries

    def declare(self, name: str, table: Table, key: str, symbol: str = "") -> None:
        if not re.fullmatch(NAME, name):
            table.complain(key, f"{quoted(name)} is not a name: use letters, digits and _, and start with a letter.")
        elif name in self.symbols:
            table.complain(key, f"{name} already names {'time' if name == TIME else 'something else'}.")
        self.symbols[name] = symbol or default_symbol(name)

    def declare_derived_names(self, variables: list[str], equilibria: dict[str, Table]) -> None:
        for variable in variables:
            self.declare(START_PREFIX + variable, self.root, "variables", f"{self.symbols[variable]}(0)")
        for name, table in equilibria.items():
            checkpoint()
            mark = EQUILIBRIUM_MARKS.get(table.text("kind"), "")
            for extra in linearisation_names(len(variables)):
                self.symbols[f"{name}.{extra}"] = _linearisation_symbol(extra, self.symbols[name])
            self.symbols |= {f"{name}.{variable}": self.symbols[variable] + mark for variable in variables}

    def with_chance(self, scope: Scope, regimes: dict[str, Table], jumps: dict[str, Table]) -> Scope:
        counts = {name: state_count(table) for name, table in regimes.items()}
        sizes = [name for name, table in jumps.items() if "size" in table.content]
        for name in sizes:
            self.declare(name, jumps[name], "size", jumps[name].text("symbol", ""))
        return replace(scope, regimes=counts, sizes=frozenset(sizes))

    def with_definitions(self, scope: Scope) -> Scope:
        table, definitions = self.root.table("definitions"), {}
        for key in table:
            checkpoint()
            name, *arguments = words_of_definition(key)
            self.declare(name, table, key)
            try:
                body = scope.parsed(table.expression(key), arguments)
            except ExpressionError:
                body = Number(0)
            definitions[key] = Definition(name, tuple(arguments), body)
        scope = replace(scope, definitions={definition.name: definition for definition in definitions.values()})
        for key, definition in definitions.items():  # reports a fault at its own line, even if nothing uses it
            scope.for_equations.including([*definition.arguments, *scope.sizes]).formula(table, key)
            self.definitions[definition.name] = definition
        return scope

    def derived_quantities(self) -> dict[str, Quantity]:
        disease, definitions = self.root.content.get("disease"), self.root.content.get("definitions")
        if not (isinstance(disease, dict) and disease.get("infected")):
            return {}
        found = {}
        if "R0" not in self.symbols:
            self.symbols |= {"R0": "R₀", NEXT_GENERATION: "spectral radius of FV⁻¹"}
            label = "basic reproduction number, by the next-generation matrix"
            found["R0"] = Quantity("R0", label, Formula(Name(NEXT_GENERATION), Name(NEXT_GENERATION)), (), 1.0)
        defined = [words_of_definition(key)[0] for key in definitions] if isinstance(definitions, dict) else []
        others = self.symbols | {name: default_symbol(name) for name in defined}
        is_taken = any(
            others[name] == "λ" for name in others if name not in (INVASION_RATE, disease.get(INVASION_RATE))
        )
        self.symbols[INVASION] = "λᵢₙᵥ" if is_taken else "λ"  # many papers call recruitment or incidence so
        if INVASION_RATE not in others:
            self.symbols |= {INVASION_RATE: self.symbols[INVASION], _DERIVED: "long-run growth of ln(infected)"}
            label = "invasion rate, derived from the equations"
            found[INVASION_RATE] = Quantity(INVASION_RATE, label, Formula(Name(_DERIVED), Name(INVASION)), (), 0.0)
        return found


def _delays_in_equations(scope: Scope) -> dict[str, tuple[str, Tree]]:
    """A definition that nothing uses can have others."""
    used = set().union(*(names_in(one.formula.tree) for one in scope.read if one.path[0] in IN_EQUATIONS))
    return {name: delay for delay, name in scope.delays.items() if name in used}


def _equilibrium(name: str, table: Table, scope: Scope, variables: list[str]) -> Equilibrium:
    unknown = table.choice("solve_for", variables, None)
    known = [unknown] if unknown else []
    equation = scope.including(known).formula(table, "zero_of") if unknown else None
    state_table, state = table.table("state"), {}
    for variable in state_table:
        if variable in variables and variable != unknown:
            state[variable] = scope.including(known).formula(state_table, variable)
            known.append(variable)
    lacks = tuple(variable for variable in variables if variable not in known)
    if not known:
        table.complain("state", f"The state of {name} lacks {', '.join(lacks)}.")
    kind = table.member("kind", EquilibriumKind)
    return Equilibrium(
        name, kind, when=scope.conditions(table, "when"), unknown=unknown, equation=equation, state=state, lacks=lacks
    )
