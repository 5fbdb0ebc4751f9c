"""Which way a claim table runs."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from arap_verify.errors import InputError, located
from arap_verify.files.cells import Faulty, is_blank
from arap_verify.files.claims.across import claims_across
from arap_verify.files.claims.blocks import subsystems_across
from arap_verify.files.claims.claim import Unreadable
from arap_verify.files.claims.down import claims_down
from arap_verify.files.claims.header import Note
from arap_verify.files.claims.headings import Heading, Headings
from arap_verify.files.claims.records import Record
from arap_verify.files.numbers import is_number, looks_numeric
from arap_verify.files.tables.table import Row, Table

# The header is looked for in this many filled rows, and in this many cells of each.
_TOP_ROWS, _TOP_CELLS = 100, 200


def records_in(table: Table, headings: Headings, note: Note) -> Iterator[Record | Unreadable] | None:
    """None where the table has no heading of a claim."""
    top = [Row(row.line, row.cells[:_TOP_CELLS]) for row in islice(table.rows(), _TOP_ROWS)]
    header, across = _best_header(top, headings)
    column, down = _best_column(top, headings)
    # Labels can look like headings ("A", "best"), so neither reading wins by default.
    has_counts = any(heading.key == "n" for heading in down)
    if across and not (len(down) > len(across) and (has_counts or all(len(h.text) == 1 for h in across))):
        return claims_down(table, header, headings, note)
    if not down:
        return None
    for row in top:
        if (heading := headings.find(row.cell(column))) and heading.key == "n" and heading.subsystem is None:
            values = [cell for cell in row.cells[column + 1 :] if cell]
            if headings.size > 1 and len(values) > 1 and 2 * sum(map(is_number, values)) >= len(values):
                return subsystems_across(table, column, headings, note)
    return claims_across(table, column, headings, note)


def no_header(tables: list[Table], headings: Headings) -> InputError:
    """A slip in the only heading that matters is the likeliest cause, so that is looked for first."""
    for table in tables:
        for row in islice(table.rows(), 10):
            for index, cell in row.filled()[:_TOP_CELLS]:
                with located(table.place(row.line, index)):
                    if headings.require(cell) is None:
                        headings.require_no_slip(cell, ())
    return InputError(
        "found no header; head a column claimed, best, worst, median, mean or sd, or give a design under "
        "n1, n2, ..., lambda1, ... (or r1, ...) and mu1, ..."
    )


def _best_header(top: list[Row], headings: Headings) -> tuple[int, list[Heading]]:
    """The first line with the most headings and hardly a number. A title or a row of group names has fewer."""
    line, best, most = 0, [], 0
    for row in top:
        found = [heading for cell in row.cells if (heading := headings.claiming(cell))]
        known = sum(headings.find(cell) is not None for cell in row.cells)
        if len(found) > sum(map(looks_numeric, row.cells)) and known > most:
            line, best, most = row.line, found, known
        elif most > 1 and not found and any(map(looks_numeric, row.cells)):
            break
    return line, best


def _best_column(top: list[Row], headings: Headings) -> tuple[int, set[Heading]]:
    """The column with the most headings that have values to their right."""
    columns: dict[int, set[Heading]] = {}
    for row in top:
        for index, cell in row.filled()[:3]:
            if (heading := headings.claiming(cell)) and any(map(_is_value, row.cells[index + 1 :])):
                columns.setdefault(index, set()).add(heading)
    return max(columns.items(), key=lambda item: (len(item[1]), item[0]), default=(0, set()))


def _is_value(cell: str) -> bool:
    return bool(cell) and (looks_numeric(cell) or is_blank(cell) or isinstance(cell, Faulty))
