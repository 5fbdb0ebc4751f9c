"""Each printed count and rate against its range: Eqs. 13, 15 and 16 of format 1, and their like in format 2."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from flint import arb, fmpq

from arap_verify.checking.assumptions import Assumptions
from arap_verify.checking.findings import Finding, cited, equation_of
from arap_verify.checking.rounding import ULPS, Interval, Rounding, rational
from arap_verify.errors import InputError
from arap_verify.files.claims import Printed, PrintedDesign
from arap_verify.problem.arrays import Bools, Floats
from arap_verify.problem.component_type import ComponentType
from arap_verify.problem.instance import Instance
from arap_verify.proof import precision

COUNT, QUALITY, REPAIR = range(3)
RULES = {COUNT: "count", QUALITY: "failure-rate", REPAIR: "repair-rate"}
_EVERY_DIGIT = 15  # significant ones: as many as a double always keeps
_GAMMA_ULPS = 64  # rounding 1 + 1/shape moves Γ by up to 200 ulps at the least shape, and ULPS is several


class RateRanges:
    """The ranges of the types that a design fits, with a column for each subsystem.

    ``types`` has None, and the arrays NaN, where no single type is fitted. ``rates`` has the least λ and μ, and then
    the most; no repair is μ = 0. ``widened`` has the same with room for the error of doubles, which is more where a
    reliability was printed or declared.
    """

    def __init__(self, types: Sequence[ComponentType | None], as_reliability: Bools, mission_time: float) -> None:
        self.types = types
        ends = [[(np.nan,) * 2] * 2 if part is None else [part.failure_rates, part.repair_rates] for part in types]
        self.rates: Floats = np.array(ends, dtype=float).T
        self.free: Bools = np.array([(False, False) if part is None else part.free for part in types]).T
        self.has_free: list[bool] = (self.free[0] | self.free[1]).tolist()
        self.any_reliability = bool(as_reliability.any())
        low, high = self.rates[0] * (1 - 2 * ULPS), self.rates[1] * (1 + 2 * ULPS)
        # One ulp of r is many of λ. Where λt is below the ulps of r, the range stops short of 0 all the same.
        declared = np.array([float(bool(part and part.reliabilities)) for part in types])
        reach = (declared + as_reliability) * (2 * ULPS / mission_time)
        low[0], high[0] = np.maximum(low[0] - reach, low[0] * ULPS), high[0] + reach
        self.widened: tuple[Floats, Floats] = low[:, None], high[:, None]
        self.shapes: Floats = np.array([1.0 if part is None else part.shape for part in types])

    @property
    def whole(self) -> Floats:
        """The rows least λ, most λ, least μ and most μ."""
        return self.rates.transpose(1, 0, 2).reshape(4, -1)


class DesignNumbers(NamedTuple):
    """A printed design in doubles. Rows are COUNT, QUALITY (λ or r, as printed) and REPAIR, NaN where there is none."""

    values: Floats
    units: Floats
    as_reliability: Bools
    ends: Floats  # the low ends of the ranges, then the high ends, in the same terms
    ranges: RateRanges

    @property
    def slacks(self) -> Floats:
        """How far each number is from the nearer end of its range; negative outside it."""
        return np.asarray(np.minimum(self.values - self.ends[0], self.ends[1] - self.values))

    def symbol(self, row: int, i: int) -> str:
        return f"{('n', 'r' if self.as_reliability[i] else 'λ', 'μ')[row]}{i + 1}"


class RangeExaminer:
    def __init__(self, instance: Instance, rounding: Rounding, assumptions: Assumptions) -> None:
        self.instance, self.rounding, self.assumptions = instance, rounding, assumptions
        self.counts = np.array([model.count for model in instance.models], dtype=float).T
        self._terms = lru_cache(maxsize=256)(self._in_terms)  # the rows of a file share few
        self._allowed = lru_cache(maxsize=4096)(self._exact_range)

    def examine(self, design: PrintedDesign, kinds: Sequence[int | None]) -> tuple[DesignNumbers, list[Finding]]:
        """``kinds`` has the one type that each subsystem fits. Raises InputError if a rate is missing or misplaced."""
        given = zip(kinds, design.failure_rates, design.reliabilities, design.repair_rates, strict=True)
        layout = tuple((kind, rate is not None, r is not None, repair is not None) for kind, rate, r, repair in given)
        quality = [rate or r for rate, r in zip(design.failure_rates, design.reliabilities, strict=True)]
        printed = (design.counts, quality, design.repair_rates)
        values = np.array([[float(number.value) if number else np.nan for number in row] for row in printed])
        units = np.zeros_like(values)
        if not self.rounding.exact:
            units[1:] = [[float(number.unit) if number else 0.0 for number in row] for row in printed[1:]]
        numbers, findings = DesignNumbers(values, units, *self._terms(layout)), []
        for row, i in zip(*(at.tolist() for at in (numbers.slacks < 0).nonzero()), strict=True):
            number = printed[row][i]
            assert number is not None
            findings += self._outside(number, row, i, kinds[i] or 0, numbers)
        for i, (kind, *has) in enumerate(layout if None in kinds else ()):
            if kind is None and any(has):
                fact = f"the rate printed for {self.instance.names[i]} was not checked, since it fits no single type"
                findings.append(Finding("not-recomputed", fact, numbers.symbol(QUALITY, i)))
        return numbers, findings

    def _in_terms(self, layout: tuple[tuple[int | None, bool, bool, bool], ...]) -> tuple[Bools, Floats, RateRanges]:
        models = zip(self.instance.models, layout, strict=True)
        types = [None if kind is None else model.types[kind] for model, (kind, *_) in models]
        as_reliability = np.array([has_r for _, _, has_r, _ in layout])
        ranges = RateRanges(types, as_reliability, self.instance.mission_time)
        ends = np.concatenate([self.counts[:, None], ranges.rates], axis=1)
        for i, (part, (_, has_rate, has_r, has_repair)) in enumerate(zip(ranges.types, layout, strict=True)):
            if part is None:
                continue
            missing = (part.free[0] and not (has_rate or has_r)) or (part.free[1] and not has_repair)
            misplaced = has_r and part.reliabilities is None if part.repairable else has_repair
            if missing or misplaced or (has_rate and has_r):
                raise InputError(
                    f"the design doesn't fit {self.instance.name}; of its {self.instance.size} subsystems, "
                    f"{self.instance.names[i]} takes {'λ and μ' if part.repairable else 'either λ or r, and no μ'}"
                )
            if has_r:
                ends[:, QUALITY, i] = part.reliabilities or [part.life(rate).up for rate in part.failure_rates[::-1]]
        return as_reliability, ends, ranges

    def _outside(self, number: Printed, row: int, i: int, kind: int, numbers: DesignNumbers) -> list[Finding]:
        name, value, ends = self.instance.names[i], float(number), numbers.ends[:, row, i]
        as_reliability = row == QUALITY and bool(numbers.as_reliability[i])
        allowed = self._allowed(row, i, kind, as_reliability)
        if not self.rounding.literal.span(number).misses(allowed):
            return []
        code, equation = RULES[row], equation_of(self.instance, RULES[row])
        side, end = ("below its lower", ends[0]) if value < ends[0] else ("above its upper", ends[1])
        symbol, slack = numbers.symbol(row, i), -abs(value - float(end))
        fact = f"{symbol} = {number} in {name} is {side} bound {end:.10g}{cited(equation, slack)}"
        if row == COUNT:
            return [Finding(code, fact, symbol, equation, slack, self.assumptions.setting(i, "count"))]
        if self.rounding.span(number).misses(allowed):
            fact += self.rounding.however
        else:
            code, fact = "within-rounding", f"{fact}, but within rounding of it"
        assumed = self.assumptions.failure_range(i, kind, as_reliability)
        assumed = assumed if row == QUALITY else self.assumptions.repair_range(i, kind)
        return [Finding(code, fact, symbol, equation, slack, assumed)]

    def _exact_range(self, row: int, i: int, kind: int, as_reliability: bool) -> Interval:
        """A range turned from λ into r, or back, is widened by what that takes in doubles: a few ulps of r."""
        model = self.instance.models[i]
        part = model.types[kind]
        if row == COUNT:
            return Interval(*map(fmpq, model.count))  # type: ignore[arg-type]
        declared = part.repair_rates if row == REPAIR else part.reliabilities or part.failure_rates
        low, high = _decimal_end(declared.low, -1), _decimal_end(declared.high, 1)
        if row == REPAIR or as_reliability == (part.reliabilities is not None):
            return Interval(low, high)
        time, ulps = rational(float(self.instance.mission_time)), rational(ULPS) * part.shape
        ulps *= 1 if part.weibull_shape == 1 else _GAMMA_ULPS
        ends = (high * (1 + ulps), low * (1 - ulps))
        with precision():
            if as_reliability:
                hazards = (arb(end * time) ** arb(rational(part.weibull_shape)) for end in ends)
                least, most = (hazard.gamma_upper(part.shape, regularized=1) for hazard in hazards)
            else:
                least, most = (-arb(end).log() / time for end in ends)
            return Interval(_end((least * (1 - ulps)).lower()), _end((most * (1 + ulps)).upper()))


def _decimal_end(end: float, outward: int) -> fmpq:
    """An end with all a double's digits was worked out, as from an MTTF. Another program may get its neighbour."""
    computed = len(Decimal(repr(end)).as_tuple().digits) >= _EVERY_DIGIT
    return rational(end) * (1 + outward * computed * rational(ULPS))


def _end(point: arb) -> fmpq:
    """A ball of radius 0 as a fraction. One too small for any printed number to tell from 0 becomes 0."""
    mantissa, exponent = point.man_exp()
    return mantissa * fmpq(2) ** int(exponent) if exponent > -5000 else fmpq(0)
