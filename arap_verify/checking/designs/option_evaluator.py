"""A printed design of any instance, evaluated through its subsystems' options."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from flint import arb, fmpq

from arap_verify.checking.designs.enclosures import Cell, FormulaOverBox, life_at
from arap_verify.checking.designs.evaluator import Doubles
from arap_verify.checking.designs.ranges import DesignNumbers
from arap_verify.checking.designs.rate_box import BEST, WORST, RateBox
from arap_verify.checking.designs.recomputed import RecomputedDesign
from arap_verify.checking.rounding import Rounding
from arap_verify.problem.arrays import Floats
from arap_verify.problem.formula import linear_formula
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.problem.schema import instance_to_dict
from arap_verify.proof.design import Fitted
from arap_verify.proof.formula import Formula, substitute
from arap_verify.proof.model import Model
from arap_verify.proof.system import Number

_FORMULA_NOISE = 10  # a formula has several operations, and may magnify their errors


class OptionEvaluator:
    """An ``Evaluator``."""

    def __init__(self, instance: Instance, rounding: Rounding) -> None:
        self.instance, self.noise = instance, rounding.noise
        self._fixed = lru_cache(maxsize=2**16)(self._figures)
        self._fixed_down = lru_cache(maxsize=2**12)(self._down)
        self._formula = lru_cache(maxsize=2**12)(self._formula_of)

    @cached_property
    def model(self) -> Model:
        return Model(instance_to_dict(self.instance))

    def in_doubles(self, numbers: DesignNumbers, options: Sequence[Option] | None, box: RateBox | None) -> Doubles:
        table = np.full((1 + len(self.instance.limits), 3, self.instance.size), np.nan)
        free = numbers.ranges.has_free
        with np.errstate(all="ignore"):
            for i, option in enumerate(options or ()):
                if not free[i]:
                    table[:, :, i] = self._fixed(i, option)
                elif box is not None:
                    table[:, :, i] = self._figures(i, option, box.failure_rates[:, i], box.repair_rates[:, i])
                else:
                    table[:, :, i] = self._figures(i, option)
            down = self.instance.structure.unavailability(np.minimum(table[0], 1))
            uses = table[1:].sum(axis=-1).tolist()
        return (*down.tolist(),), dict(zip(self.instance.limits, map(tuple, uses), strict=True))

    def unavailability(self, design: RecomputedDesign, corner: int) -> Number | None:
        box, free, downs = design.box, design.numbers.ranges.has_free, []
        if box is None or design.options is None:
            return None
        for i, (model, option) in enumerate(zip(self.instance.models, design.options, strict=True)):
            if model.breach(option):
                return None
            rates = (float(box.failure_rates[corner, i]), float(box.repair_rates[corner, i]))
            downs.append(self._down(i, option, *rates) if free[i] else self._fixed_down(i, option))
        return self.model.diagram(self.model.order).unavailability(downs)

    def use(self, design: RecomputedDesign, name: str) -> FormulaOverBox:
        """Only where the design's use in doubles has a value, or it has options and a box."""
        terms = []
        for i, option in enumerate(design.options or ()):
            for j in option.fitted:
                component = self.model.subsystems[i].types[j]
                terms.append((self._formula(name, i, j, option.components[j]), component, self._cell(design, i, j)))
        return FormulaOverBox(terms)

    def allowance(self, name: str) -> fmpq:
        """A sum of the catalogue's own decimals has none: it meets a limit or doesn't, exactly."""
        plain = all(model.formulas[name] == linear_formula(name) for model in self.instance.models)
        return fmpq(0) if plain else _FORMULA_NOISE * self.noise

    def assumed_terms(self, design: RecomputedDesign, name: str) -> dict[str, Number]:
        return {}

    def _figures(
        self, i: int, option: Option, failure_rates: Floats | float = np.nan, repair_rates: Floats | float = np.nan
    ) -> Floats:
        """The rows are the chance of being down and each use, and the three columns those of the box."""
        model, rates = self.instance.models[i], (failure_rates, repair_rates)
        figures = np.empty((1 + len(model.formulas), 3))
        for row, figure in enumerate([model.down(option, *rates), *model.use(option, *rates)]):
            figures[row] = figure
        return figures

    def _down(self, i: int, option: Option, failure_rate: float = 0.0, repair_rate: float = 0.0) -> arb:
        subsystem = self.model.subsystems[i]
        lives = {j: life_at(subsystem.types[j], failure_rate, repair_rate) for j in option.fitted}
        return arb(Fitted(subsystem, option.components, option.spares, lives).down())

    def _formula_of(self, name: str, i: int, j: int, n: int) -> Formula:
        """With only r, λ and μ left open. Raises Undefined if it has no value at this count."""
        subsystem = self.model.subsystems[i]
        component, written = subsystem.types[j], subsystem.written[self.model.resources.index(name)]
        return substitute(written, {**component.data, "t": component.t, "pi": arb.pi(), "n": fmpq(n)})

    def _cell(self, design: RecomputedDesign, i: int, j: int) -> Cell:
        """A rate that isn't free, or has no box, gets its whole range."""
        part, box = self.instance.models[i].types[j], design.box
        failure, repair = (part.failure_rates.low, part.failure_rates.high), tuple(part.repair_rates)
        if box is not None and design.numbers.ranges.types[i] is part:
            if part.free[0]:
                failure = float(box.failure_rates[BEST, i]), float(box.failure_rates[WORST, i])
            if part.free[1]:
                repair = float(box.repair_rates[WORST, i]), float(box.repair_rates[BEST, i])
        return failure, (repair[0], repair[1])
