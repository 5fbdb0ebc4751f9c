"""Designs as papers print them: the subsystems across, and n, λ and μ down."""

from __future__ import annotations

from dataclasses import dataclass, field

from arap_verify.errors import InputError, located, shown
from arap_verify.files.claims.cell_kinds import looks_numeric
from arap_verify.files.claims.claim import Skipped, Unreadable
from arap_verify.files.claims.columns.header import read_header
from arap_verify.files.claims.columns.levels import Column
from arap_verify.files.claims.columns.meanings import column_meaning
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import CORNERS, FIGURES
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.records import Entry, Record, Records
from arap_verify.files.claims.rows.settings import with_assignment_parted
from arap_verify.files.spelling import squash
from arap_verify.files.tables.table import Row, Table


@dataclass
class _Block:
    """The rows of one claim, under the row that lists the subsystems, if there is one."""

    header: Row | None = None
    title: str = ""
    label: str = ""
    rows: dict[str, tuple[Heading, Row]] = field(default_factory=dict)

    @property
    def has_counts(self) -> bool:
        return any(heading.key in ("n", "type", "design", "active") for heading, _ in self.rows.values())


def subsystem_columns(table: Table, column: int, headings: Headings, omissions: Omissions) -> Records:
    """A claim in each block of rows: n, λ and μ across the subsystems, and such figures as the budget."""
    blocks = _blocks(table, column, headings, omissions)
    peers = object() if any("improvement" in slot for block in blocks for slot in block.rows) else None
    for block in blocks:
        # One title names the table; several name their claims.
        label = block.label or (block.title if len(blocks) > 1 else "")
        record = Record.at(table, next(iter(block.rows.values()))[1].line, label, [], peers)
        yield _filled(record, block, table, column, headings, omissions)


def _blocks(table: Table, column: int, headings: Headings, omissions: Omissions) -> list[_Block]:
    blocks = [_Block()]
    unread: list[Row] = []

    def new_block_if(ended: bool) -> _Block:
        if ended:
            blocks.append(_Block(blocks[-1].header))
        return blocks[-1]

    for row in (with_assignment_parted(row, column, headings) for row in table.rows()):
        block, key, rest = blocks[-1], row.cell(column), [cell for cell in row.cells[column + 1 :] if cell]
        with located(table.place(row.line, column)):
            heading = column_meaning(Column(column, (key,), rest, table.place(row.line)), headings)[0]
            if heading and heading.key != "type":
                headings.require_in_range(heading)
        if heading and heading.key == "label" and _is_design(key, rest, headings):
            heading = heading._replace(key="design")
        beside = " ".join(filter(None, row.cells[:column]))
        if heading and rest and heading.is_claiming:
            slot = heading.text if heading.key == "r" or heading.subsystem is not None else heading.key + heading.of
            has_new_label = bool(block.label and block.rows) and beside not in ("", block.label)
            block = new_block_if(slot in block.rows or has_new_label)
            block.rows[slot], block.label = (heading, row), beside or block.label
        elif heading and heading.key == "label" and rest and not _lists_subsystems(heading, key, rest, headings):
            new_block_if(bool(block.label)).label = rest[0]
        elif _lists_subsystems(heading, key, rest, headings):
            block = new_block_if(block.has_counts)
            if headings.names_subsystem(key) and len(rest) == headings.size - 1:  # pasting drops the empty corner
                block.header = Row(row.line, ["", *row.cells])
            else:
                block.header = row
                if not (block.title or heading or squash(key) in CORNERS):
                    block.title = key
        elif len(row.filled()) == 1:
            new_block_if(block.has_counts).title = row.filled()[0][1]
            omissions.title(table, row)
        else:
            unread.append(row)
    present = {heading for block in blocks for heading, _ in block.rows.values()}
    for row in unread:
        with located(table.place(row.line, column)):
            headings.require_no_slip(row.cell(column), present)
    unread = [Row(row.line, row.cells[column:]) if row.cell(column) else row for row in unread]
    omissions.skip(omissions.row(row, table.place(row.line), can_be_named=True) for row in unread)
    return [block for block in blocks if block.rows]


def _is_design(key: str, cells: list[str], headings: Headings) -> bool:
    return squash(key) in ("design", "solution", "x") and len(cells) >= headings.size > 1


def _lists_subsystems(heading: Heading | None, key: str, cells: list[str], headings: Headings) -> bool:
    """Names, or 1, 2, 3... A row of other whole numbers, such as weights, is not a header."""
    listed = [cell for cell in cells if headings.names_subsystem(cell)]
    if heading and heading.key == "subsystem":
        return bool(cells)
    return len(listed) > 1 and (
        not all(map(looks_numeric, listed)) or listed == [str(i + 1) for i in range(len(listed))] or not key
    )


def _filled(
    record: Record, block: _Block, table: Table, column: int, headings: Headings, omissions: Omissions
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
    extras = [index for index, _ in _right_of(above, column) if index not in owners]
    sides = _side_columns(block, above, extras, table, headings, omissions)
    for heading, row in block.rows.values():
        values = [(index, cell) for index, cell in _right_of(row, column) if index in owners or not above.cell(index)]
        is_one_value = heading.key == "r" and len(values) == 1 and heading.text != "r"
        if heading.key == "type" and heading.subsystem is not None:  # a row for each type
            heading = Heading("components", heading.text, of=str(heading.subsystem + 1))
        # A cost or a reliability under each subsystem is that subsystem's own, and is not judged.
        is_systems = heading.key in FIGURES or (heading.may_be_system and not headings.has_free_reliability)
        if is_systems and heading.key != "slack" and len(values) >= len(owners) and len({v for _, v in values}) > 1:
            omissions.skip([omissions.row(Row(row.line, row.cells[column:]), table.place(row.line))])
        elif heading.key in FIGURES or heading.subsystem is not None or is_one_value:
            heading = heading._replace(key="total") if heading.key == "symbol" else heading
            record.entries.extend(Entry(heading, cell, row.line, index) for index, cell in values)
        elif stray := [(index, cell) for index, cell in values if index not in owners]:
            message = f"{shown(stray[0][1])} stands under no subsystem; give {heading.text} one value for each"
            return record.unreadable(message, row.line, stray[0][0], heading.text)
        else:
            record.entries.extend(
                Entry(heading._replace(subsystem=i), row.cell(at), row.line, at) for at, i in owners.items()
            )
        record.entries.extend(Entry(side, row.cell(index), row.line, index) for index, side in sides.items())
    return record


def _side_columns(
    block: _Block, above: Row, indices: list[int], table: Table, headings: Headings, omissions: Omissions
) -> dict[int, Heading]:
    """The columns beside the subsystems that hold figures of the whole claim."""
    cells = {index: [row.cell(index) for _, row in block.rows.values() if row.cell(index)] for index in indices}
    columns = [Column(index, (above.cells[index],), cells[index], table.place(None, index)) for index in indices]
    header = read_header(columns, headings, lambda index: table.place(above.line, index), omissions.note)
    omissions.skip(
        Skipped(
            heading=each.text,
            place=table.place(above.line, each.position),
            suspect=omissions.suspect(each.text, each.samples),
        )
        for each in header.unread
    )
    return header.fields


def _right_of(row: Row, column: int) -> list[tuple[int, str]]:
    return [(index, cell) for index, cell in row.filled() if index > column]
