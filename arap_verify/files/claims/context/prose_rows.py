"""Which rows of a table are prose, and which start a header."""

from __future__ import annotations

import re

from arap_verify.files.claims.cell_kinds import is_unit_alone, is_value
from arap_verify.files.claims.columns.levels import is_title_with_unit
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import CORNERS, UNIT_HEADINGS
from arap_verify.files.spelling import REMARKS, squash
from arap_verify.files.tables.statements import footnote_of
from arap_verify.files.tables.table import Row, is_caption


def is_prose(row: Row, margin: int, header_line: int, headings: Headings, *, has_values: bool) -> bool:
    """A comma may have cut it into cells. A row of headings, labels or units is none."""
    (first, text), *others = filled = row.filled()
    if has_values:
        return row.line < header_line and first <= margin and not is_value(text) and _is_unbroken(row)
    if text.casefold() in UNIT_HEADINGS and len(others) > 1:  # a unit for each column
        return False
    if all(cell == text for _, cell in others):
        return first <= margin or not is_unit_alone(text)
    if is_caption(text) or footnote_of(text)[0] or (row.line < header_line and is_title_with_unit(row)):
        return True
    known = [heading for _, cell in filled if (heading := headings.find(cell)) and heading.key != "problem"]
    return first <= margin and _is_unbroken(row) and not known and squash(text) not in CORNERS


def starts_header(texts: dict[int, str], headings: Headings) -> bool:
    """In a turned table, a row with no number may as well hold strategies or remarks."""
    first, *others = texts.values()
    is_headed = headings.claiming(first) or squash(first) in (*REMARKS, *UNIT_HEADINGS)
    return not is_headed or any(len(cell) > 1 and headings.find(cell) for cell in others)


def _is_unbroken(row: Row) -> bool:
    filled = row.filled()
    return filled[-1][0] - filled[0][0] + 1 == len(filled)


def prose_of(row: Row, separator: str | None) -> str:
    """Prose as it was written, before its commas or spaces cut it up. A name beside a number sets it."""
    text, *others = dict.fromkeys(filter(None, row.cells))
    if text.casefold() in UNIT_HEADINGS and len(others) == 1:
        return f"{text} in {others[0]}"
    for cell in others:
        if separator == "," and text[-1].isdigit() and re.match(r"[0-9]{3}\b", cell):
            text += f",{cell}"
        elif separator == " ":
            text += f" {cell}"
        else:
            text += f" = {cell}" if is_value(cell) and not text[-1].isdigit() else f", {cell}"
    return text
