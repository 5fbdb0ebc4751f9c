"""A number as it was printed: its value, and how many digits were shown."""

from __future__ import annotations

from decimal import Decimal
from typing import NamedTuple

_ONE = Decimal(1)
# A probability computed in doubles is good to about 1e-16 for each operation behind it.
_COMPUTED_UNIT = Decimal("1e-14")


class Printed(NamedTuple):
    """``value`` is exactly what ``text`` says, and ``unit`` is the worth of its last digit, trailing zeros included.

    ``99.870%`` has the value 0.9987 and the unit 0.00001. A ``unit`` of 0 tells that nothing was rounded away.
    """

    text: str
    value: Decimal
    unit: Decimal

    @classmethod
    def of(cls, text: str, value: Decimal) -> Printed:
        """``value`` carries the printed digits, as ``Decimal("0.50")`` does."""
        return cls(text, value, _ONE.scaleb(value.as_tuple().exponent))  # type: ignore[arg-type]

    @classmethod
    def exact(cls, number: float) -> Printed:
        """A value chosen by a program and written in full: it stands for the shortest decimal that reads back as it."""
        return cls(repr(number), Decimal(repr(number)), Decimal(0))

    @classmethod
    def computed(cls, number: float) -> Printed:
        """An availability or its SD, computed in doubles and written in full."""
        return cls(repr(number), Decimal(repr(number)), _COMPUTED_UNIT)

    def __float__(self) -> float:
        return float(self.value)

    def __str__(self) -> str:
        return self.text
