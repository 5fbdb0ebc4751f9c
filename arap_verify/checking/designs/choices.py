"""One subsystem with its option chosen: its chance of being down and its uses, in exact and ball arithmetic."""

from __future__ import annotations

import math
from functools import cached_property, lru_cache

import numpy as np
from flint import arb, fmpq

from arap_verify.checking.designs.terms import NO_VALUE, Point, UseTerm, life_at
from arap_verify.checking.rounding import rational
from arap_verify.problem.options import Option, SubsystemModel
from arap_verify.proof import AXES, Demand, Fitted, Number, Rejected, Spread, Subsystem, Undefined, is_open, substitute

NO_RATES = (math.nan, math.nan)
_REMEMBERED = 64  # the rows of a table that crowd an optimum share their rates


class Choice:
    """Use it inside ``precision()``.

    Attributes:
        fixed_uses: of each resource, apart from ``term``.
        term: the use of the rate resource, if that depends on this option's rates.
        is_enclosed: whether the chance of being down is. That of an option which isn't allowed is only for show.
    """

    def __init__(self, model: SubsystemModel, subsystem: Subsystem, option: Option, any_count: bool) -> None:
        """With ``any_count`` there is one type, and its count may be any number from 0 up, as in Eqs. 9-12."""
        self._model, self._subsystem, self._option = model, subsystem, option
        self._kinds = [0] if any_count else option.fitted
        self.is_enclosed = any_count or not model.breach(option)
        self.has_free_rate = any(subsystem.types[j].axes for j in self._kinds)
        self.fixed_uses: list[Number] = [fmpq(0)] * len(subsystem.written)
        self.term: UseTerm | None = None
        for j in self._kinds:
            self._add_uses(j)
        is_plain = any_count or (self.is_enclosed and self.has_free_rate and self._is_plain_parallel())
        self._remembered = lru_cache(_REMEMBERED)(self._in_parallel if is_plain else self._anywhere)
        self._spread: Spread | None = None

    def at(self, point: Point) -> tuple[arb, Number]:
        """The chance of being down, and the value of ``term``. A ball that isn't finite means that there is none."""
        return self._remembered(point if self.has_free_rate else NO_RATES)

    def spread(self, demand: Demand) -> Spread:
        """What it delivers towards the system's demand, in balls."""
        if self._spread is None:
            down = self.at(NO_RATES)[0]
            self._spread = {0: down, demand.ceiling: 1 - down}
            if self._subsystem.carries_flow and down.is_finite():
                lives = {j: life_at(self._subsystem.types[j], NO_RATES) for j in self._kinds}
                exact = Fitted(self._subsystem, self._option.components, 0, lives).spread(demand)
                self._spread = {amount: arb(chance) for amount, chance in exact.items()}
        return self._spread

    def _add_uses(self, j: int) -> None:
        for k, written in enumerate(self._subsystem.formulas[j]):
            try:
                formula = substitute(written, {"n": rational(self._option.components[j])})
            except Undefined:  # at a count that is not allowed
                formula = NO_VALUE
            if not is_open(formula):
                self.fixed_uses[k] += formula
            elif len(self._kinds) == 1:
                self.term = UseTerm(formula, self._subsystem.types[j])
            else:  # a mix has no rates of its own
                self.fixed_uses[k] += NO_VALUE

    def _is_plain_parallel(self) -> bool:
        rules, component = self._subsystem.rules, self._subsystem.types[self._kinds[0]]
        are_independent = not self._option.spares and rules.crews >= self._option.total
        is_sum_of_powers = self.term is None or self.term.is_sum_of_powers
        return rules.needed == 1 and component.shape == 1 and are_independent and is_sum_of_powers

    @cached_property
    def _constants(self) -> tuple[arb | None, arb | None, arb | None, float]:
        """λ and μ where they are fixed, −t where the system is not in its steady state, and the count."""
        component = self._subsystem.types[self._kinds[0]]
        failure, repair = (None if axis in component.axes else arb(component.ends(axis)[0]) for axis in AXES)
        minus_time = None if component.steady and component.repairable else arb(-component.t)
        return failure, repair, minus_time, self._option.total

    def _in_parallel(self, point: Point) -> tuple[arb, Number]:
        """Eq. 9, for exponential lives of which one must be up. It spares a large table the making of a ``Life``."""
        failure, repair, minus_time, count = self._constants
        failure = arb(point[0]) if failure is None else failure
        repair = arb(point[1]) if repair is None else repair
        both = failure + repair
        down = failure / both if minus_time is None else -failure / both * (both * minus_time).expm1()
        return down**count, 0 if self.term is None else self.term.of_powers(failure, repair)

    def _anywhere(self, point: Point) -> tuple[arb, Number]:
        option = self._option
        lives = {j: life_at(self._subsystem.types[j], point) for j in self._kinds}
        down, use = NO_VALUE, 0 if self.term is None else NO_VALUE
        if not all(rate > 0 for life in lives.values() for rate in life.rates.values()):
            return down, use
        try:
            use = 0 if self.term is None else self.term.at(*lives.values())
            if self.is_enclosed:
                return arb(Fitted(self._subsystem, option.components, option.spares, lives).down()), use
        except (Rejected, Undefined):  # at absurd rates
            return down, use
        with np.errstate(all="ignore"):
            return arb(min(float(self._model.down(option, *point)), 1)), use
