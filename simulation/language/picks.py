"""`season(a, b)` as a tree: a choice by the number of a regime's state, under a name that no file can use."""

from collections.abc import Sequence

from .expressions import Apply, Name, Number, Tree

_STATE = " state"


def state_name(regime: str) -> str:
    return regime + _STATE


def share_name(regime: str, state: int) -> str:
    """Of the share of the long run that the chain spends there."""
    return f"{regime} share {state}"


def regime_of(name: str) -> str:
    return name.removesuffix(_STATE)


def pick(regime: str, values: Sequence[Tree]) -> Tree:
    tree = values[-1]
    for state in reversed(range(len(values) - 1)):
        tree = Apply("if()", (Apply("<", (Name(state_name(regime)), Number(state + 0.5))), values[state], tree))
    return tree


def in_state(tree: Tree, regime: str, state: int) -> Tree:
    match tree:
        case Apply("if()", (Apply("<", (Name(name), Number(bound))), then, otherwise)) if name == state_name(regime):
            return in_state(then if state < bound else otherwise, regime, state)
        case Apply(operation, arguments):
            return Apply(operation, tuple(in_state(argument, regime, state) for argument in arguments))
    return tree


def picked_values(tree: Tree) -> tuple[str, list[Tree]] | None:
    """The regime and the values, if the tree is a pick."""
    match tree:
        case Apply("if()", (Apply("<", (Name(name), _)), then, otherwise)) if name.endswith(_STATE):
            further = picked_values(otherwise)
            is_same = further and further[0] == regime_of(name)
            return regime_of(name), [then, *(further[1] if further and is_same else [otherwise])]
    return None
