"""A network by its edges: each subsystem ``joins`` two nodes, and ``terminals`` must stay connected."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from arap_verify import caps
from arap_verify.errors import InputError, shown, suggestion
from arap_verify.problem.structure import SYSTEM_DOWN, SYSTEM_UP, Node, Structure, node_adder
from arap_verify.problem.subsystem import Subsystem

# How the links found to be up have joined the nodes that have links both asked and still to ask: a label for each
# one's group, counting from 0; and the labels of the groups that hold a terminal.
_Frontier = tuple[tuple[int, ...], frozenset[int]]
_MOST_FRONTIERS = 3 * caps.STRUCTURE_NODES  # which take about 3 s and 200 MB


@dataclass(frozen=True)
class Network:
    """``nodes`` run outward from the first terminal. The subsystems' ``links`` and the ``terminals`` index them."""

    nodes: tuple[str, ...]
    links: tuple[tuple[int, int], ...]
    terminals: frozenset[int]

    def ends(self, link: int) -> list[str]:
        return [self.nodes[node] for node in self.links[link]]

    @property
    def terminals_text(self) -> str:
        if len(self.terminals) == len(self.nodes):
            return f"all {len(self.nodes)} nodes"
        *others, last = (self.nodes[node] for node in sorted(self.terminals))
        return f"{', '.join(others)} and {last}"


def require_no_network(subsystems: Sequence[object], terminals: object, rival: str) -> None:
    if terminals is not None or any(isinstance(own, Subsystem) and own.joins for own in subsystems):
        raise InputError(f"{rival} is given, and so is a network by joins and terminals; keep one of the two")


def network_of(subsystems: Sequence[Subsystem], terminals: str | Sequence[str] | None) -> Network:
    """Raises InputError unless every subsystem is a link, and the links can connect the terminals."""
    if terminals is None:
        raise InputError(
            'subsystems have joins, so say which nodes must stay connected: add terminals = "all", or a list of nodes'
        )
    neighbours: dict[str, list[str]] = defaultdict(list)
    ends = []
    for subsystem in subsystems:
        if subsystem.joins is None:
            raise InputError(
                f"subsystem {shown(subsystem.name)}: with terminals, every subsystem is a link; add joins = "
                '["a", "b"]. What the whole network needs can be a link from a terminal to a new terminal'
            )
        one, other = subsystem.joins
        ends.append((one, other))
        neighbours[one].append(other)
        neighbours[other].append(one)
    wanted = list(neighbours) if isinstance(terminals, str) else list(terminals)
    for node in wanted:
        if node not in neighbours:
            raise InputError(f"terminals lists {shown(node)}, which no link joins; {suggestion(node, neighbours)}")
    reached, seen = [wanted[0]], {wanted[0]}
    for node in reached:
        reached += dict.fromkeys(other for other in neighbours[node] if other not in seen)
        seen.update(neighbours[node])
    for node in wanted:
        if node not in seen:
            raise InputError(
                f"terminals {shown(wanted[0])} and {shown(node)} are not connected even with every link up; "
                "add a link, or spell each node alike wherever it stands"
            )
    index = {node: k for k, node in enumerate(dict.fromkeys([*reached, *neighbours]))}
    return Network(
        tuple(index), tuple((index[a], index[b]) for a, b in ends), frozenset(map(index.__getitem__, wanted))
    )


def network_structure(network: Network) -> Structure:
    """Links are asked about node by node. Only the nodes on the frontier are remembered, so no path is ever listed."""
    order = sorted(range(len(network.links)), key=lambda i: sorted(network.links[i]))
    nodes: list[Node] = []
    ask, places = node_adder(nodes), [SYSTEM_UP, SYSTEM_DOWN]
    for link, answers in reversed(list(zip(order, _answers(network, order), strict=True))):
        places = [SYSTEM_UP, SYSTEM_DOWN, *(ask(link, places[up], places[down]) for up, down in answers)]
    _require_small(len(nodes), caps.STRUCTURE_NODES)
    return Structure(len(order), tuple(nodes))


def _answers(network: Network, order: Sequence[int]) -> list[list[tuple[int, int]]]:
    """For each link and each frontier before it, what follows if it is up and if it is down.

    That is SYSTEM_UP, SYSTEM_DOWN, or 2 + the place of a frontier among those before the next link.
    """
    last_link = {node: link for link in order for node in network.links[link]}
    unmet, on_frontier = set(network.terminals), list[int]()
    frontiers: list[_Frontier] = [((), frozenset())]
    levels, made = [], 0
    for link in order:
        entering = [node for node in network.links[link] if node not in on_frontier]
        present = on_frontier + entering
        unmet.difference_update(entering)
        ends = [present.index(node) for node in network.links[link]]
        staying = [k for k, node in enumerate(present) if last_link[node] != link]
        following: dict[_Frontier, int] = {}
        answers = []
        for old_labels, old_marked in frontiers:
            labels = [*old_labels, *range(len(old_labels), len(present))]
            marked = old_marked | {k for k in range(len(old_labels), len(present)) if present[k] in network.terminals}
            kept, gone = labels[ends[0]], labels[ends[1]]
            joined = [kept if label == gone else label for label in labels]
            joined_marked = frozenset(kept if label == gone else label for label in marked)
            if_up = _outcome([joined[k] for k in staying], joined_marked, bool(unmet), following)
            answers.append((if_up, _outcome([labels[k] for k in staying], marked, bool(unmet), following)))
        levels.append(answers)
        frontiers, on_frontier = list(following), [present[k] for k in staying]
        _require_small(made := made + len(frontiers), _MOST_FRONTIERS)
    return levels


def _outcome(labels: list[int], marked: frozenset[int], has_unmet: bool, following: dict[_Frontier, int]) -> int:
    """``labels`` are those of the nodes that stay on the frontier."""
    if len(marked) == 1 and not has_unmet:
        return SYSTEM_UP
    if not marked.issubset(labels):  # a terminal's group has no link left by which to reach the others
        return SYSTEM_DOWN
    renamed = {label: k for k, label in enumerate(dict.fromkeys(labels))}
    frontier = tuple(map(renamed.__getitem__, labels)), frozenset(map(renamed.__getitem__, marked))
    return following.setdefault(frontier, 2 + len(following))


def _require_small(size: int, cap: int) -> None:
    if size > cap:
        raise InputError(
            f"the network is too tangled (the limit is {caps.STRUCTURE_NODES:,} decision nodes, which a complete "
            "network of 10 nodes is within); leave out the links that no design would have, or split the network"
        )
