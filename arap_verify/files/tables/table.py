"""A table, whichever file it came from."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from arap_verify.errors import shown

_PADDED = re.compile(r"[0-9],0[0-9]{2}(?![0-9])")
_SPLIT = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?|0,[0-9]+")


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
    """``rows`` starts again at each call. A workbook's has a ``sheet``, and a text file's a ``separator``."""

    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    hidden: bool = False
    hidden_rows: tuple[int, ...] = ()
    separator: str | None = None

    def split_number(self, row: Row, width: int, numeric: Container[int]) -> tuple[int, str] | None:
        """Where an unquoted 1,000 or 0,5 has become two cells, and the message for it.

        The signs are a row longer than the header's ``width``, or a number such as 000 in the ``numeric`` columns.
        """
        is_long = len(row.cells) > width
        if self.separator != "," or not (is_long or _PADDED.search(",".join(row.cells))):
            return None
        pairs = [(index, ",".join(pair)) for index, pair in enumerate(pairwise(row.cells)) if index in numeric]
        suspects = [(i, text) for i, text in pairs if _PADDED.search(text) and (is_long or i + 1 in numeric)]
        for index, text in suspects or (pairs if is_long else []):
            if _SPLIT.fullmatch(text):
                return index, _split_message(text)
        return None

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


def _split_message(text: str) -> str:
    whole = [] if text.startswith("0") else [text.replace(",", "")]
    decimal = [] if "." in text else [text.replace(",", ".")]
    return (
        f"{shown(text)} is ambiguous: it may be {' or '.join([*whole, *decimal])}, or two cells; "
        "write each number with no comma, and no more cells than the header has"
    )


def _letters(index: int) -> str:
    return ("" if index < 26 else _letters(index // 26 - 1)) + chr(ord("A") + index % 26)
