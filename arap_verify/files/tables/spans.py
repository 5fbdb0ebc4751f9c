"""From cells that span several rows or columns, as in LaTeX and HTML, to a table with a cell in each place."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

from arap_verify import caps
from arap_verify.files.cells import Spanned, trimmed
from arap_verify.files.tables.table import Remark, Row, Table

_MOST_TABLES = 2_000
_WIDEST_SPAN = 100_000  # a name beside 10,000 rows, and more
_MOST_PLACES = 2_000_000  # cells, and the copies that spans make, at some 100 bytes each


class Cell(NamedTuple):
    """A negative ``rows`` reaches upwards, as it does in LaTeX."""

    text: str
    columns: int = 1
    rows: int = 1


class Typeset(NamedTuple):
    """One table of a document. Each row comes with the line that it starts on."""

    rows: list[tuple[int, list[Cell]]]
    caption: str = ""
    notes: tuple[Remark, ...] = ()


def tables_of(typeset: list[Typeset], *, covered_cells_written: bool) -> list[Table]:
    """LaTeX writes an empty cell wherever a span from above covers one, and HTML leaves that cell out."""
    caps.require_within(len(typeset), _MOST_TABLES, "tables")
    tables, size = [], 0
    for number, (rows, caption, notes) in enumerate(typeset, 1):
        grid: list[dict[int, str]] = [{} for _ in rows]
        for at, (_, cells) in enumerate(rows):
            size = _lay_out(grid, at, cells, covered_cells_written, size)
        width = max((max(places, default=-1) + 1 for places in grid), default=0)
        caps.require_within(size := size + width * len(grid), _MOST_PLACES, "cells")
        lines = [line for line, _ in rows]
        # A page that a program wrote may have the whole table on one line.
        by_line = all(above < below for above, below in pairwise(lines))
        filled = [
            Row(line if by_line else at + 1, [places.get(index, "") for index in range(width)])
            for at, (line, places) in enumerate(zip(lines, grid, strict=True))
            if any(places.values())
        ]
        end = max([len(rows) + 1, *lines[-1:]]) if by_line else len(rows) + 1  # no note comes before the last row
        below = [Remark(max(line, end) if by_line else end, text) for line, text, _ in notes]
        name = f"table {number}"
        tables.append(
            Table(filled.__iter__, name=name, counts_rows=not by_line, caption=caption, remarks=below.__iter__)
        )
    return tables


def _lay_out(grid: list[dict[int, str]], at: int, cells: list[Cell], covered_cells_written: bool, size: int) -> int:
    """Put one row's cells in the grid. Returns ``size`` with the places that they take added."""
    is_title = sum(bool(cell.text.strip()) for cell in cells) == 1 and cells[0].columns > 1 and cells[0].text.strip()
    column = 0
    for text, columns, rows in cells:
        while not covered_cells_written and column in grid[at]:
            column += 1
        text, columns = trimmed(" ".join(text.split())), 1 if is_title else max(columns, 1)
        reach = range(max(at + rows + 1, 0), at + 1) if rows < 0 else range(at, min(at + max(rows, 1), len(grid)))
        caps.require_within(column + columns, caps.COLUMNS, "columns")
        caps.require_within(len(reach) * columns, _WIDEST_SPAN, "places under one cell")
        caps.require_within(size := size + len(reach) * columns, _MOST_PLACES, "cells")
        for row in reach:
            for index in range(column, column + columns):
                if (row, index) == (reach[0], column) and text and (row == at or not grid[row].get(index)):
                    grid[row][index] = text
                elif not grid[row].get(index):
                    grid[row][index] = text and Spanned(text)
        column += columns
    return size
