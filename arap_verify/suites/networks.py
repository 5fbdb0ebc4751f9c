"""Random structures: two-terminal networks whose edges are the subsystems."""

from __future__ import annotations

from itertools import combinations

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.problem.values import one_of
from arap_verify.suites.options import STRUCTURES
from arap_verify.suites.random_stream import Stream

Edge = tuple[int, int]
_SOURCE, _SINK = 0, 1
_BRIDGE = [(_SOURCE, 2), (_SOURCE, 3), (2, 3), (2, _SINK), (3, _SINK)]
_STARTS: dict[str, list[Edge]] = {
    "series-parallel": [(_SOURCE, 2), (_SOURCE, 2), (2, _SINK)],
    "bridge": _BRIDGE,
    "network": _BRIDGE,
}
_SMALLEST = {"series": 1} | {structure: len(edges) for structure, edges in _STARTS.items()}


def require_drawable(structure: str, size: int, size_key: str) -> None:
    """``size_key`` is what the message calls the number of subsystems."""
    one_of(STRUCTURES, "structure", structure)
    if size < _SMALLEST[structure]:
        raise InputError(
            f"a {structure} system needs at least {_SMALLEST[structure]} subsystem(s), "
            f"and {size_key} is {size}; raise it"
        )
    most = caps.SUBSYSTEMS if structure == "series" else caps.GENERATED_NETWORK
    caps.require_within(size, most, f"subsystems for a {structure} system")


def draw_paths(structure: str, size: int, stream: Stream) -> list[list[int]]:
    """The minimal paths of a network that is grown one edge at a time, so that every edge lies on some path.

    A step cuts an edge in two; or, half of the time, it doubles an edge (series-parallel) or joins two nodes (network).
    """
    edges = list(_STARTS[structure])
    while len(edges) < size:
        nodes = 1 + max(map(max, edges))
        taken = [{_SOURCE, _SINK}, *map(set, edges)]
        chords = [pair for pair in combinations(range(nodes), 2) if set(pair) not in taken]
        additions = {"series-parallel": edges, "bridge": [], "network": chords}[structure]
        if stream.below(2) and additions:
            edges.append(additions[stream.below(len(additions))])
        else:
            position = stream.below(len(edges))
            start, end = edges[position]
            edges[position : position + 1] = [(start, nodes), (nodes, end)]
    return _simple_paths(_outward(edges))


def _outward(edges: list[Edge]) -> list[Edge]:
    """Numbered outward from the source, which keeps the decision diagram narrow."""
    reached = [_SOURCE]
    for node in reached:
        reached += sorted({other for edge in edges if node in edge for other in edge} - set(reached))
    return sorted(edges, key=lambda edge: sorted(map(reached.index, edge)))


def _simple_paths(edges: list[Edge]) -> list[list[int]]:
    paths: list[list[int]] = []

    def extend(nodes: list[int], used: list[int]) -> None:
        if nodes[-1] == _SINK:
            paths.append(sorted(used))
            caps.require_within(len(paths), caps.PATHS, "paths")
            return
        for position, edge in enumerate(edges):
            if nodes[-1] in edge and (other := sum(edge) - nodes[-1]) not in nodes:
                extend([*nodes, other], [*used, position])

    extend([_SOURCE], [])
    return sorted(paths)
