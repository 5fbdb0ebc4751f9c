"""Figures that stand outside the columns, as "budget = 1000" does in a row of its own."""

from __future__ import annotations

import re

from arap_verify.files.claims.cell_kinds import looks_numeric
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import SETTINGS
from arap_verify.files.claims.records import Entry
from arap_verify.files.tables.table import Row

_ASSIGNMENT = re.compile(r"([^=:]+?) *(?:[=:≤]|<=) *([^=:]+)")


def assignment(text: str, headings: Headings) -> tuple[Heading, str] | None:
    """A heading and its value in one cell, as in "budget = 1000". A symbol such as W is then a limit."""
    parts = _ASSIGNMENT.fullmatch(text.strip("()"))
    if parts and looks_numeric(parts[2]):
        heading = headings.claiming(parts[1])
        if heading and heading.key == "symbol":
            heading = heading._replace(key="budget")
        return heading and (heading, parts[2])
    return None


def with_assignment_parted(row: Row, column: int, headings: Headings) -> Row:
    """A lone cell such as "Rs = 0.93" as two cells, the first in ``column``. Any other row stays as it is."""
    (_, first), *rest = row.filled()
    found = None if rest else assignment(first, headings)
    return Row(row.line, [*[""] * column, found[0].text, found[1]]) if found else row


def setting_in(row: Row, headings: Headings) -> Entry | None:
    """A row of its own that sets a figure for the claims below: "budget = 1000", in one cell or two."""
    if len(row.cells) - row.cells.count("") > 3:
        return None
    (index, first), *values = row.filled()
    if len({cell for _, cell in values if looks_numeric(cell)}) > 1:
        return None
    index, value = values[0] if values else (index, "")
    found = assignment(f"{first.rstrip(':= ')}={value}" if values else first, headings)
    return Entry(*found, row.line, index) if found and found[0].key in SETTINGS else None


def with_setting(shared: list[Entry], setting: Entry) -> list[Entry]:
    """A setting replaces an earlier one of the same figure."""
    figure = setting.heading.key, setting.heading.of
    return [*(entry for entry in shared if (entry.heading.key, entry.heading.of) != figure), setting]
