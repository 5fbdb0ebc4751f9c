"""The order in which to ask about subsystems. A small decision diagram is quicker, and its cuts are tighter.

What remains of the system after some answers is a polynomial in the other subsystems' chances. Two remainders are
taken to be the same if they agree at a random point, modulo a prime. A coincidence could only make the order worse.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Ints
from arap_verify.proof import DOWN, ROOT, Diagram, Model, Network

_SMALL = 6  # questions for each subsystem, up to which the instance's own order is kept
_LARGE = 40  # and past which a wide beam is slow
_MOST_WORK = 1_000_000  # questions × subsystems: ten seconds or so
_MOST_VALUES = 10_000_000  # questions × remainders that are held at once: 160 MB
_PRIME = 2**31 - 1  # so that a product fits in 64 bits
_CHEAPEST = 3  # a node's dearness is that of so many of its links, since a good design gives it two or three
_MOST_STARTS = 30  # the dearest nodes, from each of which an order is tried
_GROWTH = 3  # the diagram widens about so many times with each node that waits


class _Start(NamedTuple):
    """The first subsystems of an order, and how many remainders they leave open, summed over the steps so far.

    ``points`` has a column for each remainder: 0 or 1 for a subsystem that was asked about, and else its random chance.
    """

    total: int
    order: tuple[int, ...]
    points: Ints


def good_order(model: Model, should_stop: Callable[[], bool] = lambda: False) -> tuple[int, ...]:
    """The instance's own order, unless it is given by paths and a beam search finds one with a smaller diagram."""
    if isinstance(model.structure, Network):
        by_nodes = _order_by_nodes(model, model.structure)
        return min(by_nodes, model.order, key=lambda order: len(model.diagram(order).questions))
    if not isinstance(model.structure, frozenset) or model.series:
        return model.order

    def questions(order: tuple[int, ...]) -> int:
        return len(model.diagram(order).questions)

    order, size = model.order, len(model.names)
    if not _SMALL * size < questions(order) <= _MOST_WORK / size:
        return order
    # A width of twice the size is enough to sweep a grid the narrow way. On a large diagram a greedy pass comes first.
    for width in (1, 2 * size) if questions(order) > _LARGE * size else (2 * size,):
        if found := _by_beam_search(model, model.diagram(order), width, should_stop):
            order = min(order, found, found[::-1], key=questions)
    return order


def _by_beam_search(
    model: Model, diagram: Diagram, width: int, should_stop: Callable[[], bool]
) -> tuple[int, ...] | None:
    size = len(model.names)
    beam = [_Start(0, (), np.random.default_rng(0).integers(2, _PRIME, (size, 1)))]
    for _ in range(size):
        if should_stop():
            return None
        model.effort.spend(20 * len(diagram.questions))
        ends = np.cumsum([start.points.shape[1] for start in beam])
        beam = beam[: max(1, int(np.searchsorted(ends, _MOST_VALUES / len(diagram.questions))))]
        answers = _after_each_answer(diagram, np.hstack([start.points for start in beam]))
        longer = []
        for start, own in zip(beam, np.split(answers, ends[: len(beam) - 1], axis=2), strict=True):
            for i in set(range(size)) - set(start.order):
                # Each remainder that is still open, with a place where it occurs. The values 0 and 1 are the system's.
                places = {value: k for k, value in enumerate(own[:, i].ravel().tolist()) if value > 1}
                longer.append((start.total + len(places), start, i, list(places.values())))
        best: dict[frozenset[int], _Start] = {}
        for total, start, i, kept in sorted(longer, key=lambda entry: entry[0]):
            if len(best) < width and (asked := frozenset((*start.order, i))) not in best:
                answer, column = np.divmod(np.array(kept, dtype=np.int64), max(start.points.shape[1], 1))
                points = start.points[:, column]
                points[i] = answer
                best[asked] = _Start(total, (*start.order, i), points)
        beam = list(best.values())
    return beam[0].order


def _after_each_answer(diagram: Diagram, points: Ints) -> Ints:
    """U at each point, with one subsystem up and then with it down: an array by answer, subsystem and point."""
    chances, reach = np.zeros((2, len(diagram.questions) + 2, points.shape[1]), dtype=np.int64)
    chances[DOWN] = reach[ROOT] = 1
    for i, remainder, if_up, if_down in reversed(diagram.questions):
        chances[remainder] = (chances[if_up] + points[i] * (chances[if_down] - chances[if_up])) % _PRIME
    slopes = np.zeros_like(points)
    for i, remainder, if_up, if_down in diagram.questions:
        here = reach[remainder] % _PRIME
        failing = here * points[i] % _PRIME
        reach[if_down] += failing
        reach[if_up] += here - failing
        slopes[i] += here * (chances[if_down] - chances[if_up]) % _PRIME
    with_it_up = chances[ROOT] - points * (slopes % _PRIME)  # U is linear in each chance
    return np.asarray(np.array([with_it_up, with_it_up + slopes]) % _PRIME)


def _order_by_nodes(model: Model, network: Network) -> tuple[int, ...]:
    """For a network's links: node by node, keeping few nodes waiting, and the dearest first.

    A prefix has paid for the nodes that it is done with, so a walk turns back sooner if those are the dear ones. On the
    networks of benchmarks/links.py, a walk then takes from half to a fifth of the work of the checker's own order.
    """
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
