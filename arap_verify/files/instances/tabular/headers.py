"""The header of a table of parts, on one row or several, and the table turned if its parts are in columns."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import Spanned, is_blank
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.tabular.headings import (
    LIVES,
    NAMES,
    OF_SUBSYSTEM,
    as_later_setting,
    heading_of,
    is_unit,
    loosely,
    resource_word,
)
from arap_verify.files.instances.tabular.setting_rows import LISTS, setting_key
from arap_verify.files.instances.tabular.worded_values import is_amount
from arap_verify.files.spelling import squash
from arap_verify.files.tables.directions import column_flag
from arap_verify.files.tables.table import Row, Table
from arap_verify.files.tables.units import unit_of

# The words over a list of settings, as in "Resource, Limit, Unit".
SECTIONS = re.compile(
    "(?:resource|system|design)?(?:limits?|constraints?|settings?|parameters?|resources?|keys?|values?|units?)"
)
_NUMBERED = re.compile(r"(?i)(?:(?:choice|type|option|alternative) ?[0-9]+[ :_-]*)?(.*?)(?:[ _]?\{?i?,?[0-9]+\}?)?")
_NOT_ACROSS = (*LISTS, "limit", "mission_time", "structure", "description", "source")
_MOST_LEVELS_BELOW = 2  # say "min" and "max", and then units

IsLife = Callable[[str], bool]  # whether a heading is of the column that every part fills


class Header(NamedTuple):
    """``row`` has one heading for each column, from the ``lines``. ``groups`` are upper headings, with columns."""

    row: Row
    lines: list[int]
    groups: dict[str, list[int]]


def is_heading(cell: str) -> bool:
    return not cell[:1].isdigit() and (heading_of(cell).key != "data" or resource_word(cell) in ("cost", "weight"))


def unnumbered(cell: str) -> str:
    """r in r1 and in "Choice 1 r", where a row holds several types side by side."""
    parts = _NUMBERED.fullmatch(cell) if len(cell) < 100 and heading_of(cell).key == "data" else None
    return parts[1] if parts and parts[1] else cell


def is_life(cell: str) -> bool:
    heading = heading_of(unnumbered(cell))
    return (loosely(heading) or as_later_setting(heading)).key in LIVES


def width_of(header: Row) -> int:
    """Up to the first empty column after the life of the parts, if what follows is not more headings."""
    first = next((index for index, cell in header.filled() if is_life(cell)), 0)
    for (left, _), (right, _) in pairwise(header.filled()):
        if left >= first and right > left + 1:
            key, *rest = filter(None, header.cells[right : right + 20])
            is_setting = not is_amount(key) and any(map(is_amount, rest))
            if is_setting or all(SECTIONS.fullmatch(squash(cell)) for cell in (key, *rest)):
                return left + 1
    return len(header.cells)


def heads_parts(row: Row, is_life: IsLife = is_life) -> bool:
    if any(cell[:1].isdigit() and is_amount(cell) for cell in row.cells[:3]):
        return False
    cells = [cell for cell in row.cells if cell and not cell[0].isdigit()]
    if len(cells) < 2 or not any(map(is_life, cells)):
        return False
    key = setting_key(cells[0], ())
    if key and key.key in (*LISTS, "use", "structure"):
        return False
    if len(cells) == 2 and ((key and key.key in ("availability", "source")) or any(map(_is_prose, cells))):
        return False
    return not any(is_amount(cell) for cell in row.cells[: width_of(row)] if cell)


def _is_prose(cell: str) -> bool:
    return not is_heading(cell) and cell.count(" ") > 2


def heads_subsystems(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    if len(cells) < 2 or cells[0][0].isdigit() or heading_of(cells[0]).key not in NAMES[:2] or cells[1][0].isdigit():
        return False
    keys = [(loosely(heading) or as_later_setting(heading)).key for heading in map(heading_of, cells[1:])]
    return any(key in OF_SUBSYSTEM for key in keys) and not any(map(is_amount, cells))


def header_around(rows: Sequence[Row], at: int) -> Header:
    """The header whose main row is ``rows[at]``, with any groups above it and any units or divisions below it."""
    levels, lines = [rows[at]], [rows[at].line]
    if at and _is_level_above(rows[at - 1], rows[at]):
        levels, lines = [rows[at - 1], *levels], [rows[at - 1].line, *lines]
    for below in rows[at + 1 : at + 1 + _MOST_LEVELS_BELOW]:
        added = _added_by(below, levels)
        if _names_types(added):  # the same heading is then over each of its columns, as for types side by side
            below = Row(below.line, ["value" if index in added else "" for index in range(len(below.cells))])
        elif not (heads_parts(below) and below.line == lines[-1] + 1) and not all(
            _may_stand_under(*pair) for pair in added.values()
        ):
            break
        levels.append(below)
        lines.append(below.line)
    headings, groups = [], dict[str, list[int]]()
    for index, stack in enumerate(_stacks(levels)):
        heading = ""
        for cell in stack:
            heading, group = _joined(heading, cell, is_divided=not levels[0].cell(index + 1) or cell != "min")
            if group:
                groups.setdefault(group, []).append(index)
        headings.append(heading)
    return Header(Row(rows[at].line, headings), lines, groups)


def _is_level_above(row: Row, header: Row) -> bool:
    """A title starts at the margin. A level of the header fills its gaps, or starts over a later column."""
    filled = row.filled()
    if row.line != header.line - 1 or any(is_amount(cell) for _, cell in filled) or filled[0][0] >= width_of(header):
        return False
    if filled[0][0] > header.filled()[0][0]:
        return True
    return len(filled) > 1 and header.cell(filled[0][0]) in ("", filled[0][1]) and not setting_key(filled[0][1], ())


def _added_by(row: Row, levels: Sequence[Row]) -> dict[int, tuple[str, str]]:
    """By column, each cell that would add to the heading, after the heading above it."""
    added = {}
    for index, stack in enumerate(_stacks([*levels, row])):
        cell = row.cell(index)
        if not is_blank(cell.strip("()[]")) and not any(level.cell(index) == cell for level in levels):
            added[index] = (stack[-2] if len(stack) > 1 else "", cell)
    return added


def _names_types(added: Mapping[int, tuple[str, str]]) -> bool:
    """Whether the same labels, such as 1 2 3 or A B, stand under each of several headings."""
    labels = [[cell for _, cell in group] for _, group in groupby(added.values(), key=lambda pair: pair[0])]
    if len(labels) < 2 or len(set(labels[0])) < 2 or any(each != labels[0] for each in labels):
        return False
    is_numbered = labels[0] == [str(j + 1) for j in range(len(labels[0]))]
    is_meant = any(is_amount(cell) or is_life(cell) or (len(cell) > 1 and is_heading(cell)) for cell in labels[0])
    return is_numbered or not (is_meant or any(map(_is_about_units, labels[0])))


def _is_about_units(cell: str) -> bool:
    return cell.casefold() in ("unit", "units", "value")


def _may_stand_under(upper: str, cell: str) -> bool:
    if _is_about_units(cell):
        return True
    if heading_of(upper).key in NAMES or (is_amount(cell) and not is_unit(cell)):
        return False
    is_bracketed = cell[0] in "([" and not is_amount(cell)
    return is_unit(cell) or is_bracketed or is_heading(cell) or is_life(cell) or bool(loosely(heading_of(cell)))


def _stacks(levels: Sequence[Row]) -> list[list[str]]:
    """Each column's headings from the top down. One holds for the columns to its right that have only lower ones."""
    stacks, carried = [], [""] * len(levels)
    for index in range(max(len(level.cells) for level in levels)):
        cells = [level.cell(index) for level in levels]
        for depth, cell in enumerate(cells):
            if cell:
                has_lower = any(lower not in ("", cell) for lower in cells[depth + 1 :])
                is_group = has_lower and not isinstance(cell, Spanned)
                carried[depth:] = [cell if is_group else ""] + [""] * (len(levels) - depth - 1)
            elif any(cells[depth + 1 :]):
                cells[depth] = carried[depth]
        stacks.append(list(dict.fromkeys(filter(None, cells))))
    return stacks


def _joined(upper: str, lower: str, *, is_divided: bool) -> tuple[str, str]:
    """One heading from two levels, and the upper one if it only names a group, as "Reliability data" does."""
    bare = lower[1:-1] if lower[0] + lower[-1] in ("()", "[]") else lower
    known = is_heading(upper) or loosely(heading_of(upper)) is not None
    if not upper:
        return lower, ""
    if is_blank(bare) or bare.casefold() == "value":
        return upper, ""
    if bare.casefold() in ("unit", "units"):
        return (upper if heading_of(upper).key in NAMES else f"{upper} unit"), ""
    if len(lower) > 1 and vocabulary.end_key(lower) and known and is_divided:
        return f"{lower} {upper}", ""
    # Under Quantity, k is a symbol. Under Cost it is a scale, and under Power, W is a unit.
    is_symbol = is_heading(bare) and (not known or heading_of(upper).key in OF_SUBSYSTEM)
    if lower != bare or (is_unit(bare) and not is_symbol):
        stated, unit = unit_of(heading_of(upper).unit, "rate"), unit_of(bare, "rate")
        return (upper if stated and unit and stated.factor_to(unit) == 1 else f"{upper} ({bare})"), ""
    if heading_of(joined := f"{upper} {lower}").key in OF_SUBSYSTEM and not is_heading(lower):  # Qty, required
        return joined, ""
    return lower, upper


def with_parts_in_rows(table: Table, rows: list[Row], is_life: IsLife) -> list[tuple[Table, list[Row]]]:
    """Where each part has a column, as papers print them: those rows turned, and the others as they are."""
    wide = [row for row in rows if len(row.cells) > 2 and sum(map(bool, row.cells[1:])) > 1]
    lives = [row for row in wide if is_life(row.filled()[0][1]) and is_amount(row.filled()[-1][1])]
    if not lives:
        return [(table, rows)]
    start = lives[0].filled()[0][0]
    block = [row for row in wide if not (key := setting_key(row.cell(start), ())) or key.key not in _NOT_ACROSS]
    turned, lines = table.turned(block), {row.line for row in block}
    return [(turned, list(turned.rows())), (table, [row for row in rows if row.line not in lines])]


def no_header(sheets: Sequence[tuple[Table, list[Row]]]) -> InputError:
    for table, rows in sheets:
        for row, below in pairwise(rows[:100]):
            cells = [cell for cell in row.cells if cell]
            if len(cells) > 1 and not any(map(is_amount, cells)) and sum(is_amount(c) for c in below.cells if c) > 1:
                return InputError(
                    f"{table.place(row.line)}: no heading of {shown(row.text)} gives the life of a part; say which "
                    f"does, as in {column_flag('HEADING', 'MTBF (h)')}, with reliability, failure rate or MTBF"
                )
    return InputError(
        "found no header; give each type of part a row, under headings such as subsystem, component, reliability and "
        "cost (arap-verify init --parts parts.csv writes an example)"
    )
