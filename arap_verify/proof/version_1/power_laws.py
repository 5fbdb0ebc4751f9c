"""An instance of any format, seen as one that the proof of version 1 applies to (docs/proofs/version-1.md)."""

from __future__ import annotations

from functools import cache

from flint import arb, fmpq

from arap_verify.proof.arithmetic import ZERO, Number, Undefined, add, rational_below
from arap_verify.proof.diagram import Diagram
from arap_verify.proof.formula import is_open, size_of
from arap_verify.proof.model import Model
from arap_verify.proof.posynomial import Monomial, as_posynomial
from arap_verify.proof.reading import Rejected, require
from arap_verify.proof.subsystem import Rules, Subsystem
from arap_verify.proof.version_1.system import Choice, CostTerms, CountSystem, Ranges, monomial

_DECIMAL = 10**500


class PowerLawSystem(CountSystem):
    """Each subsystem is n components of one type in active parallel, and at each n the cost is a λ^p + b μ^q + c.

    The *cost* is the resource that depends on rates, or else the first. ``resources`` has it first, and then the others
    in their order. Making one, or asking for a count, raises Rejected where the instance is not of this shape.
    """

    def __init__(self, model: Model) -> None:
        self.model, self.effort, self.series = model, model.effort, model.series
        cost = model.rate_resource or 0
        self.resources = [cost, *(k for k in range(len(model.resources)) if k != cost)]
        self.limits = [model.limits[k] for k in self.resources]
        self.parts = [_ranges(subsystem) for subsystem in model.subsystems]
        self.t, self.steady = model.subsystems[0].types[0].t, model.subsystems[0].types[0].steady
        self._at_count = cache(self._work_out)

    def diagram(self, order: tuple[int, ...]) -> Diagram:
        return self.model.diagram(order)

    def cost_terms(self, i: int, n: int) -> CostTerms:
        return self._at_count(i, n)[0]

    def other_uses(self, i: int, n: int) -> tuple[Number, ...]:
        return self._at_count(i, n)[1]

    def least_usage(self, i: int, cheapest: Choice, most: int) -> tuple[Number, ...]:
        """A formula may fall as n rises, so every count is tried."""
        rows = []
        for n in range(cheapest.n, most + 1):
            a, p, b, q, c = self.cost_terms(i, n)
            cost = monomial(a, cheapest.failure_rate, p) + monomial(b, cheapest.repair_rate, q) + c
            self.effort.spend(20)
            rows.append([rational_below(use, self.effort) for use in (_short(cost), *self.other_uses(i, n))])
        return tuple(map(min, zip(*rows, strict=True)))

    def _work_out(self, i: int, n: int) -> tuple[CostTerms, tuple[Number, ...]]:
        subsystem = self.model.subsystems[i]
        formulas = subsystem.uses(0, n)
        cost, *others = (formulas[k] for k in self.resources)
        if not is_open(cost):
            return CostTerms(ZERO, ZERO, ZERO, ZERO, cost), tuple(map(_short, others))
        self.effort.spend(5 * size_of(cost))
        terms = as_posynomial(cost, subsystem.types[0])
        try:
            gathered = None if terms is None else _gathered(terms)
        except Undefined:
            gathered = None
        if gathered is None:
            raise Rejected(f"the cost of {subsystem.name!r} is not shown to be of the form a λ^p + b μ^q + c")
        return gathered, tuple(map(_short, others))


def _ranges(subsystem: Subsystem) -> Ranges:
    component, counts = subsystem.types[0], subsystem.rules.counts
    is_plain = len(subsystem.types) == 1 and component.is_exponential and subsystem.rules == Rules(counts)
    require(counts[0] > 0, f"{subsystem.name!r} may be left out")
    require(is_plain, f"{subsystem.name!r} is not components of one exponential type in active parallel")
    return Ranges(subsystem.name, component.repairable, counts, component.ends("failure_rate"), component.repair_rates)


def _short(use: Number) -> Number:
    """A decimal stays exact, so that ties are decided. Sums of other fractions would grow without bound."""
    return arb(use) if isinstance(use, fmpq) and _DECIMAL % use.q else use


def _gathered(terms: list[Monomial]) -> CostTerms | None:
    """Like terms added up, if that leaves one in λ that falls, one in μ that rises, and a constant.

    ``as_posynomial`` has shown that only a constant may be negative.
    """
    a = p = b = q = c = ZERO
    for term in terms:
        if term.coefficient == 0 or (term.p == 0 and term.q == 0):
            c = add(c, term.coefficient)
        elif term.q == 0 and term.p < 0 and (p == 0 or p == term.p):
            a, p = add(a, term.coefficient), term.p
        elif term.p == 0 and term.q > 0 and (q == 0 or q == term.q):
            b, q = add(b, term.coefficient), term.q
        else:
            return None
    return CostTerms(a, p, b, q, c)
