"""A table, whichever file it came from."""

from __future__ import annotations

import re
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


def has_content(row: Row) -> bool:
    """False for an empty row, a rule of dashes and a comment. A heading "#" and a label "# 1" start no comment."""
    if not any(cell.strip("-–—=:+") for cell in row.cells):
        return False
    first, *rest = filter(None, row.cells)
    return not (first[0] == "#" and (not rest or (first.startswith(("# ", "##")) and not first[2:].isdigit())))


def is_footnote(row: Row) -> bool:
    """One cell of prose. With decimals in it, it may be a row that was pasted without its separators."""
    first, *rest = filter(None, row.cells)
    return not rest and first.count(" ") >= 3 and not re.search(r"[0-9][.,][0-9]|[0-9] [0-9]", first)


def _letters(index: int) -> str:
    return ("" if index < 26 else _letters(index // 26 - 1)) + chr(ord("A") + index % 26)
