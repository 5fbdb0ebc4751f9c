"""Networks by their edges: ``joins`` and ``terminals``, and their decision diagram (Lemma N1)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from arap_verify import caps
from arap_verify.errors import shown
from arap_verify.proof.blocks import Nodes
from arap_verify.proof.diagram import DOWN, UP, Diagram
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import require
from arap_verify.proof.settings import read_settings

# The groups of nodes that the links found to be up have joined. Each is a bit mask, of those of its nodes that have a
# link still to be asked about, and of _TERMINAL if it holds a terminal.
Groups = frozenset[int]
_TERMINAL = 1


class Network(NamedTuple):
    """Each subsystem's two ends, and the terminals. Nodes are numbered from 1, outward from the first terminal."""

    links: tuple[tuple[int, int], ...]
    terminals: frozenset[int]

    def order(self) -> list[int]:
        """One node's links after another's, which keeps few nodes waiting and so the diagram small."""
        return sorted(range(len(self.links)), key=lambda i: sorted(self.links[i]))


def read_network(data: dict[str, Any]) -> Network:
    joins = [read_settings("subsystem", row, shown(row["name"]))["joins"] for row in data["subsystem"]]
    terminals = read_settings("instance", data, "the instance")["terminals"]
    require(terminals is not None and None not in joins, "a network needs terminals, and joins in every subsystem")
    neighbours = defaultdict(list)
    for one, other in joins:
        neighbours[one].append(other)
        neighbours[other].append(one)
    terminals = list(neighbours) if terminals == "all" else terminals
    numbers, reached = {terminals[0]: 1}, [terminals[0]]
    for node in reached:
        for other in neighbours[node]:
            if other not in numbers:
                numbers[other] = len(numbers) + 1
                reached.append(other)
    require(all(node in numbers for node in terminals), "the terminals are not connected even with every link up")
    for node in neighbours:
        numbers.setdefault(node, len(numbers) + 1)
    return Network(tuple((numbers[a], numbers[b]) for a, b in joins), frozenset(numbers[node] for node in terminals))


def diagram_of_network(network: Network, order: Sequence[int], effort: Effort) -> Diagram:
    """The same questions that its minimal paths would give, up to their numbering."""
    last_link = {node: i for i in order for node in network.links[i]}
    start = frozenset(1 << node | _TERMINAL * (node in network.terminals) for node in last_link)
    levels: list[dict[Groups, tuple[Groups | int, Groups | int]]] = []
    waiting, size = [start], 0
    for i in order:
        effort.spend(len(waiting) * (8 + len(last_link) * (1 + len(last_link) / 500)))
        size += len(waiting) * (1 + len(last_link) // 20)
        caps.require_within(size, 5 * caps.STRUCTURE_NODES, "states of the network")
        ends = sum(1 << node for node in network.links[i])
        finished = sum(1 << node for node in network.links[i] if last_link[node] == i)
        levels.append({own: (_left(_joined(own, ends), finished), _left(own, finished)) for own in waiting})
        answers = dict.fromkeys(answer for pair in levels[-1].values() for answer in pair)
        waiting = [answer for answer in answers if not isinstance(answer, int)]

    # From the last link up, states that ask the same questions become one node.
    nodes = Nodes(order, effort)
    node_of: dict[Groups | int, int] = {}
    for level in reversed(range(len(order))):
        below: dict[Groups | int, int] = {UP: UP, DOWN: DOWN, **node_of}
        node_of = {own: nodes.node(level, below[up], below[down]) for own, (up, down) in levels[level].items()}
    return nodes.diagram(node_of[start])


def _joined(groups: Groups, ends: int) -> Groups:
    touched = [group for group in groups if group & ends]
    return groups.difference(touched) | {touched[0] | touched[-1]}


def _left(groups: Groups, finished: int) -> Groups | int:
    """UP or DOWN if that is decided; and else the groups, less the nodes whose last link has been asked about."""
    if sum(group & _TERMINAL for group in groups) == 1:
        return UP
    left = frozenset(group & ~finished for group in groups)
    return DOWN if _TERMINAL in left else left - {0}
