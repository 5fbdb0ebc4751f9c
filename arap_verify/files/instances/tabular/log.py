"""What is gathered while a table is read: its faults, so that one message can list them, and all that was skipped."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from arap_verify.errors import InputError
from arap_verify.files.tables.directions import Directions, row_flag
from arap_verify.files.tables.table import Row, Table
from arap_verify.reading import Omission

_MOST_SHOWN = 8  # faults in one message
_MOST_SOUGHT = 100  # faults that are counted, so that a table with one in every row takes no more memory


class Aside(NamedTuple):
    """Text that is no value, but may change what one means. ``flag`` has it ignored.

    It is about these ``lines`` and ``columns`` of the parts, or the setting at ``setting``, or else the whole table.
    ``kind`` is "remark"; or "comment", which is only searched for units; or "name", which is only searched for votes.
    """

    text: str
    place: str
    flag: str
    lines: Collection[int] = ()
    columns: Collection[int] = ()
    setting: str = ""
    kind: str = "remark"


class Log:
    """``asides`` are searched for what they say, and ``unsearched`` are not. The reading quotes both."""

    def __init__(self, directions: Directions) -> None:
        self.directions = directions
        self.asides: list[Aside] = []
        self.unsearched: list[Aside] = []
        self.skipped: list[Omission] = []
        self.notes: dict[str, None] = {}
        self.warnings: dict[str, None] = {}
        self._faults: dict[str, None] = {}

    def fault(self, message: str) -> None:
        if len(self._faults) < _MOST_SOUGHT:
            self._faults[message] = None

    def note(self, message: str) -> None:
        self.notes[message] = None

    def warn(self, message: str) -> None:
        self.warnings[message] = None

    def skip(self, place: str, text: str, reason: str) -> None:
        self.skipped.append(Omission(place, str(text), reason))

    def set_aside(self, table: Table, row: Row, reason: str, lines: Collection[int] = ()) -> None:
        """Skip a row of prose, which will be searched for what it says about ``lines``, or else the whole table."""
        self.skip(table.place(row.line), row.text, reason)
        text = " : ".join(filter(None, row.cells))
        self.asides.append(Aside(text, table.place(row.line), row_flag(table, row, "skip"), lines))

    def comment(self, table: Table, line: int, text: str) -> None:
        """Skip a row that starts with #, or a text box, whose ``line`` is 0."""
        row, place = Row(line, [text]), table.place(line)
        self.skip(place, text, "a comment" if line else "a text box")
        told = self.directions.of_row(table, row)
        if told != "skip":
            aside = Aside(text, place, row_flag(table, row, "skip"), kind="comment" if line else "remark")
            self.add_aside(aside, is_searched=told is None)

    def add_aside(self, aside: Aside, *, is_searched: bool) -> None:
        (self.asides if is_searched else self.unsearched).append(aside)

    def is_kept(self, table: Table, row: Row) -> bool:
        """Whether the user has said to read the row as it stands."""
        return self.directions.of_row(table, row) == "keep"

    @contextmanager
    def at(self, place: str | None = None) -> Iterator[None]:
        """Note an InputError that is raised inside, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.fault(f"{place}: {error}" if place else str(error))

    @contextmanager
    def together(self) -> Iterator[None]:
        """Raise one InputError at the end of the block, with what was noted and what stopped it."""
        with self.at():
            yield
        messages = list(self._faults)
        if len(messages) == 1:
            raise InputError(messages[0])
        if messages:
            many = f"{len(messages)}{' or more' if len(messages) >= _MOST_SOUGHT else ''} things to mend"
            first = f"; the first {_MOST_SHOWN}" if len(messages) > _MOST_SHOWN else ""
            raise InputError("\n  - ".join([f"{many}{first}:", *messages[:_MOST_SHOWN]]))
