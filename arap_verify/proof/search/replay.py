"""Replay the steps of a proof, and require that every branch of its tree closes (Lemma 13)."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import pairwise
from typing import Any

from flint import fmpq

from arap_verify.errors import InputError, shown
from arap_verify.proof.model import Model
from arap_verify.proof.reading import exact, items, non_negative, record, require, whole
from arap_verify.proof.search.branches import close_by_branches
from arap_verify.proof.search.curves import Piece
from arap_verify.proof.search.items import Item
from arap_verify.proof.search.jensen import JensenCut
from arap_verify.proof.search.nesting import Nesting
from arap_verify.proof.search.node import Entry, Node
from arap_verify.proof.search.objectives import Objective, SeriesLoss, apply_cut, entry_of, unit_prices
from arap_verify.proof.search.priced_nesting import priced_choices
from arap_verify.proof.search.space import LARGEST_MODULE, Merger, Space
from arap_verify.proof.search.stages import surviving_designs
from arap_verify.proof.search.symmetry import are_interchangeable, keep_in_order
from arap_verify.proof.search.walk import UP_BITS, Walk
from arap_verify.proof.units import Units

_LARGEST, _PRICE_LISTS, _FARTHEST_REFERENCE = 10**250, 100, -100_000
_LEAST_LOG_DOWN, _MOST_BITS, _HEAVIEST = -(2**90), 2_000, 10**50
STEPS_OF_VERSION_3 = {"branches": 5, "nest": 4, "ordered": 2, "walk": 5}  # with their lengths
SWITCHES_OF_VERSION_3 = ("fine", "edges")  # in the space


def is_switched_on(space: object, switch: str) -> bool:
    return isinstance(space, dict) and space.get(switch) is True


class Prover:
    """Checks any number of proofs about one model, building each space and proving each piece once."""

    def __init__(self, model: Model, value: object, version: int = 3) -> None:
        """``value`` is the certificate's "space", and ``version`` says which kinds of step it may have."""
        switches = SWITCHES_OF_VERSION_3 if version >= 3 else ()
        data = record(value, "space", ("order", "merges", "refinements"), switches)
        self.by_edges = is_switched_on(data, "edges")
        self.space, self.refinements = Space(merger_of(model, data)), items(data["refinements"], "refinements")
        self.refined: dict[int, tuple[int, list[Item]]] = {}
        self.version, self.leaves = version, 0

    @property
    def pieces(self) -> int:
        return sum(len(pieces) for _, pieces in self.refined.values())

    def prove(self, steps: object, capacities: Units, bound: fmpq | None) -> None:
        """Show that no design within ``capacities``, in units, has U below ``bound``; for None, that there is none."""
        own = self.space.model.capacities
        require(all(a <= b for a, b in zip(capacities, own, strict=True)), "a claim goes beyond the instance's limits")
        require(bound is None or 0 <= bound < 1, "the bound is not from 0 to below 1")
        listed = items(steps, "tree", 1)
        if bound != 0:
            self.leaves += _Replay(self, capacities, bound).run(listed)

    def refinement(self, number: int) -> tuple[int, list[Item]]:
        """A block, and items that cover a span of one of its options from end to end. Their pieces are proved here."""
        if number not in self.refined:
            place = f"refinements[{number}]"
            block, option, start, *rest = items(self.refinements[number], place, 4)
            curves = self.space.curves[whole(block, f"the block of {place}", 0, len(self.space.curves) - 1)]
            curve = curves[whole(option, f"the option of {place}", 0, len(curves) - 1)]
            rows = [[whole(n, place, -_LARGEST, _LARGEST) for n in items(row, place, 3, 3)] for row in rest]
            cuts = [whole(end, place, _LEAST_LOG_DOWN, 0) for end in (start, *(row[0] for row in rows))]
            pieces = [Piece(*span, *row[1:]) for span, row in zip(pairwise(cuts), rows, strict=True)]
            holds = all(curve.holds(piece, by_edges=self.by_edges) for piece in pieces)
            require(holds, f"a piece of {place} is not shown to lie under its curve")
            self.refined[number] = block, list(map(curve.item, pieces))
        return self.refined[number]


class _Replay:
    def __init__(self, prover: Prover, capacities: Units, bound: fmpq | None) -> None:
        self.prover, self.bound, self.inner_leaves = prover, bound, 0
        self._start(prover.space, capacities)
        self.waiting: list[Node] = []
        self.refined: dict[int, list[Entry]] = {}

    def _start(self, space: Space, capacities: Units) -> None:
        self.space, self.objective = space, objective_for(space, self.bound)
        space.effort.spend(3 * sum(map(len, space.items)))
        entries = [[entry_of(self.objective, k, item) for item in own] for k, own in enumerate(space.items)]
        self.node = Node(entries, capacities, space.effort)
        self.interchangeable = cache(partial(are_interchangeable, space))

    def run(self, steps: list[Any]) -> int:
        """The number of leaves. Steps at a node that is already closed are passed over."""
        actions: dict[str, Callable[..., None]] = {
            "monotone": self.monotone,
            "cut": self.cut,
            "refine": self.refine,
            "stages": self.stages,
            "split": self.split,
        }
        lengths, leaves = {"end": 1, "monotone": 1, "cut": 3, "refine": 2, "stages": 4, "split": 4}, 0
        if self.prover.version >= 3:
            actions |= {"branches": self.branches, "nest": self.nest, "ordered": self.ordered, "walk": self.walk}
            lengths |= STEPS_OF_VERSION_3
        for position, step in enumerate(steps):
            place = f"tree[{position}]"
            if not isinstance(kind := items(step, place, 1)[0], str) or kind not in lengths:
                raise InputError(f"{place} is of the unknown kind {shown(kind)}")
            items(step, place, lengths[kind], lengths[kind])
            self.node.drop_unaffordable()
            if kind == "end":
                require(self.node.closed, f"the leaf at {place} is not shown to be closed")
                leaves += 1
                if not self.waiting:
                    require(position == len(steps) - 1, f"the tree is complete at {place}, yet goes on")
                    return leaves + self.inner_leaves
                self.node = self.waiting.pop()
            elif not self.node.closed:
                actions[kind](place, *step[1:])
            elif kind == "split":
                self.waiting.append(self.node)
        require(False, "the tree ends while a branch is still open, so it does not cover every design")
        return leaves

    def monotone(self, place: str) -> None:
        if self.bound is not None:
            self.node.drop_hopeless(self.space.diagram.questions, self.bound)

    def cut(self, place: str, prices: object, reference: object) -> None:
        touch = [exact(v, f"the reference of {place}") for v in items(reference, f"the reference of {place}")]
        require(all(v > _FARTHEST_REFERENCE for v in touch), f"the reference of {place} is too far out")
        apply_cut(self.node, self.objective.cut(self.node, self._prices(prices, place), touch))

    def refine(self, place: str, numbers: object) -> None:
        """Replace each item whose span a refinement covers by that refinement's items."""
        spans: dict[int, dict[int, list[tuple[int, int, int]]]] = defaultdict(lambda: defaultdict(list))
        for number in items(numbers, place, 1):
            block, pieces = self.prover.refinement(whole(number, place, 0, len(self.prover.refinements) - 1))
            if number not in self.refined:
                self.refined[number] = [entry_of(self.objective, block, item) for item in pieces]
            spans[block][pieces[0].option].append((pieces[0].span[0], pieces[-1].span[1], number))
        for block, of_option in spans.items():
            kept, used = [], set()
            for entry in self.node.entries[block]:
                (first, last), offered = entry.item.span, of_option.get(entry.item.option, ())
                self.space.effort.spend(1 + len(offered) / 4)
                if covering := [number for start, end, number in offered if start <= first and last <= end]:
                    used.add(covering[0])
                else:
                    kept.append(entry)
            added = [entry for number in sorted(used) for entry in self.refined[number]]
            self.space.effort.spend(2 * len(added))
            self.node.keep(block, sorted(kept + added, key=lambda entry: entry.item.down))

    def stages(self, place: str, order: object, price_lists: object, ties: object) -> None:
        if not isinstance(ties, bool):
            raise InputError(f"the last entry of {place} must be true or false")
        prices = [self._prices(row, place) for row in items(price_lists, place, 1, _PRICE_LISTS)]
        blocks = self._order(order, place)
        left = surviving_designs(self.node, self._series_loss(place), blocks, prices, ties)
        self.node.closed = all(ties and self.bound is not None and 1 + state[0] >= self.bound for state in left)

    def branches(self, place: str, order: object, prices: object, weights: object, splits: object) -> None:
        blocks, units = self._order(order, place), self._prices(prices, place)
        leaves = close_by_branches(self.node, self._series_loss(place), self.bound, blocks, units, weights, splits)
        self.inner_leaves += leaves - 1  # the "end" that follows is counted too
        self.node.closed = True

    def nest(self, place: str, merges: object, prices: object, touches: object) -> None:
        """The replay starts afresh, on the blocks that the merges leave."""
        size, capacities = len(self.node.entries), self.node.capacities
        require(place == "tree[0]" and not any(self.space.curves), f"{place} must come first, with no free rate")
        nesting = Nesting(self.space.diagram, size, self.space.effort)
        for members in _merges(merges, size):
            nesting.merge(members)
        self.objective = objective = SeriesLoss(nesting.matters, self.bound)
        chances = [exact(q, f"a touch of {place}") for q in items(touches, place, len(nesting.tops), len(nesting.tops))]
        choices = priced_choices(nesting, self.node, objective, self._prices(prices, place), chances)
        self._start(self.space.regrouped(nesting.diagram, dict(zip(nesting.tops, choices, strict=True))), capacities)

    def ordered(self, place: str, listed: object) -> None:
        size = len(self.node.entries)
        blocks = [whole(k, f"a block of {place}", 0, size - 1) for k in items(listed, place, 2, size)]
        for before, after in pairwise(blocks):
            require(before < after, f"the blocks of {place} are not in rising order")
            require(self.interchangeable(before, after), f"the blocks of {place} are not shown to be interchangeable")
        keep_in_order(self.node, blocks)

    def walk(self, place: str, order: object, weights: object, grain: object, bits: object) -> None:
        size, blocks = len(self.node.capacities), self._order(order, place)
        scaled = [whole(weight, f"a weight of {place}", 0, _HEAVIEST) for weight in items(weights, place, size, size)]
        unit, digits = whole(grain, f"the grain of {place}", 1, _LARGEST), whole(bits, place, UP_BITS, _MOST_BITS)
        require(self.bound is not None, f"{place} needs a bound")
        walk = Walk(self.node, self.space.diagram, blocks, scaled, unit, digits)
        self.inner_leaves += walk.close(self.bound or fmpq(0)) - 1
        self.node.closed = True

    def split(self, place: str, block: object, key: object, threshold: object) -> None:
        """The first child has the block's items whose key is at most the threshold, and the second has the rest."""
        k = whole(block, f"the block of {place}", 0, len(self.node.entries) - 1)
        most, entries = whole(threshold, f"the threshold of {place}", -_LARGEST, _LARGEST), self.node.entries[k]
        if key in ("log_down", "option"):
            values: Sequence[int] = [getattr(entry.item, str(key)) for entry in entries]
        else:
            resource = whole(
                key, f'the key of {place}, if not "log_down" or "option",', 0, len(self.node.capacities) - 1
            )
            values = [entry.item.use[resource] for entry in entries]
        self.space.effort.spend(len(self.node.entries))
        self.waiting.append(self.node.copy())
        self.waiting[-1].keep(k, [entry for entry, value in zip(entries, values, strict=True) if value > most])
        self.node.keep(k, [entry for entry, value in zip(entries, values, strict=True) if value <= most])

    def _order(self, value: object, place: str) -> list[int]:
        size = len(self.node.entries)
        blocks = [whole(k, f"the order of {place}", 0, size - 1) for k in items(value, place, size, size)]
        require(len(set(blocks)) == size, f"the order of {place} does not list each block once")
        return blocks

    def _series_loss(self, place: str) -> SeriesLoss:
        require(isinstance(self.objective, SeriesLoss), f"{place} needs a series system")
        assert isinstance(self.objective, SeriesLoss)
        return self.objective

    def _prices(self, value: object, place: str) -> list[int]:
        capacities = self.node.capacities
        listed = items(value, f"the prices of {place}", len(capacities), len(capacities))
        return unit_prices(self.objective, [non_negative(price, f"a price of {place}") for price in listed], capacities)


def objective_for(space: Space, bound: fmpq | None) -> Objective:
    """For the claim that no feasible design has U below ``bound``; for None, that no design is feasible."""
    return SeriesLoss(space.matters, bound) if space.series or bound is None else JensenCut(space, bound)


def merger_of(model: Model, space: dict[str, Any]) -> Merger:
    """The blocks that are left after the merges of a certificate's "space"."""
    size = len(model.names)
    merger = Merger(model, [whole(i, "the order", 0, size - 1) for i in items(space["order"], "order", size, size)])
    for members in _merges(space["merges"], size):
        merger.merge(members)
    return merger


def _merges(value: object, size: int) -> list[list[int]]:
    return [
        [whole(i, "a merge", 0, size - 1) for i in items(members, "a merge", 2, LARGEST_MODULE)]
        for members in items(value, "merges", 0, size)
    ]
