"""A proof part of the way through its tree, and the two steps that every kind of search uses (Lemma 13)."""

from __future__ import annotations

from flint import fmpq

from arap_verify.proof.reading import LARGEST_WHOLE, Rejected, exact, items, permutation, require, whole
from arap_verify.proof.search.jensen import JensenCut
from arap_verify.proof.search.node import Node
from arap_verify.proof.search.objectives import Objective, SeriesLoss, apply_cut, entry_of, read_prices
from arap_verify.proof.search.space import Space
from arap_verify.proof.units import Units

_FARTHEST_REFERENCE = -100_000  # a logarithm, whose exponential takes longer the farther out it is


class Replay:
    """Each step narrows or closes ``node``. The second child of each split above it is ``waiting``."""

    def __init__(self, space: Space, capacities: Units, bound: fmpq | None) -> None:
        """For the claim that no design within ``capacities`` has U below ``bound``; for None, that there is none."""
        self.capacities, self.bound = capacities, bound
        self.waiting: list[Node] = []
        self.position = self.leaves = 0
        self.start(space)

    def start(self, space: Space) -> None:
        self.space, self.objective = space, objective_for(space, self.bound)
        space.effort.spend(3 * sum(map(len, space.items)))
        entries = [[entry_of(self.objective, block, item) for item in own] for block, own in enumerate(space.items)]
        self.node = Node(entries, self.capacities, space.effort)

    @property
    def place(self) -> str:
        return f"tree[{self.position}]"

    def read_order(self, value: object) -> list[int]:
        return permutation(value, f"the order of {self.place}", len(self.node.entries))

    def read_prices(self, value: object) -> list[int]:
        return read_prices(self.objective, value, self.capacities, self.place)

    def series_loss(self) -> SeriesLoss:
        if not isinstance(self.objective, SeriesLoss):
            raise Rejected(f"{self.place} needs a series system")
        return self.objective

    def close(self, leaves: int) -> None:
        """A step has closed the node by a tree of its own. The "end" that must follow counts as one of its leaves."""
        self.node.closed = True
        self.leaves += leaves - 1


def objective_for(space: Space, bound: fmpq | None) -> Objective:
    return SeriesLoss(space.matters, bound) if space.series or bound is None else JensenCut(space, bound)


def cut_step(replay: Replay, prices: object, reference: object) -> None:
    what = f"the reference of {replay.place}"
    log_downs = [exact(value, what) for value in items(reference, what)]
    require(all(log_down > _FARTHEST_REFERENCE for log_down in log_downs), f"{what} is too far out")
    apply_cut(replay.node, replay.objective.cut(replay.node, replay.read_prices(prices), log_downs))


def split_step(replay: Replay, block: object, key: object, threshold: object) -> None:
    """The first child has the block's items whose key is at most the threshold, and the second has the rest."""
    first, place = replay.node, replay.place
    k = whole(block, f"the block of {place}", 0, len(first.entries) - 1)
    most = whole(threshold, f"the threshold of {place}", -LARGEST_WHOLE, LARGEST_WHOLE)
    entries = first.entries[k]
    if key in ("log_down", "option"):
        values = [getattr(entry.item, str(key)) for entry in entries]
    else:
        resource = whole(key, f'the key of {place}, if not "log_down" or "option",', 0, len(first.capacities) - 1)
        values = [entry.item.use[resource] for entry in entries]
    first.effort.spend(len(first.entries))
    second = first.copy()
    first.keep(k, [entry for entry, value in zip(entries, values, strict=True) if value <= most])
    second.keep(k, [entry for entry, value in zip(entries, values, strict=True) if value > most])
    replay.waiting.append(second)
