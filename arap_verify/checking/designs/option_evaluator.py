"""The figures of a printed design, in exact and ball arithmetic. Use it inside ``precision()``."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

from flint import arb, fmpq

from arap_verify.checking.designs.choices import NO_RATES, Choice
from arap_verify.checking.designs.enclosures import UseOverBox
from arap_verify.checking.designs.rate_box import BEST, PRINTED, WORST, RateBox
from arap_verify.checking.designs.terms import Cell, Point, UseTerm, life_at
from arap_verify.checking.rounding import ULPS, float_above, float_below, rational
from arap_verify.designs.feasibility import exact_model
from arap_verify.errors import InputError
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.proof import (
    AXES,
    NUMBERS,
    Diagram,
    Number,
    Rejected,
    Undefined,
    evaluate,
    names_in,
    precision,
    substitute,
)

_LAST_BIT = 1e-17  # a ball this narrow, relatively, is a tenth of one rounding of a double


class Figures(NamedTuple):
    """A design at the three rows of its box; NaN where there is no value.

    The unavailability is rounded up at the worst corner and down at the best, so those two enclose the whole box. Each
    use is right to its last bit, and says nothing of the rates between the rows.
    """

    unavailabilities: tuple[float, ...]
    uses: dict[str, tuple[float, ...]]


class OptionEvaluator:
    """In format 1 an option's count may be any number from 0 up, since Eqs. 9-12 have a value there."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        try:
            self.model = exact_model(instance)
        except Rejected as rejection:
            raise InputError(f"{instance.name} can't be put into exact arithmetic: {rejection}") from None
        self._choice = lru_cache(maxsize=2**14)(self._choice_of)  # the rows of a table share most of their options

    @cached_property
    def diagram(self) -> Diagram:
        return self.model.diagram(self.model.order)

    def choices(self, options: Sequence[Option]) -> list[Choice]:
        return list(map(self._choice, range(len(options)), options))

    def figures(self, options: Sequence[Option] | None, box: RateBox | None) -> Figures:
        if options is None:
            return Figures((math.nan,) * 3, dict.fromkeys(self.instance.limits, (math.nan,) * 3))
        choices = self.choices(options)
        if box is not None and any(choice.has_free_rate for choice in choices):
            rows = [self._rated_figures(choices, points) for points in box.points()]
        else:
            rows = [self._rated_figures(choices, [NO_RATES] * len(choices))] * 3
        uses = {}
        for k, name in enumerate(self.instance.limits):
            fixed = sum([choice.fixed_uses[k] for choice in choices])
            if k == self.model.rate_resource:
                uses[name] = tuple(_to_the_last_bit(fixed + rated) for _, rated in rows)
            else:
                uses[name] = (_to_the_last_bit(fixed),) * 3
        return Figures((float_above(rows[WORST][0]), float(rows[PRINTED][0]), float_below(rows[BEST][0])), uses)

    def at_rates(self, choices: Sequence[Choice], points: Sequence[Point]) -> tuple[arb, Number]:
        """One design's unavailability, and its use of the rate resource."""
        unavailability, rated = self._rated_figures(choices, points)
        return unavailability, self.fixed_rate_use(choices) + rated

    def fixed_rate_use(self, choices: Sequence[Choice]) -> Number:
        """What these choices use of the rate resource apart from their terms; 0 if there is no such resource."""
        k = self.model.rate_resource
        return fmpq(0) if k is None else sum((choice.fixed_uses[k] for choice in choices), fmpq(0))

    def unavailability_above(self, design: Design) -> float:
        """Of a solver's design, rounded up. It needs no ``precision()``."""
        rates = zip(design.failure_rates, design.repair_rates, strict=True)
        points = [(failure or 0.0, repair or 0.0) for failure, repair in rates]
        with precision():
            return float_above(self._rated_figures(self.choices(design.options(self.instance)), points)[0])

    def use(self, options: Sequence[Option], box: RateBox | None, name: str) -> UseOverBox:
        """Raises Undefined if the use depends on rates, and there is no box."""
        k, choices = self.model.resources.index(name), self.choices(options)
        terms = []
        for i, choice in enumerate(choices if k == self.model.rate_resource else ()):
            if choice.term is not None:
                if box is None:
                    raise Undefined
                terms.append((choice.term, _cell(box, i, choice.term)))
        return UseOverBox([choice.fixed_uses[k] for choice in choices], terms)

    def is_least_at_worst(self, options: Sequence[Option], name: str) -> bool:
        """Whether a use is shown to be least at the worst corner of any box."""
        if self.model.resources.index(name) != self.model.rate_resource:
            return True
        return all(choice.term is None or choice.term.better_uses_more for choice in self.choices(options))

    def error_from_r(self, options: Sequence[Option] | None, box: RateBox | None, name: str) -> fmpq:
        """How far the use moves with the last bits of r, which an author's program would have held as a double."""
        error, k = arb(0), self.model.resources.index(name)
        points = [NO_RATES] * self.instance.size if box is None else box.points()[PRINTED]
        for subsystem, option, point in zip(self.model.subsystems, options or (), points, strict=False):
            for j in option.fitted if "r" in names_in(subsystem.written[k]) else ():
                component = subsystem.types[j]
                numbers = {**component.data, "t": component.t, "pi": arb.pi(), "n": fmpq(option.components[j])}
                try:
                    formula, exact = substitute(subsystem.written[k], numbers), life_at(component, point).values()
                    nudged = {**exact, "r": exact["r"] * (1 - arb(ULPS))}
                    error += abs(evaluate(formula, exact, NUMBERS) - evaluate(formula, nudged, NUMBERS))
                except (Undefined, Rejected):  # at the end of the formula's domain
                    continue
        return rational(float(error)) if math.isfinite(float(error)) else fmpq(0)

    def _rated_figures(self, choices: Sequence[Choice], points: Sequence[Point]) -> tuple[arb, arb]:
        """The unavailability, and the sum of the uses that depend on rates."""
        if self.model.demand:  # with which no rate is free
            return arb(self.model.unmet_demand([choice.spread(self.model.demand) for choice in choices])), arb(0)
        downs, uses = zip(*map(Choice.at, choices, points), strict=True)
        return self.diagram.unavailability(downs), sum(uses, arb(0))

    def _choice_of(self, i: int, option: Option) -> Choice:
        return Choice(
            self.instance.models[i], self.model.subsystems[i], option, any_count=self.instance.has_paper_arrays
        )


def _to_the_last_bit(use: Number) -> float:
    """NaN for a ball that has lost its digits, so that nothing is concluded from its middle."""
    ball = arb(use)
    middle = float(ball)
    return middle if float(ball.rad()) <= _LAST_BIT * abs(middle) else math.nan


def _cell(box: RateBox, i: int, term: UseTerm) -> Cell:
    """A rate that isn't free is given no width."""
    failure = float(box.failure_rates[BEST, i]), float(box.failure_rates[WORST, i])
    repair = float(box.repair_rates[WORST, i]), float(box.repair_rates[BEST, i])
    failure_is_free, repair_is_free = (axis in term.component.axes for axis in AXES)
    return failure if failure_is_free else (0.0, 0.0), repair if repair_is_free else (0.0, 0.0)
