"""The cut for a system that is not a series (Lemma 11)."""

from __future__ import annotations

import math
from collections.abc import Sequence
from operator import mul

from flint import arb, fmpq

from arap_verify.proof.elementary import log_complement
from arap_verify.proof.reading import require
from arap_verify.proof.search.items import LOG_BITS, End, log_below, log_of
from arap_verify.proof.search.node import Entry, Node, Vertex
from arap_verify.proof.search.objectives import SCORE_BITS, SHARE_BITS, Cut, scores_of, whole_above
from arap_verify.proof.search.space import Space
from arap_verify.proof.shares import shares_of


class JensenCut:
    """The objective is log U, and Lemma 3 bounds it by a sum that touches it at the reference."""

    unit = fmpq(2) ** SCORE_BITS

    def __init__(self, space: Space, bound: fmpq) -> None:
        self.diagram, self.log_bound = space.diagram, arb(bound).log()

    def vertex(self, block: int, end: End) -> Vertex:
        return end.log_down, end.log_up, *end.use

    def cut(self, node: Node, prices: Sequence[int], reference: Sequence[fmpq]) -> Cut:
        require(len(reference) == len(node.entries) and all(v < 0 for v in reference), "a cut has a bad reference")
        node.effort.spend(3 * len(self.diagram.questions) + 12 * len(reference) + sum(map(len, node.entries)))
        down = [arb(v).exp() for v in reference]
        unavailability, alphas, betas = shares_of(self.diagram, down)
        needed, scores = self.log_bound - unavailability.log(), []
        for entries, v, q, alpha, beta in zip(node.entries, reference, down, alphas, betas, strict=True):
            needed += alpha * v + beta * (-q).log1p()
            # Both logarithms are negative, so rounding their factors up rounds the score down.
            factors = (_share_above(alpha), _share_above(beta), *prices)
            scores.append(scores_of(factors, _held_at_peak(entries, *factors[:2])))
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


def _share_above(share: arb) -> int:
    above = float(share.upper())
    require(above < 2, "a cut's shares can't be computed")
    return math.floor(math.ldexp(math.nextafter(above, 2), SHARE_BITS)) + 1
