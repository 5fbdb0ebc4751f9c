"""Proof of a floor: that loss + price × cost is at least a stated value over all of one subsystem's rates.

Lemma numbers refer to docs/proofs/version-1.md. Here x = log λ, y = log μ and v = log of the subsystem's down chance.
"""

from __future__ import annotations

import math
from functools import cache
from typing import NamedTuple

from flint import arb

from arap_verify.proof.arithmetic import Number
from arap_verify.proof.elementary import log_complement
from arap_verify.proof.version_1 import steering
from arap_verify.proof.version_1.system import CountSystem

_BOXES = 20_000  # past so many, a floor counts as not shown


class Region(NamedTuple):
    """Ranges of rates of one subsystem."""

    subsystem: int
    failure_rates: tuple[Number, Number]
    repair_rates: tuple[Number, Number]


class Shares(NamedTuple):
    """With paths, a subsystem's loss is α log q + β log(1 − q), held level past its peak (Lemma 3)."""

    alpha: arb
    beta: arb

    def loss(self, v: arb) -> arb:
        if self.beta == 0:
            return self.alpha * v
        v = v.min(-(self.beta / self.alpha).log1p())
        return self.alpha * v + self.beta * log_complement(v)


def floor_holds(system: CountSystem, region: Region, n: int, price: arb, shares: Shares | None, floor: arb) -> bool:
    """``shares`` is None in series, where the loss is −log(1 − q). Boxes are cut until each clears the floor."""
    part, cost = system.parts[region.subsystem], system.cost_terms(region.subsystem, n)
    a, b, p, q = price * cost.a, price * cost.b, arb(cost.p), arb(cost.q)
    floor = floor - price * cost.c
    guide = steering.Guide(shares is None, a, p, b, q)

    @cache
    def level(x: float, y: float) -> arb:
        """Concave in (x, y), by Lemmas 1 and 3: v in series, the whole loss with paths."""
        v = n * system.log_down(part, arb(x).exp(), arb(y).exp() if part.repairable else 0)
        return v if shares is None else shares.loss(v)

    boxes = [(_log_ends(region.failure_rates), _log_ends(region.repair_rates) if part.repairable else (0.0,))]
    for _ in range(_BOXES):
        system.effort.spend(60)
        xs, ys = boxes.pop()
        v0, x0, y0 = guide.touching_point(xs, ys, [[level(x, y) for y in ys] for x in xs])
        if not (math.isfinite(x0) and math.isfinite(y0) and -math.inf < v0 < 0):
            return False
        # Lemma 4: with its convex parts replaced by tangents at any point, the sum is concave, so least at a corner.
        cost_x, cost_y = a * (p * x0).exp(), b * (q * y0).exp()
        needed, slope = floor - cost_x - cost_y, arb(1)
        if shares is None:
            slope = 1 / arb(-v0).expm1()
            needed += log_complement(arb(v0)) + slope * v0
        rises_x = [cost_x * p * (arb(x) - x0) for x in xs]
        rises_y = [cost_y * q * (arb(y) - y0) for y in ys]
        if not needed.is_finite() or not all(
            slope * level(x, y) + rise_x + rise_y >= needed
            for x, rise_x in zip(xs, rises_x, strict=True)
            for y, rise_y in zip(ys, rises_y, strict=True)
        ):
            along_x, cut = guide.cut(xs, ys, x0, y0)
            ends = xs if along_x else ys
            loss = level(x0, y0) if shares is not None else -log_complement(level(x0, y0))
            if not (loss + cost_x + cost_y >= floor and ends[0] < cut < ends[-1]):
                return False
            boxes += [(half, ys) if along_x else (xs, half) for half in ((ends[0], cut), (cut, ends[-1]))]
        if not boxes:
            return True
    return False


def _log_ends(ends: tuple[Number, Number]) -> tuple[float, ...]:
    """Two doubles that enclose the logarithm of the range."""
    low, high = arb(ends[0]).log().lower(), arb(ends[1]).log().upper()
    return math.nextafter(float(low), -math.inf), math.nextafter(float(high), math.inf)
