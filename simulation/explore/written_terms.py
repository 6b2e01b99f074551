"""A drift as gains and losses that still read as its author wrote them, and such terms put together again."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from ..checkpoints import checkpoint
from ..language.expressions import Apply, Name, Number, Tree
from ..language.model import Definition
from ..system.pieces import MOST_PIECES, is_share
from ..system.rewriting import ONE, fraction_of, is_reciprocal


class Term(NamedTuple):
    is_gain: bool
    parts: tuple[Tree, ...]  # its factors, with 1/x for a divisor

    def opposite(self) -> "Term":
        return Term(not self.is_gain, self.parts)


def terms_of(tree: Tree, definitions: Mapping[str, Definition], variables: Collection[str]) -> list[Term]:
    """A definition that is a term by itself is opened, and one within a product keeps its name."""
    terms = []
    for term in _multiplied_out(tree, variables, is_factor=False):
        body = written_out(term.parts[0], definitions) if len(term.parts) == 1 else None
        inner = terms_of(body, definitions, variables) if body and body != term.parts[0] else [Term(True, term.parts)]
        terms += [one if term.is_gain else one.opposite() for one in inner]
    return terms


def written_out(tree: Tree, definitions: Mapping[str, Definition]) -> Tree:
    """What it stands for, if it is just the name of a definition."""
    is_defined = isinstance(tree, Name) and tree.name in definitions
    return written_out(definitions[tree.name].body, definitions) if isinstance(tree, Name) and is_defined else tree


def joined(terms: list[Term]) -> Tree:
    """Their sum, with the factors that all have outside a bracket. The first is a gain."""
    common, rests = list[Tree](), [list(term.parts) for term in terms]
    divisors = {tuple(filter(is_reciprocal, term.parts)) for term in terms}
    for part in terms[0].parts if len(divisors) == 1 else ():  # a fraction reads badly within a bracket
        if all(part in rest for rest in rests):
            common.append(part)
            for rest in rests:
                rest.remove(part)
    total = fraction_of(rests[0])
    for term, rest in zip(terms[1:], rests[1:], strict=True):
        total = Apply("+" if term.is_gain else "-", (total, fraction_of(rest)))
    if len(terms) > 1:
        own = [place for place, part in enumerate(terms[0].parts) if part not in common]
        common.insert(own[0] if own else 0, total)
    return fraction_of(common)


def _multiplied_out(tree: Tree, variables: Collection[str], is_factor: bool = True) -> list[Term]:
    checkpoint()
    match tree:
        case Number(0):
            return []
        case Number(1):
            return [Term(True, ())]
        case Number(value) if value < 0:
            return [Term(False, (Number(-value),))]
        case Apply("negative", (operand,)):
            return [term.opposite() for term in _multiplied_out(operand, variables, is_factor)]
        case Apply("+" | "-" as operation, (left, right)) if not (is_factor and _is_one_amount(tree, variables)):
            first, second = (_multiplied_out(side, variables, is_factor=False) for side in (left, right))
            return first + (second if operation == "+" else [term.opposite() for term in second])
        case Apply("*", (left, right)):
            first, second = _multiplied_out(left, variables), _multiplied_out(right, variables)
            if len(first) * len(second) <= MOST_PIECES:
                return [Term(a.is_gain == b.is_gain, a.parts + b.parts) for a in first for b in second]
        case Apply("/", (top, bottom)):
            divisor = Apply("/", (ONE, bottom))
            return [Term(term.is_gain, (*term.parts, divisor)) for term in _multiplied_out(top, variables)]
    return [Term(True, (tree,))]


def _is_one_amount(bracket: Tree, variables: Collection[str]) -> bool:
    """As 1 − S/K and N − I − R are."""
    rest, named = bracket, set[Tree](map(Name, variables))
    while isinstance(rest, Apply) and rest.operation == "-" and rest.arguments[1] in named:
        rest = rest.arguments[0]
    return is_share(bracket) or (not isinstance(rest, Apply) and rest not in named)
