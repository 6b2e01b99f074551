"""What reaches what. An edge is a pair of nodes, and leads from the first to the second.

A call of scipy takes a third of a millisecond, and a slider asks of the same few graphs each time. So answers are kept.
"""

from collections.abc import Iterable
from functools import lru_cache
from itertools import compress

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


def leads_to(adjacency: np.ndarray) -> np.ndarray:
    """For nodes by their place: [i, j] is whether i is j, or a chain of true entries leads from i to j."""
    from scipy.sparse.csgraph import shortest_path  # it takes a fifth of a second to load

    return shortest_path(np.ascontiguousarray(adjacency), unweighted=True) < np.inf if adjacency.size else adjacency


@lru_cache(1024)
def _reachable(nodes: tuple[str, ...], edges: frozenset[Edge]) -> dict[str, frozenset[str]]:
    adjacency = np.array([[(start, end) in edges for end in nodes] for start in nodes])
    return {start: frozenset(compress(nodes, row)) for start, row in zip(nodes, leads_to(adjacency), strict=True)}
