"""Cuts: bounds on the objective that are a sum of one score for each block, in whole numbers (Lemmas 10 and 11)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import mul
from typing import NamedTuple, Protocol

from flint import arb, fmpq

from arap_verify.proof.reading import require
from arap_verify.proof.search.items import LOG_BITS, End, Item, log_below, log_of
from arap_verify.proof.search.node import Entry, Node, Vertex
from arap_verify.proof.search.space import Space
from arap_verify.proof.system import log_complement
from arap_verify.proof.units import Units

_SHARE_BITS, _SCORE_BITS = 60, 60 + LOG_BITS


class Cut(NamedTuple):
    """No design beats the bound unless the scores of its entries add up to less than ``needed``."""

    scores: list[list[int]]
    needed: int


class Objective(Protocol):
    """``unit`` is the score of an objective of 1."""

    unit: fmpq

    def vertex(self, block: int, end: End) -> Vertex: ...

    def cut(self, node: Node, prices: Sequence[int], reference: Sequence[fmpq]) -> Cut: ...


def objective_for(space: Space, bound: fmpq | None) -> Objective:
    """For the claim that no feasible design has U below ``bound``; for None, that no design is feasible."""
    return SeriesLoss(space.matters, bound) if space.series or bound is None else JensenCut(space, bound)


def entry_of(objective: Objective, block: int, item: Item) -> Entry:
    first, *last = (objective.vertex(block, end) for end in item.ends)
    return Entry(item, first, last[0] if last else None)


def unit_prices(objective: Objective, prices: Sequence[fmpq], capacities: Units) -> list[int]:
    """A price is for the whole of a limit. Any price of 0 or more gives a valid cut, so the rounding is harmless."""
    return [
        int((price * objective.unit / max(limit, 1)).floor()) for price, limit in zip(prices, capacities, strict=True)
    ]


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
        self.bits, self.needed = _SCORE_BITS, 1
        if bound is not None:
            loss = -arb(-bound).log1p()
            self.bits -= math.frexp(float(loss))[1]
            self.needed = whole_above(loss * arb(2) ** self.bits)
        self.unit = fmpq(2) ** self.bits

    def vertex(self, block: int, end: End) -> Vertex:
        top, bottom = end.loss.as_integer_ratio() if block in self.counted else (0, 1)
        return (top << self.bits) // bottom, *end.use

    def cut(self, node: Node, prices: Sequence[int], reference: Sequence[fmpq] = ()) -> Cut:
        factors = (1, *prices)
        scores = [_scores(factors, entries) for entries in node.entries]
        node.effort.spend(sum(map(len, scores)) + 2 * len(scores))
        return Cut(scores, self.needed + sum(map(mul, prices, node.capacities)))


class JensenCut:
    """Otherwise the objective is log U, and Lemma 3 bounds it by a sum that touches it at the reference."""

    unit = fmpq(2) ** _SCORE_BITS

    def __init__(self, space: Space, bound: fmpq) -> None:
        self.diagram, self.log_bound = space.diagram, arb(bound).log()

    def vertex(self, block: int, end: End) -> Vertex:
        return end.log_down, end.log_up, *end.use

    def cut(self, node: Node, prices: Sequence[int], reference: Sequence[fmpq]) -> Cut:
        require(len(reference) == len(node.entries) and all(v < 0 for v in reference), "a cut has a bad reference")
        node.effort.spend(3 * len(self.diagram.questions) + 12 * len(reference) + sum(map(len, node.entries)))
        down = [arb(v).exp() for v in reference]
        unavailability, alphas, betas = self.diagram.shares(down)
        needed, scores = self.log_bound - unavailability.log(), []
        for entries, v, q, alpha, beta in zip(node.entries, reference, down, alphas, betas, strict=True):
            needed += alpha * v + beta * (-q).log1p()
            # Both logarithms are negative, so rounding their factors up rounds the score down.
            factors = (_share_above(alpha), _share_above(beta), *prices)
            scores.append(_scores(factors, _held_at_peak(entries, *factors[:2])))
        return Cut(scores, whole_above(needed * self.unit) + sum(map(mul, prices, node.capacities)))


def _held_at_peak(entries: list[Entry], alpha: int, beta: int) -> list[Entry]:
    """α log q + β log(1 − q) falls after its peak, but U doesn't. So an end past the peak is moved back to it."""
    worst = max((entry.last or entry.first)[0] for entry in entries)
    if worst <= math.ldexp(math.log(alpha / (alpha + beta)), LOG_BITS):  # moving none is always valid
        return entries
    peak = log_below(arb(fmpq(alpha, alpha + beta)).log())
    moved = (peak, log_below(log_complement(log_of(peak))))

    def held(vertex: Vertex) -> Vertex:
        return vertex if vertex[0] <= peak else moved + vertex[2:]

    return [Entry(item, held(first), last and held(last)) for item, first, last in entries]


def _scores(factors: Sequence[int], entries: list[Entry]) -> list[int]:
    """A score is concave along a segment, so it is least at an end."""
    return [
        min(sum(map(mul, factors, first)), sum(map(mul, factors, last))) if last else sum(map(mul, factors, first))
        for _, first, last in entries
    ]


def _share_above(share: arb) -> int:
    above = float(share.upper())
    require(above < 2, "a cut's shares can't be computed")
    return math.floor(math.ldexp(math.nextafter(above, 2), _SHARE_BITS)) + 1


def whole_above(value: arb) -> int:
    require(abs(value) < 2**1000, "a cut can't be computed")
    mantissa, exponent = value.upper().ceil().upper().man_exp()
    return int(mantissa) << int(exponent)
