"""Tables with the headings down one column, and a claim in each of the others."""

from __future__ import annotations

from collections.abc import Iterator

from arap_verify.errors import InputError
from arap_verify.files.claims.claim import Unreadable
from arap_verify.files.claims.header import Note, note_title, note_unread, read_header
from arap_verify.files.claims.headings import Headings
from arap_verify.files.claims.records import Entry, Record, label_in
from arap_verify.files.spelling import REMARKS, squash
from arap_verify.files.tables.table import Row, Table


def claims_across(table: Table, column: int, headings: Headings, note: Note) -> Iterator[Record | Unreadable]:
    """A claim in each column, to the right of the headings in ``column``."""
    rows = list(table.rows())
    first = next(position for position, row in enumerate(rows) if _is_field(row, column, headings))
    labels = next((row for row in reversed(rows[:first]) if any(row.cells[column + 1 :])), None)
    body = {}
    for position, row in enumerate(rows):
        is_headed = headings.find(row.cell(column)) is not None
        if any(row.cells[column + 1 :]) and (is_headed or position >= first):
            body[row.line] = row
        elif row is not labels:
            note_title(row, table.place(row.line), note)
    cells = [(line, row.cell(column) or table.place(line)) for line, row in body.items()]
    header = read_header(cells, headings, lambda line: table.place(line, column), note)
    labels = labels if header.label is None else body[header.label]
    fields = [(heading, body[line]) for line, heading in header.fields.items()]
    if table.sheet is None:
        _require_even(table, [*filter(None, [labels]), *(row for _, row in fields)], column)
    for index in sorted({index for _, row in fields for index, _ in row.filled() if index > column}):
        label = labels.cell(index) if labels else ""
        if squash(label) in (*REMARKS, "unit", "units"):
            note_unread([label], note)
            continue
        entries: list[Entry] = [(heading, row.cell(index), row.line, index) for heading, row in fields]
        yield Record(label_in(label), entries, table.place, column=index)


def _is_field(row: Row, column: int, headings: Headings) -> bool:
    return headings.claiming(row.cell(column)) is not None and any(row.cells[column + 1 :])


def _require_even(table: Table, rows: list[Row], column: int) -> None:
    """A row with a cell too many or too few would hand its values to the wrong claims."""
    widest = max(rows, key=lambda row: row.filled()[-1][0])
    for row in rows:
        if len(row.cells) <= widest.filled()[-1][0] and any(row.cells[column + 1 :]):
            raise InputError(
                f"{table.place(row.line)} has {len(row.cells)} cells, and {table.place(widest.line)} has "
                f"{len(widest.cells)}; give each claim a cell in each row, and quote a cell that holds a separator"
            )
