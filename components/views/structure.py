"""For the parts of the Equations view that say what kind of model this is at the current values."""

from dataclasses import dataclass

import numpy as np

from ...service.theory import Theory
from ...service.vocabulary import listed, rounded_text, value_text


@dataclass(frozen=True)
class MatricesView:
    classes: list[str]  # the infected, for rows and columns
    F: list[list[str]]
    V: list[list[str]]
    caption: str


@dataclass(frozen=True)
class StructureView:
    facts: dict[str, list[str]]  # by heading
    matrices: MatricesView | None
    derivation: list[str]  # of the invasion rate
    about_totals: str  # what the scheme does for them


def structure(theory: Theory) -> StructureView:
    symbols = theory.scenario.model.symbols
    totals = [" + ".join(symbols[name] for name in members) for members in theory.kept_totals]
    follows = "follows its own equation" if len(totals) == 1 else "follow their own equations"
    about_totals = (
        f"After each step the compartments are rescaled, so that {listed(totals)} {follows}." if totals else ""
    )
    return StructureView(theory.structure, _matrices(theory), theory.derivation, about_totals)


def _matrices(theory: Theory) -> MatricesView | None:
    model, found = theory.scenario.model, theory.next_generation
    if found is None:
        return None
    names = ", ".join(model.symbols[name] for name in model.variables)
    state = ", ".join(rounded_text(value, 4) for value in found.state[0])
    averaged = ", with the rates averaged over a period" if found.is_averaged else ""
    where = "start, with the infected counted as healthy," if found.is_at_the_start else "disease-free state"
    return MatricesView(
        classes=[model.symbols[name] for name in model.variables if name in model.disease.infected],
        F=_texts(found.F[0]),
        V=_texts(found.V[0]),
        caption=(
            f"At the {where} ({names}) = ({state}){averaged}. "
            "Each column gives the effect of one case in its compartment. "
            f"The reproduction number is the spectral radius of FV⁻¹, {value_text(float(found.R0.values[0]), 4)}."
        ),
    )


def _texts(matrix: np.ndarray) -> list[list[str]]:
    return [[rounded_text(value, 4) for value in row] for row in matrix]
