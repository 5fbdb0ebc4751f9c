"""The order in which to ask about a network's links: node by node, keeping few nodes waiting, and the dearest first.

On the networks of benchmarks/links.py, it takes a walk from half to a fifth of the work of the checker's own order.
"""

from __future__ import annotations

from collections import defaultdict

from arap_verify.proof import Model, Network

_CHEAPEST = 3  # a node's dearness is that of so many of its links, since a good design gives it two or three
_MOST_STARTS = 30
_GROWTH = 3  # the diagram widens about so many times with each node that waits


def order_by_nodes(model: Model, network: Network) -> tuple[int, ...]:
    """A prefix has paid for the nodes that it is done with, so a walk turns back sooner if those are the dear ones."""
    neighbours: dict[int, set[int]] = defaultdict(set)
    costs: dict[int, list[float]] = defaultdict(list)
    for (one, other), options in zip(network.links, model.options(), strict=True):
        fitted = (option.use for option in options if option.down < 1)
        cost = min(
            (sum(a / max(b, 1) for a, b in zip(use, model.capacities, strict=True)) for use in fitted), default=1
        )
        for node, far_end in ((one, other), (other, one)):
            neighbours[node].add(far_end)
            costs[node].append(cost)
    dearness = {node: sum(sorted(own)[:_CHEAPEST]) for node, own in costs.items()}

    def from_start(start: int) -> tuple[int, dict[int, int]]:
        """A measure of the diagram's size, and each node's place."""
        places: dict[int, int] = {}
        size, waiting = 0, {start}
        while waiting:
            model.effort.spend(2 * len(waiting))
            node = min(waiting, key=lambda own: (len(neighbours[own] - waiting - places.keys()), -dearness[own], own))
            places[node] = len(places)
            waiting = {other for other in waiting | neighbours[node] if other not in places}
            size += _GROWTH ** len(waiting)
        return size, places

    starts = sorted(from_start(1)[1], key=lambda node: -dearness[node])  # the nodes that the first terminal can reach
    _, places = min(map(from_start, starts[:_MOST_STARTS]), key=lambda found: found[0])
    return tuple(sorted(model.order, key=lambda i: sorted(places.get(node, len(places)) for node in network.links[i])))
