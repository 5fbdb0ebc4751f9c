"""Cuts: bounds on the objective that are a sum of one score for each block, in whole numbers (Lemma 10)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import mul
from typing import NamedTuple, Protocol

from flint import arb, fmpq

from arap_verify.proof.reading import items, non_negative, require
from arap_verify.proof.search.items import LOG_BITS, End, Item
from arap_verify.proof.search.node import Entry, Node, Vertex
from arap_verify.proof.units import Units

SHARE_BITS = 60  # the places of a factor in a cut: more than a double has, so a solver's own are hardly changed
SCORE_BITS = SHARE_BITS + LOG_BITS  # those of a factor times a logarithm


class Cut(NamedTuple):
    """No design beats the bound unless the scores of its entries add up to less than ``needed``."""

    scores: list[list[int]]
    needed: int


class Objective(Protocol):
    """``unit`` is the score of an objective of 1."""

    unit: fmpq

    def vertex(self, block: int, end: End) -> Vertex: ...

    def cut(self, node: Node, prices: Sequence[int], reference: Sequence[fmpq]) -> Cut: ...


def entry_of(objective: Objective, block: int, item: Item) -> Entry:
    first, *last = (objective.vertex(block, end) for end in item.ends)
    return Entry(item, first, last[0] if last else None)


def unit_prices(objective: Objective, prices: Sequence[fmpq], capacities: Units) -> list[int]:
    """A price is for the whole of a limit. Any price of 0 or more gives a valid cut, so the rounding is harmless."""
    return [
        int((price * objective.unit / max(limit, 1)).floor()) for price, limit in zip(prices, capacities, strict=True)
    ]


def read_prices(objective: Objective, value: object, capacities: Units, place: str) -> list[int]:
    listed = items(value, f"the prices of {place}", len(capacities), len(capacities))
    return unit_prices(objective, [non_negative(price, f"a price of {place}") for price in listed], capacities)


def apply_cut(node: Node, cut: Cut) -> None:
    """Close the node, or drop each item whose reduced cost alone would close it."""
    least = list(map(min, cut.scores))
    shortfall = cut.needed - sum(least)
    if shortfall <= 0:
        node.closed = True
        return
    for block, scores in enumerate(cut.scores):
        if max(scores) >= (fatal := least[block] + shortfall):
            node.keep(block, [entry for entry, score in zip(node.entries[block], scores, strict=True) if score < fatal])


class SeriesLoss:
    """In series the objective is −log(1 − U), the sum of the blocks' losses. A proof of infeasibility ignores them."""

    def __init__(self, matters: set[int], bound: fmpq | None) -> None:
        self.counted = set() if bound is None else matters
        self.bits, self.needed = SCORE_BITS, 1
        if bound is not None:
            loss = -arb(-bound).log1p()
            self.bits -= math.frexp(float(loss))[1]  # a small loss gets as many more places as it has leading zeros
            self.needed = whole_above(loss * arb(2) ** self.bits)
        self.unit = fmpq(2) ** self.bits

    def vertex(self, block: int, end: End) -> Vertex:
        top, bottom = end.loss.as_integer_ratio() if block in self.counted else (0, 1)
        return (top << self.bits) // bottom, *end.use

    def cut(self, node: Node, prices: Sequence[int], reference: Sequence[fmpq] = ()) -> Cut:
        factors = (1, *prices)
        scores = [scores_of(factors, entries) for entries in node.entries]
        node.effort.spend(sum(map(len, scores)) + 2 * len(scores))
        return Cut(scores, self.needed + sum(map(mul, prices, node.capacities)))


def scores_of(factors: Sequence[int], entries: list[Entry]) -> list[int]:
    """A score is concave along a segment, so it is least at an end."""
    return [
        min(sum(map(mul, factors, first)), sum(map(mul, factors, last))) if last else sum(map(mul, factors, first))
        for _, first, last in entries
    ]


def whole_above(value: arb) -> int:
    require(abs(value) < 2**1000, "a cut can't be computed")
    mantissa, exponent = value.upper().ceil().upper().man_exp()
    return int(mantissa) << int(exponent)
