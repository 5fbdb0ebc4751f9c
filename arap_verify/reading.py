"""How a table was read: what each column was taken for, and what was left out. It goes with every result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from arap_verify.errors import shown

_MOST_LISTED = 8  # entries of one kind in the text; the JSON has them all
_LONGEST_REMARK = 300  # characters of one in the text, which is about three lines of a terminal


class ColumnReading(NamedTuple):
    """``unit`` is empty where none is stated, and ``unit_from`` says where it stands, if not in the heading."""

    heading: str
    meaning: str
    unit: str = ""
    unit_from: str = ""

    def __str__(self) -> str:
        unit = f" in {self.unit}" * bool(self.unit) + f" (from {self.unit_from})" * bool(self.unit_from)
        return f"{shown(self.heading)} as {self.meaning}{unit}"


class Omission(NamedTuple):
    """A row, a column, a sheet or a remark that was not used."""

    place: str
    text: str
    reason: str

    def __str__(self) -> str:
        return f"{self.place}{f' {shown(self.text)}' * bool(self.text)} ({self.reason})"


class QuotedRemark(NamedTuple):
    """A text that stands in ``times`` places, of which ``places`` are the first. ``assumed`` holds whatever it says."""

    text: str
    places: Sequence[str]
    times: int
    assumed: str

    def __str__(self) -> str:
        cut = ", the rest in --json" if len(self.text) > _LONGEST_REMARK else ""
        more = f", and {self.times - 1:,} more" if self.times > 1 else ""
        return f"{self.text[:_LONGEST_REMARK]!r}{cut} ({self.places[0]}{more})"


@dataclass(frozen=True, kw_only=True)
class Reading:
    """What was taken from a table. ``str()`` gives it in a few lines, and ``to_json()`` in full.

    Args:
        source: the file's name.
        columns: each column that was used, with its meaning and its unit.
        settings: the values of the whole table that it states, such as its limits, as they were taken.
        alternatives: for each subsystem with more than one type, the types that the optimiser chooses among.
        skipped: all that was not used, each with its reason.
        notes: the choices that were made on the way, such as a conversion.
        remarks: each distinct text beside the figures of an instance, with what was assumed in its stead.
        warnings: what was read as it stands, but is probably not what was meant.
    """

    source: str
    columns: Sequence[ColumnReading] = ()
    settings: Sequence[str] = ()
    alternatives: Mapping[str, Sequence[str]] = field(default_factory=dict)
    skipped: Sequence[Omission] = ()
    notes: Sequence[str] = ()
    remarks: Sequence[QuotedRemark] = ()
    warnings: Sequence[str] = ()

    def facts(self) -> list[tuple[str, str]]:
        """A label and a line of text for each thing that a user should look over."""
        alternatives = [f"{name}: {_listed(types, ' or ')}" for name, types in self.alternatives.items()]
        facts = [
            ("columns", _listed(self.columns, ", ", 3 * _MOST_LISTED)),
            ("settings", _listed(self.settings, ", ", 2 * _MOST_LISTED)),
            ("alternatives", _listed(alternatives, "; ")),
            ("skipped", _listed(self.skipped, "; ")),
        ]
        facts += [("note", line) for line in _first_lines(self.notes)]
        if self.remarks:
            facts.append(("remarks", "the result is for the table as read here, whatever else these say:"))
            facts += [("remark", line) for line in _remark_lines(self.remarks)]
        facts += [("warning", line) for line in _first_lines(self.warnings)]
        return [(label, text) for label, text in facts if text]

    def __str__(self) -> str:
        return "\n".join([f"{self.source} was read as:", *(f"  {label:<13}{text}" for label, text in self.facts())])

    def to_json(self) -> dict[str, Any]:
        return {
            "source": self.source,
            "columns": [column._asdict() for column in self.columns],
            "settings": list(self.settings),
            "alternatives": {name: list(types) for name, types in self.alternatives.items()},
            "skipped": [omission._asdict() for omission in self.skipped],
            "notes": list(self.notes),
            "remarks": [remark._asdict() | {"places": list(remark.places)} for remark in self.remarks],
            "warnings": list(self.warnings),
        }


def reading_json(reading: Reading | None) -> dict[str, Any] | None:
    """The value of a result's key ``reading``, which is null where no table was read."""
    return None if reading is None else reading.to_json()


def _first_lines(lines: Sequence[str]) -> list[str]:
    return [*lines[:_MOST_LISTED], *_left_out(len(lines) - _MOST_LISTED)]


def _remark_lines(remarks: Sequence[QuotedRemark], most: int = 3 * _MOST_LISTED) -> list[str]:
    """Those for which the same was assumed share a line."""
    by_assumed: dict[str, list[str]] = {}
    for remark in remarks[:most]:
        by_assumed.setdefault(remark.assumed, []).append(str(remark))
    lines = [f"{', '.join(texts)}: {assumed}" for assumed, texts in by_assumed.items()]
    return [*lines, *_left_out(len(remarks) - most)]


def _left_out(number: int) -> list[str]:
    return [f"and {number:,} more, which --json lists"] if number > 0 else []


def _listed(entries: Sequence[object], joint: str, most: int = _MOST_LISTED) -> str:
    more = [f"{len(entries) - most:,} more"] if len(entries) > most else []
    return joint.join([*map(str, entries[:most]), *more])
