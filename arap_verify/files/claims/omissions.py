"""The account of a claim file: what was used, what was not, and whether that may hide a claim."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import replace

from arap_verify.errors import listed, shown
from arap_verify.files.cells import unmarked
from arap_verify.files.claims.cell_kinds import holds_number, is_value, looks_numeric
from arap_verify.files.claims.claim import Skipped
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import is_effort, is_index, is_tally
from arap_verify.files.claims.problems import Attribution
from arap_verify.files.claims.records import rough_value
from arap_verify.files.numbers import without_numpy
from arap_verify.files.tables.directions import row_flag
from arap_verify.files.tables.table import Row, Table, is_caption
from arap_verify.reading import ColumnReading, Omission, Reading

# How much is shown, so that a long log gives a short report. ``skipped`` is told of everything.
_MOST_NOTES, _LISTED, _MOST_OMISSIONS = 50, 12, 1_000
_LONGEST = 2_000  # characters of a cell that are searched
# A number with decimals, an exponent or a percent sign. A whole number is a count, a year or a seed.
_FRACTION = re.compile(
    r"(?<![\w.,])(?=[.,]?[0-9])[0-9]{0,3}(?:(?:[.,][0-9]{1,30})? ?(?:[eE]|[×x*·] ?10\^?)[-−+]?[0-9]{1,2}"
    r"|[.,][0-9]{1,30}(?![0-9]|\.[0-9])|(?= ?%))(?: ?%)?"
)
_HARMLESS = ("skip", "total", "symbol", "slack", "improvement")


class Omissions:
    """Tells ``note`` and ``skipped``, as ``read_claims`` describes them, of each thing once."""

    def __init__(
        self,
        headings: Headings,
        note: Callable[[str], None] | None = None,
        skipped: Callable[[Skipped], None] | None = None,
    ) -> None:
        self.settings: dict[str, None] = {}
        self.choices: dict[str, None] = {}
        self._columns: dict[tuple[str, str, str], ColumnReading] = {}
        self._omitted: dict[Omission, None] = {}
        self.other_problems: dict[Attribution, None] = {}
        self._warnings: dict[str, None] = {}
        self._headings, self._note, self._skipped = headings, note, skipped
        self._told: set[str] = set()
        self._reported: set[tuple[str, bool]] = set()

    def reading(self, source: str) -> Reading:
        return Reading(
            source=source,
            columns=tuple(self._columns.values()),
            settings=tuple(self.settings),
            skipped=tuple(self._omitted),
            notes=tuple(self.choices)[:_MOST_NOTES],
            warnings=tuple(self._warnings),
        )

    @property
    def lists_runs(self) -> bool:
        """Whether a column that was left out tells runs apart, so that one label may have very different results."""
        return any(is_index(heading) or is_tally(heading) for heading, _ in self._reported)

    def use(self, heading: Heading, unit: str = "", unit_from: str = "") -> None:
        if (key := (heading.text, heading.key, unit)) not in self._columns:
            self._columns[key] = ColumnReading(heading.text, heading.meaning, unit or "%" * heading.percent, unit_from)

    def omit(self, place: str, text: str, reason: str) -> None:
        if len(self._omitted) < _MOST_OMISSIONS:
            self._omitted[Omission(place, text, reason)] = None
        else:
            self._omitted[Omission("more", "", f"only the first {_MOST_OMISSIONS:,} are listed")] = None

    def leave_out(self, other: Attribution) -> None:
        """Claims that are of another problem."""
        if other not in self.other_problems:
            self.other_problems[other] = None
            self.omit("the claims under", other.name, "another problem")
            name = shown(self._headings.instance.name)
            self.note(f"taken for another problem than {name}, and so not read: {shown(other.name)}")

    def warn(self, message: str) -> None:
        if len(self._warnings) < _MOST_NOTES:
            self._warnings[message] = None
        self.note(message)

    def note(self, message: str) -> None:
        if self._note and message not in self._told and len(self._told) <= _MOST_NOTES:
            self._told.add(message)
            self._note(message if len(self._told) <= _MOST_NOTES else "more was left unread than is listed here")

    def suspect(self, heading: str, cells: Iterable[str]) -> str | None:
        """The first number that could be an availability: a fraction, negated or not, or a high percentage."""
        for cell in cells:
            for found in _FRACTION.finditer(without_numpy(cell)[:_LONGEST]):
                value = rough_value(found[0].replace(",", ".")) or 0
                value /= 100 if found[0].endswith("%") else 1
                if 0 < value < 1.1 or (10 <= value <= 100 and not is_tally(heading)):
                    known = self._headings.find(heading)
                    is_harmless = is_effort(heading) or heading.startswith("#") or (known and known.key in _HARMLESS)
                    return None if is_harmless else found[0]
        return None

    def skip(self, unread: Iterable[Skipped], reason: str = "") -> None:
        """A caller that takes no ``skipped`` is told of the suspects in a note."""
        harmless = []
        for each in unread:
            if (key := (each.heading, each.could_be_availability)) not in self._reported:
                self._reported.add(key)
                self.omit(each.place, each.heading, reason or self._why_unread(each))
                if each.suspect and each.can_be_named:
                    each = replace(each, meaning=self._headings.likely_meaning(each.heading, each.suspect))
                if self._skipped:
                    self._skipped(each)
                if not each.could_be_availability:
                    harmless.append(each.heading)
                elif not self._skipped:
                    self.note(str(each))
        if harmless:
            self.note(f"not read, and so not judged: {listed([*map(shown, harmless)], _LISTED)}")

    def row(self, row: Row, place: str, *, can_be_named: bool = False) -> Skipped:
        """A row that is no part of a claim. It goes by its first cell, or else by its place."""
        cells = [unmarked(cell) for _, cell in row.filled()]
        assigned = [self._headings.claiming(name) for name in re.findall(r"(\w{1,40}) ?=", cells[0][-_LONGEST:])]
        lists_parameters = len(assigned) > 1 and not any(each and each.is_sure for each in assigned)  # NP=60 F=0.7
        if len(cells) == 1 and not (is_caption(cells[0]) or cells[0].endswith(".") or lists_parameters):
            # "Rs = 0.93" is a heading and a value.
            cells = [part for part in re.split(r"[ =:]+(?=[^ =:]+$)", cells[0][-_LONGEST:]) if part] or cells
        heading = place if holds_number(cells[0]) else cells[0]
        return Skipped(
            heading=heading,
            place=place,
            suspect=self.suspect(heading, filter(is_value, cells)),
            can_be_named=can_be_named,
        )

    def title(self, table: Table, row: Row, place: str = "") -> None:
        """A title gives no claim, though it may hold a number that looks like one. A caption has no line."""
        place = place or table.place(row.line)
        if (unread := self.row(row, place)).could_be_availability:
            self.skip([replace(unread, skip_flag=row_flag(table, row, "skip") if row.line else "")])
            return
        self.omit(place, row.text, "a title or a note")
        if any(map(looks_numeric, row.cells)):
            self.note(f"{place} is taken for a title, and was not read; a budget needs a row or a column headed budget")
        elif number := self.suspect("", row.cells):
            self.note(f"{place} is taken for a title or a remark, so its {number} was not judged")

    def _why_unread(self, unread: Skipped) -> str:
        if (heading := self._headings.find(unread.heading)) and heading.key == "skip":
            return "as --column says"
        if unread.suspect:
            return "not known, and it may hold availabilities"
        return "not judged" if heading or is_effort(unread.heading) else "not known"
