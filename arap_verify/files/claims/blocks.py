"""Designs as papers print them: the subsystems across, and n, λ and μ down."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field

from arap_verify.errors import InputError, located, shown
from arap_verify.files.claims.claim import Unreadable
from arap_verify.files.claims.header import Note, assigned, note_title, note_unread, read_header
from arap_verify.files.claims.headings import FIGURES, VARIABLES, Heading, Headings
from arap_verify.files.claims.records import Record, label_in
from arap_verify.files.numbers import looks_numeric
from arap_verify.files.spelling import squash
from arap_verify.files.tables.table import Row, Table

# What heads the column of n, λ and μ without naming a claim.
_CORNERS = ("parameter", "parameters", "variable", "variables")


@dataclass
class _Block:
    """The rows of one claim, under the row that lists the subsystems, if there is one."""

    header: Row | None = None
    title: str = ""
    label: str = ""
    rows: dict[str, tuple[Heading, Row]] = field(default_factory=dict)


def subsystems_across(table: Table, column: int, headings: Headings, note: Note) -> Iterator[Record | Unreadable]:
    """A claim in each block of rows: n, λ and μ across the subsystems, and such figures as the budget."""
    blocks = _blocks(table, column, headings, note)
    for block in blocks:
        # One title names the table; several name their claims.
        label = block.label or (block.title if len(blocks) > 1 else "")
        record = Record(label_in(label), [], table.place, next(iter(block.rows.values()))[1].line)
        yield _filled(record, block, table, column, headings, note)


def _blocks(table: Table, column: int, headings: Headings, note: Note) -> list[_Block]:
    blocks = [_Block()]
    unread: dict[str, int] = {}

    def begin_if(ended: bool) -> _Block:
        if ended:
            blocks.append(_Block(blocks[-1].header))
        return blocks[-1]

    for row in (assigned(row, headings, column) for row in table.rows()):
        block, key, rest = blocks[-1], row.cell(column), [cell for cell in row.cells[column + 1 :] if cell]
        with located(table.place(row.line, column)):
            heading = headings.require(key)
        beside = " ".join(filter(None, row.cells[:column]))
        if heading and rest and heading.key in (*FIGURES, *VARIABLES):
            slot = heading.text if heading.key == "r" or heading.subsystem is not None else heading.key
            block = begin_if(
                slot in block.rows or (bool(block.label and block.rows) and beside not in ("", block.label))
            )
            block.rows[slot], block.label = (heading, row), beside or block.label
        elif heading and heading.key == "label" and rest and not _lists_subsystems(heading, key, rest, headings):
            begin_if(bool(block.label)).label = rest[0]
        elif _lists_subsystems(heading, key, rest, headings):
            block = begin_if("n" in block.rows)
            if headings.names_subsystem(key) and len(rest) == headings.size - 1:  # pasting drops the empty corner
                block.header = Row(row.line, ["", *row.cells])
            else:
                block.header, block.title = row, block.title or ("" if heading or squash(key) in _CORNERS else key)
        elif len(row.filled()) == 1:
            begin_if("n" in block.rows).title = row.filled()[0][1]
            note_title(row, table.place(row.line), note)
        else:
            unread.setdefault(key or table.place(row.line), row.line)
    present = {heading for block in blocks for heading, _ in block.rows.values()}
    for key, line in unread.items():
        with located(table.place(line, column)):
            headings.require_no_slip(key, present)
    note_unread([*unread], note)
    return [block for block in blocks if block.rows]


def _lists_subsystems(heading: Heading | None, key: str, cells: list[str], headings: Headings) -> bool:
    """Names, or 1, 2, 3... A row of other whole numbers, such as weights, is not a header."""
    listed = [cell for cell in cells if headings.names_subsystem(cell)]
    if heading and heading.key == "subsystem":
        return bool(cells)
    return len(listed) > 1 and (
        not all(map(looks_numeric, listed)) or listed == [str(i + 1) for i in range(len(listed))] or not key
    )


def _filled(
    record: Record, block: _Block, table: Table, column: int, headings: Headings, note: Note
) -> Record | Unreadable:
    if block.header is None:
        counts = block.rows.get("n", next(iter(block.rows.values())))[1]
        above = Row(counts.line, [""] * len(counts.cells))
        listed = [(index, str(number)) for number, (index, _) in enumerate(_right_of(counts, column), 1)]
    else:
        above = block.header
        listed = [(index, cell) for index, cell in _right_of(above, column) if headings.names_subsystem(cell)]
        if len(listed) != headings.size:
            listed = [(index, cell) for index, cell in _right_of(above, column) if not headings.find(cell)]
    try:
        owners = dict(zip(dict(listed), headings.subsystems([cell for _, cell in listed]), strict=True))
    except InputError as error:
        return record.unreadable(str(error), above.line, column + 1)
    extras = [(index, cell) for index, cell in _right_of(above, column) if index not in owners]
    sides = read_header(extras, headings, lambda index: table.place(above.line, index), note).fields
    for heading, row in block.rows.values():
        values = [(index, cell) for index, cell in _right_of(row, column) if index in owners or not above.cell(index)]
        is_one_value = heading.key == "r" and len(values) == 1 and heading.text != "r"
        if heading.key in FIGURES or heading.subsystem is not None or is_one_value:
            record.entries.extend((heading, cell, row.line, index) for index, cell in values)
        elif stray := [(index, cell) for index, cell in values if index not in owners]:
            message = f"{shown(stray[0][1])} stands under no subsystem; give {heading.text} one value for each"
            return record.unreadable(message, row.line, stray[0][0], heading.text)
        else:
            record.entries.extend(
                (heading._replace(subsystem=i), row.cell(at), row.line, at) for at, i in owners.items()
            )
        record.entries.extend((side, row.cell(index), row.line, index) for index, side in sides.items())
    return record


def _right_of(row: Row, column: int) -> list[tuple[int, str]]:
    return [(index, cell) for index, cell in row.filled() if index > column]
