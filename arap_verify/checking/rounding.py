"""What a printed number may have been before it was printed."""

from __future__ import annotations

import math
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from flint import arb, fmpq

from arap_verify.files.printed import Printed

ULPS = 1e-15
"""The relative error allowed to a number that has been through a few operations on doubles."""
FORMULA_NOISE = 10
"""Times the noise of a plain sum, for a total of formulas. It is a choice: a formula may magnify its errors."""
_NONE = Decimal(0)
_FULL_DIGITS = Decimal("1e-13")  # a last digit worth this share of the value, or less, shows a double's own error


def rational(number: Decimal | float) -> fmpq:
    """A float stands for its shortest decimal, as everywhere in an instance."""
    return fmpq(*(number if isinstance(number, Decimal) else Decimal(str(number))).as_integer_ratio())


def float_below(value: arb | fmpq) -> float:
    """The greatest double that is not above any number of the ball; NaN if that isn't finite."""
    end = arb(value).lower()
    return math.nextafter(nearest, -math.inf) if (nearest := float(end)) > end else nearest


def float_above(value: arb | fmpq) -> float:
    return -float_below(-value)


class Interval(NamedTuple):
    """An exact range of values."""

    low: fmpq
    high: fmpq
    open_low: bool = False
    open_high: bool = False

    def below(self, other: Interval) -> bool:
        """Whether every value here is less than every value of ``other``."""
        return bool(self.high < other.low or (self.high == other.low and (self.open_high or other.open_low)))

    def misses(self, other: Interval) -> bool:
        return self.below(other) or other.below(self)

    def widened(self, by: fmpq) -> Interval:
        return Interval(self.low - by, self.high + by)

    def negated(self) -> Interval:
        return Interval(-self.high, -self.low, self.open_high, self.open_low)

    def complement(self) -> Interval:
        """From availability to unavailability, or back."""
        return Interval(1 - self.high, 1 - self.low, self.open_high, self.open_low)


@dataclass(frozen=True)
class Rounding:
    """How numbers are read: as the ranges that their digits allow, or, if ``exact``, as they are.

    ``noise`` is the error allowed to a figure that was computed in doubles over all subsystems: absolute for an
    availability, and relative for a cost, weight or volume.
    """

    exact: bool
    noise: fmpq

    @classmethod
    def of(cls, size: int, exact: bool) -> Rounding:
        """Each subsystem adds a few roundings, and ten more shares leave room for the rest of an author's program."""
        return cls(exact, (10 + size) * rational(ULPS))

    @property
    def literal(self) -> Rounding:
        """The reading under which a claim that stands only by its rounding fails."""
        return Rounding(True, self.noise)

    @property
    def however(self) -> str:
        """The words that end a refutation."""
        return "" if self.exact else ", however the digits were rounded"

    def span(self, number: Printed) -> Interval:
        """Rounding reaches half a digit either way, and cutting a whole digit away from zero."""
        value, unit = rational(number.value), rational(0 if self.exact else number.unit)
        cut_from_below, cut_from_above = unit > 0 and value <= 0, unit > 0 and value >= 0
        low = value - (unit if cut_from_below else unit / 2)
        high = value + (unit if cut_from_above else unit / 2)
        span = Interval(low, high, open_low=cut_from_below, open_high=cut_from_above)
        in_full = self.exact or number.unit <= _FULL_DIGITS * abs(number.value)
        return span.widened(abs(value) * rational(ULPS) / 2) if in_full else span

    def computed(self, number: Printed) -> Interval:
        """The range of an availability, or of a statistic of availabilities."""
        return self.span(number).widened(self.noise)

    def downs(self, availability: Printed) -> tuple[float, float]:
        """The complement of ``computed``, in doubles. It is several times as fast, and refutes nothing."""
        value, unit = availability.value, _NONE if self.exact else availability.unit
        if value <= 0 or unit <= _FULL_DIGITS * value:
            low, high = self.computed(availability).complement()[:2]
            return float(low), float(high)
        noise = float(self.noise)
        return float(1 - value - unit) - noise, float(1 - value + unit / 2) + noise
