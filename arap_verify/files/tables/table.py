"""A table, whichever file it came from."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from arap_verify.errors import shown


class Row(NamedTuple):
    """Trimmed cells, of which one at least is filled. ``line`` counts from 1."""

    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    def filled(self) -> list[tuple[int, str]]:
        return [(index, cell) for index, cell in enumerate(self.cells) if cell]


@dataclass(frozen=True)
class Table:
    """``rows`` starts again at each call. ``sheet`` is None for a text file."""

    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    hidden: bool = False
    hidden_rows: tuple[int, ...] = ()

    def place(self, line: int | None, index: int | None = None) -> str:
        """A row, a column or a cell, in words. ``index`` counts columns from 0."""
        if self.sheet is None:
            parts = [f"line {line}" if line else "", "" if index is None else f"column {index + 1}"]
            return ", ".join(filter(None, parts))
        if index is None:
            return f"sheet {shown(self.sheet)}, row {line}"
        return f"sheet {shown(self.sheet)}, {'cell' if line else 'column'} {_letters(index)}{line or ''}"


def is_comment(row: Row) -> bool:
    """A row that starts with "# ". A heading "#" over a column of row numbers, and a label "# 1", are not comments."""
    first, *rest = (cell for cell in row.cells if cell)
    return first.startswith("#") and (not rest or (first.startswith(("# ", "##")) and not first[2:].isdigit()))


def _letters(index: int) -> str:
    return ("" if index < 26 else _letters(index // 26 - 1)) + chr(ord("A") + index % 26)
