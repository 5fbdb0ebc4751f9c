"""A table, whichever file it came from."""

from __future__ import annotations

import re
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

from arap_verify import caps
from arap_verify.errors import shown

_PADDED = re.compile(r"[0-9],0[0-9]{2}(?![0-9])")
_SPLIT = re.compile(r"[1-9][0-9]{0,2},[0-9]{3}(\.[0-9]+)?|0,[0-9]+")
_CAPTION = re.compile(r"(?:table|tab\.|fig\.?|figure) ?[0-9IVX]|notes?\b|source:", re.IGNORECASE)


class Row(NamedTuple):
    """Trimmed cells, of which one at least is filled. ``line`` counts from 1."""

    line: int
    cells: list[str]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def text(self) -> str:
        return ", ".join(filter(None, self.cells))

    def filled(self) -> list[tuple[int, str]]:
        return [(index, cell) for index, cell in enumerate(self.cells) if cell]


class Remark(NamedTuple):
    """Text that is in no cell: a row that # comments out, or the note on the cell at ``position``."""

    line: int
    text: str
    position: int | None = None


STRUCK_OUT = "(struck out)"  # the remark on a cell whose text has a line through it
Origin = Callable[[int | None, int | None], tuple[int | None, int | None]]


def unmoved(line: int | None, index: int | None) -> tuple[int | None, int | None]:
    return line, index


@dataclass(frozen=True)
class Table:
    """``rows`` starts again at each call.

    A workbook's has a ``sheet``, a text file's a ``separator``, and one from LaTeX or HTML a ``name``. ``counts_rows``
    tells that its rows are numbered from its top, and not by the file's lines. ``origin`` takes a line and an index to
    those in the file, which differ once the table is turned or mirrored. A workbook also knows the ``banners``,
    which are the lines of text merged across columns, and the ``sums``, where a formula takes in the cells above it.
    """

    rows: Callable[[], Iterator[Row]]
    sheet: str | None = None
    hidden: bool = False
    hidden_rows: tuple[int, ...] = ()
    separator: str | None = None
    name: str | None = None
    counts_rows: bool = False
    caption: str = ""
    origin: Origin = unmoved
    remarks: Callable[[], Iterable[Remark]] = tuple
    banners: Container[int] = ()
    sums: Container[int] = ()

    def turned(self, rows: Sequence[Row]) -> Table:
        """The columns of ``rows`` as rows."""
        caps.require_within(len(rows) * (width := max(len(row.cells) for row in rows)), 2 * caps.CELLS, "cells")
        columns = (Row(index + 1, [row.cell(index) for row in rows]) for index in range(width))

        def origin(line: int | None, index: int | None) -> tuple[int | None, int | None]:
            return self.origin(None if index is None else rows[index].line, line and line - 1)

        def remarks() -> Iterator[Remark]:
            at = {row.line: index for index, row in enumerate(rows)}
            for line, text, index in self.remarks():
                if line in at and index is not None:
                    yield Remark(index + 1, text, at[line])

        filled = [row for row in columns if any(row.cells)]
        return replace(self, rows=filled.__iter__, separator=None, origin=origin, remarks=remarks, banners=(), sums=())

    def mirrored(self) -> Table:
        """Each row from its last cell to its first."""
        widths = {row.line: len(row.cells) for row in self.rows()}
        widest = max(widths.values(), default=0)

        def origin(line: int | None, index: int | None) -> tuple[int | None, int | None]:
            return self.origin(line, None if index is None else max(widths.get(line or 0, widest) - 1 - index, 0))

        return replace(self, rows=lambda: (Row(line, cells[::-1]) for line, cells in self.rows()), origin=origin)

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

    def column_name(self, index: int) -> str:
        """What a column with no heading goes by: ``column 3``, or ``line 5`` if the table has been turned."""
        return self.place(None, index).rpartition(", ")[2]

    def place(self, line: int | None, index: int | None = None) -> str:
        """A row, a column or a cell, in words. ``index`` counts columns from 0."""
        line, index = self.origin(line, index)
        if self.sheet is None:
            parts = [self.name if self.counts_rows else "", line and f"{'row' if self.counts_rows else 'line'} {line}"]
            parts.append("" if index is None else f"column {index + 1}")
            return ", ".join(str(part) for part in parts if part)
        if index is None and not line:
            return f"sheet {shown(self.sheet)}"
        if index is None:
            return f"sheet {shown(self.sheet)}, row {line}"
        return f"sheet {shown(self.sheet)}, {'cell' if line else 'column'} {_letters(index)}{line or ''}"


def is_caption(text: str) -> bool:
    return _CAPTION.match(text) is not None


def has_content(row: Row) -> bool:
    """False for an empty row, a rule of dashes and a comment."""
    return any(cell.strip("-–—=:+") for cell in row.cells) and not is_comment(row)


def is_comment(row: Row) -> bool:
    """A heading "#" and a label "# 1" start no comment."""
    first, *rest = [cell for cell in row.cells if cell] or [""]
    return first[:1] == "#" and (not rest or (first.startswith(("# ", "##")) and not first[2:].isdigit()))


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
