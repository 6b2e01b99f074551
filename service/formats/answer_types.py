"""The public shape of each result, which the API, the command line and the Python functions share.

A field can be added here, and never changed or removed. The OpenAPI schemas and their descriptions come from this file.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from msgspec import Meta

from ...simulation.evidence.finding import ReasonCode, Verdict
from ...simulation.language.model import EquilibriumKind, Relation
from ...simulation.system.methods import Cause

Number = float | None  # in JSON, what is undefined or infinite is null

_NUMBERS = {"type": "array", "items": {"type": ["number", "null"]}}
Series = Annotated[np.ndarray, Meta(extra_json_schema=_NUMBERS)]
Rows = Annotated[np.ndarray, Meta(extra_json_schema={"type": "array", "items": _NUMBERS})]
Counts = Annotated[np.ndarray, Meta(extra_json_schema={"type": "array", "items": {"type": "integer"}})]


@dataclass(frozen=True)
class Health:
    status: str
    version: str


@dataclass(frozen=True)
class Failure:
    error: str


@dataclass(frozen=True)
class Refusal:
    error: str
    field: Annotated[str, Meta(description="The name in the query that caused it")]


@dataclass(frozen=True)
class UndefinedValue:
    """Why a value of this answer is undefined."""

    subject: str
    cause: Cause
    because: str


@dataclass(frozen=True)
class ModelEntry:
    id: str
    title: str
    variables: list[str]
    parameters: list[str]
    presets: list[str]
    default_preset: str
    citation: str


@dataclass(frozen=True)
class ModelsAnswer:
    models: list[ModelEntry]


@dataclass(frozen=True)
class EquilibriumEntry:
    kind: EquilibriumKind
    state: dict[str, Number]
    stable: Annotated[bool | None, Meta(description="Without noise; null where the linearisation does not decide")]


@dataclass(frozen=True)
class ConditionEntry:
    text: str
    left: Number
    right: Number
    holds: bool | None


@dataclass(frozen=True)
class TheoremEntry:
    id: str
    title: str
    hypotheses_hold: bool | None
    conditions: list[ConditionEntry]
    shows: list[ConditionEntry]


@dataclass(frozen=True)
class TheoryAnswer:
    parameters: dict[str, Number]
    quantities: dict[str, Number]
    equilibria: list[EquilibriumEntry]
    theorems: list[TheoremEntry]
    summary: str
    remarks: list[str]
    undefined: list[UndefinedValue]


@dataclass(frozen=True)
class HistogramEntry:
    """The four shares add up to 1, and the density integrates to `shown`."""

    time: Annotated[Number, Meta(description="null for the long run")]
    edges: Series
    density: Series
    shown: Number
    extinct: Number
    outside: Number
    failed: Number


@dataclass(frozen=True)
class ExtinctionEntry:
    level: Number
    share: Series
    times: Annotated[Counts, Meta(description="At each saved time, the paths that fall below the level for good")]


@dataclass(frozen=True)
class VariableEntry:
    mean: Series
    sd: Series
    quantiles: dict[str, Series]
    paths: Rows
    deterministic: Series
    histogram: HistogramEntry
    time_average: Number
    crossed_zero: int
    extinction: ExtinctionEntry


@dataclass(frozen=True)
class SimulationAnswer:
    scenario: dict[str, float | str]
    t: Series
    failed_paths: int
    warnings: list[str]
    variables: dict[str, VariableEntry]


@dataclass(frozen=True)
class RunningEntry:
    t: Series
    value: Series
    low: Series
    high: Series


@dataclass(frozen=True)
class ClaimEntry:
    theorem: str
    claim: str
    verdict: Verdict
    reason: str
    measure: str
    measured: Number
    low: Number
    high: Number
    bound: Number
    relation: Annotated[Relation, Meta(description="Of the measured value to the bound, as claimed: <=, >= or ==")]
    T: Number
    dt: Number
    running: RunningEntry
    id: Annotated[str, Meta(description="Its theorem's id and its place there")]
    reason_code: ReasonCode
    margin: Annotated[Number, Meta(description="How far the value is on the claimed side; negative on the wrong one")]


@dataclass(frozen=True)
class Interval:
    """A value with its 99.9% interval."""

    value: Number
    low: Number
    high: Number


@dataclass(frozen=True)
class InvasionEntry:
    infected: str
    formula: Number
    while_rare: Interval
    in_run: Interval


@dataclass(frozen=True)
class EvidenceRunEntry:
    T: Number
    dt: Number
    paths: int
    seed: int
    failed_paths: int


@dataclass(frozen=True)
class EvidenceAnswer:
    claims: list[ClaimEntry]
    corrections: list[ClaimEntry]
    invasion: InvasionEntry | None
    run: EvidenceRunEntry
    undefined: list[UndefinedValue]


@dataclass(frozen=True)
class StepEffectEntry:
    path_difference: Number
    time_average: Number
    change: Number
    low: Number
    high: Number


@dataclass(frozen=True)
class StepCheckAnswer:
    dt: Number
    paths: int
    failed_paths: int
    failed_paths_halved: int
    variables: dict[str, StepEffectEntry]


@dataclass(frozen=True)
class MapAnswer:
    """Each grid has one row for each y."""

    x_name: str
    y_name: str
    x: Series
    y: Series
    quantities: dict[str, Rows]
    hypotheses_hold: dict[str, list[list[bool | None]]]
    undefined: Annotated[list[UndefinedValue], Meta(description="Each at the first point where it is undefined")]


@dataclass(frozen=True)
class SweptVariable:
    time_average: Series
    low: Series
    high: Series
    share_extinct: Series


@dataclass(frozen=True)
class SweepAnswer:
    """Each array has one entry for each point."""

    failed_paths: np.ndarray
    step_too_large: np.ndarray
    variables: dict[str, SweptVariable]


@dataclass(frozen=True)
class SavedScenario:
    format: int
    epinoise: str
    model: str
    scenario: dict[str, float | str]
