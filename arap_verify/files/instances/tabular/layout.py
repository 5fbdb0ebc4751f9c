"""Which sheets and rows of a file are read at all, and which sheet lists the parts."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from itertools import islice

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.files.cells import unmarked
from arap_verify.files.instances.tabular.blocks import Layout
from arap_verify.files.instances.tabular.demand_rows import without_curves
from arap_verify.files.instances.tabular.dialects import PAPER, Dialect
from arap_verify.files.instances.tabular.headers import (
    header_around,
    no_header,
    unnumbered,
    with_parts_in_rows,
)
from arap_verify.files.instances.tabular.headings import heading_of, resource_word
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.sheet import Sheet
from arap_verify.files.tables.directions import column_flag
from arap_verify.files.tables.table import STRUCK_OUT, Row, Table

MARKUP = ("**", "<")
_COMMENT = re.compile("#[^0-9 ]")


def layout_of(tables: Sequence[Table], dialect: Dialect, log: Log) -> Layout:
    """Raises InputError unless one sheet has a header of parts."""

    def is_life(cell: str) -> bool:
        return dialect.is_life(log.directions.meaning(cell) or cell)

    def heads_parts(table: Table, row: Row) -> bool:
        return dialect.heads_parts(row, is_life) and not log.is_kept(table, row)

    sheets = [(table, _rows_of(table, log)) for table in tables if _is_wanted(table, log)]
    if not any(heads_parts(table, row) for table, rows in sheets for row in rows):
        sheets = [each for sheet in sheets for each in with_parts_in_rows(*sheet, is_life)]
        sheets = [(table, _not_skipped(table, rows, log)) for table, rows in sheets]
    headers = [(table, row) for table, rows in sheets for row in rows if heads_parts(table, row)]
    if not headers:
        raise no_header(sheets)
    if other := next((table for table, _ in headers if table is not headers[0][0]), None):
        names = [table.sheet or table.name or "" for table in (headers[0][0], other)]
        raise InputError(
            f"the sheets {shown(names[0])} and {shown(names[1])} both list "
            f"{'subsystems' if dialect is PAPER else 'parts'}; keep one instance in a workbook, or leave a sheet out, "
            f"as in {column_flag('SHEET', 'skip')}"
        )
    table, main = headers[0]
    rows = next(rows for each, rows in sheets if each is table)
    written = filter(None, header_around(rows, rows.index(main)).row.cells)
    columns = [
        heading_of(log.directions.meaning(cell) or each) for cell in written for each in (cell, unnumbered(cell))
    ]
    resources = {"cost", *(resource_word(each.word) for each in columns if each.key in ("data", "use"))}
    layout = Layout(dialect, resources, log.directions)
    for table, listed in sheets:
        rows, curves = (listed, {}) if dialect is PAPER else without_curves(table, listed)
        layout.curves |= curves
        sheet = Sheet(table, layout, log)
        sheet.sort(rows, {row.line for owner, row in headers if owner is table})
        sheet.hand_over(rows)
    layout.blocks.sort(key=lambda block: not block.lives)
    return layout


def _is_wanted(table: Table, log: Log) -> bool:
    name = table.sheet or table.name or ""
    is_skipped = bool(name) and (log.directions.meaning(name) or "").casefold() == "skip"
    if is_skipped or table.hidden:
        log.skip(table.place(None) or name, "", "as told" if is_skipped else "hidden")
    return not is_skipped


def _rows_of(table: Table, log: Log) -> list[Row]:
    """Without bold type, and without the rows that a # comments out. A name such as #2 is no comment."""
    rows = list(islice(table.rows(), caps.INSTANCE_ROWS + 1))
    caps.require_within(len(rows), caps.INSTANCE_ROWS, "rows")
    kept = []
    for line, cells in rows:
        row = Row(line, [unmarked(cell) if cell.startswith(MARKUP) else cell for cell in cells])
        if (
            any(row.cells)
            and _COMMENT.match(row.text)
            and not PAPER.heads_parts(row, PAPER.is_life)
            and not any(heading_of(cell).key == "subsystem" for cell in row.cells)
        ):
            log.comment(table, row.line, row.text)
        elif any(row.cells):
            kept.append(row)
    return _not_skipped(table, kept, log)


def _not_skipped(table: Table, rows: list[Row], log: Log) -> list[Row]:
    struck = Counter(remark.line for remark in table.remarks() if remark.text == STRUCK_OUT)
    kept = []
    for row in rows:
        told = log.directions.of_row(table, row)
        if told == "skip" or (told is None and row.line in struck and struck[row.line] == len(row.filled())):
            log.skip(table.place(row.line), row.text, "as told" if told else "struck out")
        else:
            kept.append(row)
    return kept
