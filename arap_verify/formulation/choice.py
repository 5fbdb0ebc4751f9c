"""One choice among options, as binary variables, and each figure of the option that is chosen."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from arap_verify.formulation.candidates import Candidate, Ranges, best_rates
from arap_verify.formulation.log_space import PYOMO, Quantity, expression, is_positive
from arap_verify.problem.design import Design
from arap_verify.problem.maths import Value
from arap_verify.problem.options import Option, SubsystemModel

Rates = tuple[float | None, float | None]
_SIDES = (np.array([0.0, 0, 1, 1]), np.array([0.0, 1, 0, 1]))  # the corners of a box of λ and μ


class Figures(NamedTuple):
    """An option's chance of being down and its uses: numbers, or quantities where it has rates to choose."""

    option: Option
    down: Value
    use: Sequence[Value]


class Column:
    """A candidate in the model. ``chosen`` is 1 if it is fitted.

    Each free rate has a *step*, which takes it from its best value at 0 to its worst at 1, evenly in the logarithm.
    An option that is not chosen has its steps at 0.
    """

    def __init__(self, model: pyo.ConcreteModel, subsystem: SubsystemModel, index: int, candidate: Candidate) -> None:
        self.option, self.ranges, key = candidate.option, candidate.ranges, (subsystem.name, index)
        self.chosen, self.best = model.chosen[key], best_rates(candidate.ranges)
        self.figures = Figures(candidate.option, candidate.down, candidate.use.tolist())
        self.steps: dict[int, tuple[pyo.Var, float]] = {}  # for λ (0) and μ (1): the step, and what it adds to the log
        rates: list[Quantity | None] = [None, None]
        for axis, (ends, best) in enumerate(zip(self.ranges, self.best, strict=True)):
            if ends and best:
                step = (model.failure_step, model.repair_step)[axis][key]
                span = math.log(ends.high / ends.low) * (1, -1)[axis]
                model.step_if_chosen.add(step <= self.chosen)
                self.steps[axis] = (step, span)
                rates[axis] = Quantity.exponential(span * step, best * np.exp(span * _SIDES[axis]), factor=best)
        if self.steps:
            with np.errstate(all="ignore"):
                down = subsystem.down(self.option, rates[0], rates[1], PYOMO)
                use = subsystem.use(self.option, rates[0], rates[1], PYOMO)
            self.figures = Figures(self.option, down, use)

    def set(self, chosen: bool, rates: Rates) -> None:
        self.chosen.set_value(int(chosen))
        for axis, (step, span) in self.steps.items():
            rate, best = rates[axis], self.best[axis]
            distance = math.log(rate / best) / span if chosen and span and rate and best else 0.0
            step.set_value(distance, skip_validation=True)

    def holds(self, option: Option, rates: Rates) -> bool:
        return option == self.option and _within(rates, self.ranges)

    def rates(self) -> Rates:
        """A step at either end gives that very end of the range."""
        found = list(self.best)
        for axis, (step, span) in self.steps.items():
            ends, best = self.ranges[axis], self.best[axis]
            assert ends
            assert best
            found[axis] = ends[1 - axis] if step.value == 1 else best * math.exp(span * step.value)
        return found[0], found[1]


class Choice:
    """Exactly one of some columns, or else the *guest*: a column for a design that none of the others holds.

    ``set_design`` must evaluate any design, even one with an option that presolve left out or that isn't allowed.
    The guest is fixed at 0, and so unseen by solvers, until ``set`` needs it. Its figures are parameters.
    """

    def __init__(
        self, model: pyo.ConcreteModel, subsystem: SubsystemModel, first: int, candidates: list[Candidate]
    ) -> None:
        """Its options are numbered from ``first``."""
        self.model, self.subsystem = model, subsystem
        self.columns = [Column(model, subsystem, k, candidate) for k, candidate in enumerate(candidates, first)]
        self.guest = model.guest.add()
        self.guest.fix(0)
        self.guest_design: tuple[Option, Rates] = (self.columns[0].option, (None, None))
        self._guest_figures: list[tuple[pyo.Param, Callable[[Option, Rates], float]]] = []
        model.one_option.add(sum(column.chosen for column in self.columns) + self.guest == 1)

    def amount(self, figure: Callable[[Figures], Value], unit: float = 1.0) -> Any:
        """A figure of the option that is chosen, in ``unit``. It is linear if the figure is a number for each."""
        values = [figure(column.figures) for column in self.columns]
        if any(isinstance(value, Quantity) for value in values) and all(map(is_positive, values)):
            return pyo.exp(self.logarithm(figure) - math.log(unit))
        terms = (expression(value, unit) * column.chosen for value, column in zip(values, self.columns, strict=True))
        return pyo.quicksum(terms) + self._for_guest(lambda *design: float(figure(self._figures(*design))) / unit)

    def logarithm(self, figure: Callable[[Figures], Value]) -> Any:
        """The logarithm of a positive figure of the option that is chosen.

        No choice multiplies a rate here. A power of a rate is even linear, so solvers' relaxations stay tight.
        """
        terms = []
        for column in self.columns:
            value = figure(column.figures)
            if isinstance(value, Quantity):
                # While the option is not chosen its steps are 0, and the second term cancels the first.
                terms.append(value.logarithm - pyo.value(value.logarithm) * (1 - column.chosen))
            else:
                terms.append(_log(value) * column.chosen)
        return pyo.quicksum(terms) + self._for_guest(lambda *design: _log(figure(self._figures(*design))))

    def log_rate(self, axis: int) -> Any:
        """The logarithm of λ (0) or μ (1), which is linear. It is 0 for a type that has no such rate."""

        def at(option: Option, rates: Rates) -> float:
            part = self.subsystem.types[option.first_type]
            return math.log(rates[axis] or (part.failure_rates, part.repair_rates)[axis].low or 1)

        at_best = sum(at(column.option, column.best) * column.chosen for column in self.columns)
        steps = [column.steps[axis] for column in self.columns if axis in column.steps]
        return at_best + sum(span * step for step, span in steps) + self._for_guest(at)

    def set(self, option: Option, rates: Rates, allowed: bool) -> None:
        """A guest that is not ``allowed`` is out of its bounds, so no solver can keep it."""
        holder = next((column for column in self.columns if column.holds(option, rates)), None)
        for column in self.columns:
            column.set(column is holder, rates)
        self.guest.fix(0)
        if holder is None:
            self.guest_design = (option, rates)
            self.guest.unfix()
            self.guest.setub(int(allowed))
            self.guest.set_value(1, skip_validation=True)
            for parameter, figure in self._guest_figures:
                parameter.set_value(figure(option, rates))

    def read(self) -> tuple[Option, Rates]:
        """The option that is nearest to being chosen, with its rates."""
        column = max(self.columns, key=lambda column: column.chosen.value)
        return self.guest_design if self.guest.value > column.chosen.value else (column.option, column.rates())

    def _figures(self, option: Option, rates: Rates) -> Figures:
        return Figures(option, min(float(self.subsystem.down(option, *rates)), 1), self.subsystem.use(option, *rates))

    def _for_guest(self, figure: Callable[[Option, Rates], float]) -> Any:
        key = len(self.model.guest_figure)
        self.model.guest_figure[key] = 0.0
        self._guest_figures.append((self.model.guest_figure[key], figure))
        return self.model.guest_figure[key] * self.guest


def set_choices(choices: Sequence[Sequence[Choice]], options: Sequence[Option], design: Design) -> None:
    """``choices`` has, for each subsystem, its one choice or one for each type."""
    for own, option, *given in zip(choices, options, design.failure_rates, design.repair_rates, strict=True):
        subsystem = own[0].subsystem
        ranges = subsystem.rate_ranges(option)
        failure, repair = (rate if ends else None for rate, ends in zip(given, ranges, strict=True))
        allowed = subsystem.breach(option) is None and _within((failure, repair), ranges)
        parts = [option] if len(own) == 1 else [subsystem.single(j, n) for j, n in enumerate(option.components)]
        for choice, part in zip(own, parts, strict=True):
            choice.set(part, (failure, repair), allowed)


def read_choices(choices: Sequence[Sequence[Choice]]) -> tuple[list[Option], list[float | None], list[float | None]]:
    """Each subsystem's option, λ and μ."""
    options, failure_rates, repair_rates = [], [], []
    for own in choices:
        parts = [choice.read() for choice in own]
        option, (failure, repair) = parts[0]
        options.append(option if len(own) == 1 else Option(tuple(part.total for part, _ in parts)))
        failure_rates.append(failure)
        repair_rates.append(repair)
    return options, failure_rates, repair_rates


def _log(value: float) -> float:
    return math.log(max(value, 1e-300))


def _within(rates: Rates, ranges: Ranges) -> bool:
    return all(rate and ends.low <= rate <= ends.high for rate, ends in zip(rates, ranges, strict=True) if ends)
