"""Which rows make up a header of several levels, and which of their cells stand over each column."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from arap_verify.files.cells import Spanned, is_blank
from arap_verify.files.claims.cell_kinds import is_unit_alone, is_value, looks_numeric
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import UNIT_HEADINGS
from arap_verify.files.spelling import squash
from arap_verify.files.tables.table import Row, Table

_LONGEST_GROUP = 6  # words in the name of a group of columns. It is a choice: any more are taken for a title


class Column(NamedTuple):
    """``levels`` are its headings from the top down, and ``samples`` its first filled cells.

    ``name`` is what ``--column`` knows it by where it has no heading, as in ``column 3``.
    """

    position: int
    levels: tuple[str, ...]
    samples: list[str]
    name: str
    is_spanned: bool = False

    @property
    def text(self) -> str:
        return " ".join(self.levels)

    @property
    def holds_text(self) -> bool:
        """A citation such as [12] is text."""
        values = [cell for cell in self.samples if is_value(cell) and not re.fullmatch(r"\[[0-9]+\]", cell)]
        return 2 * len(values) < len(self.samples)


def columns_under(table: Table, header: Sequence[Row], body: Sequence[Row], headings: Headings) -> list[Column]:
    """An upper heading holds for the columns to its right, until the next. ``body`` is the first rows below."""
    columns, carried = [], [""] * len(header)
    width = max((len(row.cells) for row in (*header, *body)), default=0)
    while table.separator and headings.told(table.column_name(width)):  # later rows may be longer than the header
        width += 1
    for index in range(width):
        cells = [row.cell(index) for row in header]
        for level, cell in enumerate(cells[:-1]):
            has_lower = any(lower and lower != cell for lower in cells[level + 1 :])
            if cell:
                # A span has said where it ends, and a heading with none below it stands for one column.
                carried[level:] = [cell if has_lower and not isinstance(cell, Spanned) else ""] + [""] * len(cells)
            elif has_lower:
                cells[level] = carried[level]
        samples = [cell for row in body if not is_blank(cell := row.cell(index))]
        levels = tuple(dict.fromkeys(filter(None, cells)))
        is_spanned = bool(levels) and all(isinstance(cell, Spanned) for cell in cells if cell)
        name = table.column_name(index)
        columns.append(Column(index, levels, samples, name, is_spanned))
    return columns


def is_upper_level(row: Row, below: Row, headings: Headings) -> bool:
    """Whether it names groups of the columns below it, and is no title."""
    (first, corner), *others = filled = row.filled()
    if any(len(cell.split()) > _LONGEST_GROUP for _, cell in filled) or is_title_with_unit(row):
        return False
    if numbers := {cell for _, cell in filled if looks_numeric(cell)}:
        heading = headings.find(corner)  # Budget, 1000, 2000
        return len(numbers) > 1 and heading is not None and heading.key in ("budget", "symbol")
    return bool(others) or first > below.filled()[0][0]


def is_title_with_unit(row: Row) -> bool:
    """A comma has cut "Unavailability, %" in two."""
    return len(row.filled()) == 2 and bool(row.cells[0]) and is_unit_alone(row.cell(1))


def is_lower_level(row: Row, above: Row, headings: Headings) -> bool:
    """Whether it holds units, or divides the headings above it. A claim whose cells are faulty does neither."""
    cells = [(index, cell) for index, cell in row.filled() if not is_blank(cell) and cell != above.cell(index)]
    if cells and all(is_unit_cell(cell) for _, cell in cells):
        return any(above.cell(index) and headings.claiming(above.cell(index)) for index, _ in cells)
    if any((heading := headings.find(above.cell(index))) and heading.key == "label" for index, _ in cells):
        return False
    # The only numbers that a header has are those of the subsystems: 1 2 3, 1 2 3.
    numbers = [int(cell) if re.fullmatch("[0-9]{1,4}", cell) else 0 for _, cell in cells if is_value(cell)]
    counts_up = all(now in (1, before + 1) for before, now in pairwise([0, *numbers]))
    if numbers and not (counts_up and 2 in numbers):
        return False
    first = above.filled()[0][0]
    divides = any(
        index > first and (not above.cell(index) or isinstance(above.cell(index), Spanned)) for index, _ in cells
    )
    return divides or (not numbers and any(headings.claiming(f"{above.cell(index)} {cell}") for index, cell in cells))


def is_unit_cell(cell: str) -> bool:
    """Or what stands in a row of them: its name, or the (-) of a pure number."""
    if cell.casefold() in UNIT_HEADINGS or not squash(cell):
        return True
    return is_unit_alone(cell)
