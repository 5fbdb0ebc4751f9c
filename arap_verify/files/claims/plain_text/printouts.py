"""What a program prints, such as "n = [3 2 2]", as rows of a heading and its value."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from arap_verify.files.claims.cell_kinds import holds_number, is_value
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import VARIABLES
from arap_verify.files.claims.rows.settings import assignment
from arap_verify.files.tables.table import Row, Table

_MOST_PROMPTS = 1_000  # lines; a longer file isn't held in memory to try this form
_NEXT_ASSIGNMENT = re.compile(r"(?<=.), (?='?[A-Za-z_][\w ]{0,40}'? ?[=:])")


def from_prompts(table: Table) -> Table | None:
    """A program may print each heading with a colon, and its value on the next line."""
    rows: list[Row] = []
    for row in table.rows():
        text = line_of(table, row)
        if rows and len(rows[-1].cells) == 1 and rows[-1].cells[0].endswith((":", "=")) and is_value(text):
            rows[-1] = Row(row.line, [rows[-1].cells[0].rstrip(":= "), text])
        elif is_value(text) or len(rows) > _MOST_PROMPTS:
            return None
        else:
            rows.append(Row(row.line, [part.strip() for part in re.split(r"[:=](?=.)", text, maxsplit=1)]))
    is_prompted = any(row.cells[-1].endswith((":", "=")) for row in islice(table.rows(), len(rows)))
    return replace(table, rows=rows.__iter__, separator="\n") if is_prompted and len(rows[-1].cells) == 2 else None


def from_assignments(table: Table) -> Table:
    """Each "n = [3 2 2]" that a program prints as a row. A line such as "NP=60 F=0.7" stays one cell."""

    def rows() -> Iterator[Row]:
        for row in table.rows():
            for piece in _NEXT_ASSIGNMENT.split(line_of(table, row).strip("{}") or "-"):
                cells = [part.strip(" '") or "-" for part in re.split("(?<=.)[=:]", piece, maxsplit=1)]
                yield Row(row.line, [piece] if "=" in cells[-1] else cells)

    return replace(table, rows=rows)


def line_of(table: Table, row: Row) -> str:
    return (", " if table.separator == "," else " ").join(filter(None, row.cells))


def is_printout(table: Table, top: list[Row], headings: Headings) -> bool:
    """Whether lines such as "n = [3 2 2]" give a design, and no line is a row of numbers."""
    has_variables = False
    for row in top:
        if found := assignment(line_of(table, row), headings):
            has_variables = has_variables or found[0].key in VARIABLES
        elif 2 * sum(map(holds_number, row.cells)) >= max(len(row.filled()), 4) and not re.search("[=:]", row.text):
            return False
    return has_variables
