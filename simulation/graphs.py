"""What reaches what. An edge is a pair of nodes, and leads from the first to the second.

A call of scipy takes a third of a millisecond, and a slider asks of the same few graphs each time. So answers are kept.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

Edge = tuple[str, str]


def reachable(nodes: Iterable[str], edges: Iterable[Edge]) -> dict[str, frozenset[str]]:
    """From each node: itself, and all to which a path leads. An edge counts only if both its ends are nodes."""
    return _reachable(tuple(nodes), frozenset(edges))


def strong_components(nodes: Iterable[str], edges: Iterable[Edge]) -> list[list[str]]:
    """The largest sets of nodes that each lead to each other, in the order of the nodes."""
    reached = reachable(nodes, edges)
    members = (tuple(other for other in reached if other in reached[x] and x in reached[other]) for x in reached)
    return list(map(list, dict.fromkeys(members)))


def components(nodes: Iterable[str], edges: Iterable[Edge]) -> list[list[str]]:
    """The largest sets of nodes that edges join in either direction, in the order of the nodes."""
    return strong_components(nodes, (edge for start, end in edges for edge in ((start, end), (end, start))))


@lru_cache(1024)
def _reachable(nodes: tuple[str, ...], edges: frozenset[Edge]) -> dict[str, frozenset[str]]:
    from scipy.sparse.csgraph import shortest_path  # it takes a fifth of a second to load

    adjacency = np.array([[(start, end) in edges for end in nodes] for start in nodes])
    distances = shortest_path(adjacency, unweighted=True) if nodes else ()
    return {
        start: frozenset(end for end, distance in zip(nodes, row, strict=True) if distance < np.inf)
        for start, row in zip(nodes, distances, strict=True)
    }
