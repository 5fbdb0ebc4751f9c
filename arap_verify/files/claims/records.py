"""The cells of one claim, however they were laid out."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from decimal import Context
from typing import NamedTuple

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import Faulty, text_of
from arap_verify.files.claims.claim import Doubt, Unreadable
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.problems import Attribution
from arap_verify.files.numbers import Notation, is_number, split_vector
from arap_verify.files.printed import Printed
from arap_verify.files.tables.table import Origin, Table, unmoved
from arap_verify.files.tables.units import figure_and_unit

Value = str | list[str] | Printed
Locator = Callable[[int | None, int | None], str]
_MOST_FAULTS = 6  # that one message lists
_PRECISE = Context(prec=60)  # for scaling by a unit: far more digits than a paper prints
_POINTS = Notation(lambda: ["0.5"])  # as in a table whose decimal mark is known to be the point


class Entry(NamedTuple):
    """One cell of a claim. ``column`` counts from 0. JSON has lists for values, and neither lines nor columns."""

    heading: Heading
    value: Value
    line: int | None = None
    column: int | None = None

    def read_as(self, key: str) -> Entry:
        return self._replace(heading=self.heading._replace(key=key))


class Fault(NamedTuple):
    """What is wrong with a claim, and the cell that it is about, if any."""

    message: str
    entry: Entry | None = None


class Record(NamedTuple):
    """``line`` tells where it is, ``locate`` puts a place into words, and ``origin`` is its table's.

    An improvement compares records that have the same ``peers``, which is None where the table prints none.
    ``attribution`` is what a column of problems says of it, and ``remarks`` is text that only its layout could find.
    """

    label: str | None
    entries: list[Entry]
    locate: Locator
    line: int | None = None
    origin: Origin = unmoved
    peers: object = None
    attribution: Attribution | None = None
    remarks: tuple[str, ...] = ()
    doubts: tuple[Doubt, ...] = ()

    @classmethod
    def at(cls, table: Table, line: int, label: str, entries: list[Entry], peers: object = None) -> Record:
        return cls(label_in(label), entries, table.place, line, table.origin, peers)

    def unreadable(
        self, message: str, line: int | None = None, index: int | None = None, field: str | None = None
    ) -> Unreadable:
        place = self._place(line, index, field)
        line, index = self.origin(line or self.line, index)
        column = None if index is None else index + 1
        return Unreadable(label=self.label, place=place, message=message, line=line, column=column, field=field)

    def faulty(self, faults: list[Fault]) -> Unreadable:
        """One message for all its faults, placed at the first."""
        (message, first), *others = faults
        for more, entry in others[: _MOST_FAULTS - 1]:
            place = f" {self._place(entry.line, entry.column, entry.heading.text)}:" if entry else ","
            message += f". Also{place} {more}"
        if len(faults) > _MOST_FAULTS:
            message += f". There are {len(faults) - _MOST_FAULTS:,} more faults"
        if first is None:
            return self.unreadable(message)
        return self.unreadable(message, first.line, first.column, first.heading.text)

    def _place(self, line: int | None, index: int | None, field: str | None) -> str:
        return self.locate(line or self.line, index) + (f" ({field})" if field else "")


Records = Iterator[Record | Unreadable]


def label_in(cell: str) -> str | None:
    """JSON can spell half of a surrogate pair, which no report could be written with."""
    text = str(cell) if isinstance(cell, Faulty) else text_of(cell)
    return text.encode(errors="replace").decode() or None


def number_in(heading: Heading, value: Value, notation: Notation) -> Printed:
    if not isinstance(value, str):
        if isinstance(value, Printed):
            return value
        raise InputError(f"{shown(value)} is a list; write one number")
    if value[-1:] in ")]" and len(items := split_vector(value, (1,))) == 1 and is_number(items[0]):
        value = items[0]  # NumPy prints [0.93] and np.float64(0.93)
    number = notation.printed(value, percent=heading.percent)
    if heading.factor == 1:
        return number
    factor = _PRECISE.divide(heading.factor.numerator, heading.factor.denominator)
    unit = _PRECISE.multiply(number.unit, factor).normalize(_PRECISE)
    scaled = _PRECISE.multiply(number.value, factor.normalize(_PRECISE))
    return Printed(f"{scaled:f}" if len(f"{scaled:f}") < 20 else f"{scaled:.10g}", scaled, unit)


def rough_figure(cell: str) -> Printed | None:
    """A cell's number, without its unit or percent sign, for a guess at what it is."""
    try:
        return _POINTS.printed((cell if is_number(cell) else figure_and_unit(cell)[0]).rstrip("% "))
    except InputError:
        return None


def rough_value(value: Value) -> float | None:
    try:
        return float(str(value))
    except ValueError:
        return None if (figure := rough_figure(str(value))) is None else float(figure)
