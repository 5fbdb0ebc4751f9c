"""What the components of one type use of a resource, as a function of their free rates, in ball arithmetic."""

from __future__ import annotations

from contextlib import suppress

from flint import arb

from arap_verify.proof import (
    AXES,
    INTERVALS,
    JETS,
    NUMBERS,
    Component,
    Effort,
    Formula,
    Interval,
    Jet,
    Life,
    Number,
    Undefined,
    as_posynomial,
    evaluate,
    finite,
    hull,
    rate_jets,
)

Point = tuple[float, float]  # λ and μ
Cell = tuple[tuple[float, float], tuple[float, float]]  # the ends of λ, and of μ
NO_VALUE, _ZERO = arb("nan"), arb(0)
_NO_LIMIT = Effort()
_AT_AN_END = 1e-14  # a few times what a box is widened by, relatively or as a share of the mission time's inverse


def life_at(component: Component, point: Point) -> Life:
    """A rate that isn't free has its fixed value, whatever is passed."""
    rates = {axis: arb(rate) for axis, rate in zip(AXES, point, strict=True) if axis in component.axes}
    return Life(component, rates, _NO_LIMIT)


class UseTerm:
    """A formula in which only r, λ and μ are left open. Nothing is assumed of its shape that isn't shown."""

    def __init__(self, formula: Formula, component: Component) -> None:
        self.formula, self.component = formula, component
        monomials = as_posynomial(formula, component) or []
        self._monomials = [(arb(c), arb(p), arb(q), p != 0, q != 0) for c, p, q in monomials]
        self.is_sum_of_powers = bool(monomials)
        # A sum of powers with these signs falls with λ and rises with μ, as the paper's cost does.
        self.better_uses_more = bool(monomials) and all(p <= 0 and q >= 0 for _, p, q in monomials)

    def at(self, life: Life) -> arb:
        """A ball that isn't finite means that there is no value."""
        if self.is_sum_of_powers:
            return self.of_powers(life.failure_rate, life.repair_rate)
        with suppress(Undefined):
            return arb(evaluate(self.formula, life.values(), NUMBERS))
        with suppress(Undefined):
            return arb(evaluate(self.formula, _at_the_ends(life).values(), NUMBERS))
        return NO_VALUE

    def of_powers(self, failure_rate: Number, repair_rate: Number) -> arb:
        """The value of a formula that is a sum of powers of the rates."""
        use = _ZERO
        for term, p, q, has_failure_rate, has_repair_rate in self._monomials:
            if has_failure_rate:
                term *= failure_rate**p
            if has_repair_rate:
                term *= repair_rate**q
            use += term
        return use

    def over(self, cell: Cell) -> Interval:
        """By plain interval arithmetic. Raises Undefined if that fails."""
        span: Interval = evaluate(self.formula, self._variables(cell), INTERVALS)
        return span

    def jets(self, cell: Cell) -> dict[int, Jet]:
        """The value, slope and curvature throughout a cell, in the logarithm of each rate that varies in it."""
        balls = {name: low.union(high) for name, (low, high) in self._variables(cell).items()}
        jets = {}
        for at, (axis, (low, high)) in enumerate(zip(AXES, cell, strict=True)):
            if low < high:
                value, slope, curvature = evaluate(self.formula, rate_jets(self.component, balls, axis), JETS)
                jets[at] = value, finite(slope), finite(curvature)
        return jets

    def _variables(self, cell: Cell) -> dict[str, Interval]:
        """r, λ and μ are each monotone in both rates, so they have their ends at two corners."""
        best, worst = (life_at(self.component, (cell[0][end], cell[1][1 - end])).values() for end in (0, 1))
        return {name: hull(best[name], worst[name]) for name in best}


def _at_the_ends(life: Life) -> Life:
    """A box reaches a few last bits beyond a range, where a formula need have no value. This takes them back."""
    component, rates = life.component, {}
    for axis, rate in life.rates.items():
        low, high = component.ends(axis)
        if not isinstance(low, arb):
            inner = low, high
        else:  # the ends of a range of r, which are known only to the balls' last bits
            inner = low * (1 + arb(2) ** -100), high * (1 - arb(2) ** -100)
        near = [end for end in inner if abs(rate - end) <= (end + 1 / component.t) * arb(_AT_AN_END)]
        rates[axis] = near[0] if near else rate
    return Life(component, rates, _NO_LIMIT)
