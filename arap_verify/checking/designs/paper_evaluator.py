"""The fast path for format 1, whose cost falls with λ and rises with μ, so that two corners decide the whole box."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import numpy as np
from flint import arb, fmpq

from arap_verify.checking.designs.evaluator import Doubles, whole_sum
from arap_verify.checking.designs.ranges import COUNT, DesignNumbers
from arap_verify.checking.designs.rate_box import BEST, WORST, RateBox
from arap_verify.checking.designs.recomputed import RecomputedDesign
from arap_verify.checking.rounding import Rounding, rational
from arap_verify.designs.feasibility import exact_system
from arap_verify.problem.evaluation import subsystem_terms
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.proof.system import Choice, Number


class PaperEvaluator:
    """An ``Evaluator``. Eqs. 9-12 have a value at a count that isn't whole, too."""

    def __init__(self, instance: Instance, rounding: Rounding) -> None:
        self.instance, self.noise, self.system = instance, rounding.noise, exact_system(instance)
        self._term = lru_cache(maxsize=4096)(self._count_term)
        self._assumed = {
            name: [(key, i) for i, own in enumerate(instance.names) if (key := f"{own}.{name}") in instance.assumed]
            for name in ("weight", "volume")
        }
        self._count = lru_cache(maxsize=4096)(rational)

    def in_doubles(self, numbers: DesignNumbers, options: Sequence[Option] | None, box: RateBox | None) -> Doubles:
        counts, data = numbers.values[COUNT], self.instance.arrays
        if box is None:
            missing = np.full((3, self.instance.size), np.nan)
            terms = subsystem_terms(self.instance, missing[0] if (counts < 0).any() else counts, missing, missing)
        else:
            terms = subsystem_terms(self.instance, counts, box.failure_rates, box.repair_rates)
        with np.errstate(all="ignore"):
            downs, costs = self.instance.structure.unavailability(terms.down), terms.cost.sum(axis=-1)
            weight = float(terms.weight.sum())
            volume = math.nan if math.isnan(weight) else float(data.volume_units @ counts**2) / data.volume_divisor
        return (*downs.tolist(),), {"cost": (*costs.tolist(),), "weight": (weight,) * 3, "volume": (volume,) * 3}

    def unavailability(self, design: RecomputedDesign, corner: int) -> Number:
        return self.system.unavailability(self._corner(design, corner))

    def use(self, design: RecomputedDesign, name: str) -> _UseAtCorners:
        if name == "cost":
            return _UseAtCorners(partial(self._cost, design), design.uses[name][WORST], None)
        total = sum(terms := self._terms(design, name))
        return _UseAtCorners(lambda _: total, design.uses[name][WORST], whole_sum(terms))

    def allowance(self, name: str) -> fmpq:
        return self.noise

    def assumed_terms(self, design: RecomputedDesign, name: str) -> dict[str, Number]:
        counts = design.numbers.values[COUNT].tolist()
        return {key: self._term(name, i, counts[i]) for key, i in self._assumed.get(name, ())}

    def _terms(self, design: RecomputedDesign, name: str) -> list[Number]:
        return [self._term(name, i, n) for i, n in enumerate(design.numbers.values[COUNT].tolist())]

    def _count_term(self, name: str, i: int, count: float) -> Number:
        return getattr(self.system, name)(self.system.parts[i], rational(count))

    def _cost(self, design: RecomputedDesign, corner: int) -> Number:
        choices = zip(self.system.parts, self._corner(design, corner), strict=True)
        return sum(self.system.cost(part, *choice) for part, choice in choices)

    def _corner(self, design: RecomputedDesign, row: int) -> list[Choice]:
        box = design.box
        assert box is not None
        rates = zip(box.counts.tolist(), box.failure_rates[row].tolist(), box.repair_rates[row].tolist(), strict=True)
        return [Choice(self._count(n), arb(failure), arb(repair)) for n, failure, repair in rates]  # type: ignore[arg-type]


class _UseAtCorners:
    def __init__(self, at: Callable[[int], Number], least: float, whole: fmpq | None) -> None:
        self.at, self.least, self.whole = at, least, whole

    def always_above(self, amount: fmpq) -> bool:
        return bool(self.at(WORST) > amount)

    def always_below(self, amount: fmpq) -> bool:
        return bool(self.at(BEST) < amount)
