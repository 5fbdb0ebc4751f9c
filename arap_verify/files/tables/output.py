"""Writing rows of any length, with every digit of each number and with text that stays text."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from arap_verify.errors import InputError, shown
from arap_verify.escape import spreadsheet_cell
from arap_verify.files.output import replacing, write_text

Cell = str | float | None
_LONGEST_CELL = 32_767  # Excel's limit, at which openpyxl cuts text short without a word
_COLUMN_WIDTH = 17


def write_delimited(path: str | Path, rows: Sequence[Sequence[Cell]], separator: str) -> None:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(
        [spreadsheet_cell(cell) if isinstance(cell, str) else _digits(cell) for cell in row]
        for row in _checked(path, rows)
    )
    content = text.getvalue()
    # Without the mark, Excel takes UTF-8 for the local code page.
    write_text(path, content if content.isascii() else "\ufeff" + content)


def write_workbook(path: str | Path, title: str, rows: Sequence[Sequence[Cell]]) -> None:
    from openpyxl import Workbook
    from openpyxl.utils import get_column_letter

    workbook = Workbook()
    sheet = workbook.active
    sheet.title = title
    for line, row in enumerate(_checked(path, rows), 1):
        for column, value in enumerate(row, 1):
            if value is not None:
                # Handed a float, openpyxl would write 16 digits, and a double needs 17. Text is never a formula.
                cell = sheet.cell(line, column, value if isinstance(value, str) else _digits(value))
                cell.data_type = "s" if isinstance(value, str) else "n"
                if isinstance(value, str):
                    cell.quotePrefix = True
    for column in range(1, len(rows[-1]) + 1):
        sheet.column_dimensions[get_column_letter(column)].width = _COLUMN_WIDTH
    with replacing(path) as scratch:
        workbook.save(scratch)


def _digits(number: float | None) -> str:
    return "" if number is None else repr(number).removesuffix(".0")


def _checked(path: str | Path, rows: Sequence[Sequence[Cell]]) -> Sequence[Sequence[Cell]]:
    cell = max((cell for row in rows for cell in row if isinstance(cell, str)), key=len, default="")
    if len(cell) > _LONGEST_CELL:
        raise InputError(
            f"{path}: a spreadsheet's cell holds {_LONGEST_CELL:,} characters, and {shown(cell)} has {len(cell):,}; "
            "shorten it, or write TOML or JSON"
        )
    return rows
