"""The cells of a table that carry footnote marks, and what each mark's note is about there."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple

from arap_verify.files.claims.cell_kinds import SPACES, is_value
from arap_verify.files.tables.statements import mark_on
from arap_verify.files.tables.table import Table

# A cell of the file, a whole line, or a column under one of its headers, which are counted.
Place = tuple[int | None, int | None] | tuple[None, int | None, int]


class MarkedCell(NamedTuple):
    """The note is about ``places``. ``cross`` is the cell's line and column."""

    mark: str
    places: list[Place]
    cross: list[Place]
    is_figure: bool = False
    is_vague: bool = False


def marked_cells(
    table: Table, marked: Table, marks: Collection[str], line_and_column: Callable[..., list[Place]]
) -> Iterator[MarkedCell]:
    """``marked`` is ``table`` as its file has it. A note on a figure is about that cell, and any other its cross."""
    for own in (table, marked) if marked.separator in SPACES else (marked,):
        # Where spaces part the cells, the marks on figures are gone by the time columns are known.
        knows_only_lines = marked.separator in SPACES and own is marked
        for row in own.rows():
            for index, cell in row.filled():
                bare, written = mark_on(cell)
                line, column = own.origin(row.line, index)
                for mark in (each for each in (written, f"{line},{column}") if each in marks):
                    cross = line_and_column(line, column)
                    if is_value(bare):
                        places: list[Place] = [(line, None if knows_only_lines else column)]
                        yield MarkedCell(mark, places, cross, is_figure=True, is_vague=knows_only_lines)
                    elif not knows_only_lines:
                        yield MarkedCell(mark, cross, cross)


def are_astray(cells: Sequence[MarkedCell]) -> list[bool]:
    """For each, whether it is a figure whose mark is on a heading or a label too, but not on one of its own.

    A star that gives one heading its unit may only pick out the best of the figures under another.
    """
    on_text = {(cell.mark, place) for cell in cells if not cell.is_figure for place in cell.cross}
    marks = {mark for mark, _ in on_text}
    return [cell.mark in marks and not any((cell.mark, place) in on_text for place in cell.cross) for cell in cells]
