"""Tables under a header: a claim in each row, or a subsystem in each row."""

from __future__ import annotations

from collections.abc import Iterator

from arap_verify.errors import InputError, located, shown
from arap_verify.files.cells import is_blank
from arap_verify.files.claims.claim import Unreadable
from arap_verify.files.claims.header import Header, Note, assigned, note_title, note_unread, read_header
from arap_verify.files.claims.headings import FIGURES, VARIABLES, Headings
from arap_verify.files.claims.records import Entry, Record, label_in
from arap_verify.files.numbers import looks_numeric
from arap_verify.files.spelling import is_scaled, is_unit, scale_error, squash
from arap_verify.files.tables.table import Row, Table, is_footnote


def claims_down(table: Table, line: int, headings: Headings, note: Note) -> Iterator[Record | Unreadable]:
    """``line`` is the header's. A budget or a number of runs in a row of its own above it holds for every claim."""
    rows = table.rows()
    shared: list[Entry] = []
    for top in rows:
        if top.line == line:
            break
        shared += _shared(table, top, headings, note)
    # A new header starts a new table, whose columns may mean something else.
    following: list[Row] = [top]

    def until_next_header() -> Iterator[Row]:
        for row in rows:
            if _is_header(row, headings):
                following.append(row)
                return
            yield row

    while following:
        yield from _under(table, following.pop(), until_next_header(), shared, headings, note)


def _is_header(row: Row, headings: Headings) -> bool:
    """Most of its cells are headings. A row of units may hold one, and so may a bad row whose label is "A"."""
    if any(map(looks_numeric, reversed(row.cells))):
        return False
    cells = [cell for cell in row.cells if cell]
    return 2 * sum(headings.find(cell) is not None for cell in cells) > len(cells) > 1 and any(
        map(headings.claiming, cells)
    )


def _under(
    table: Table, top: Row, rows: Iterator[Row], shared: list[Entry], headings: Headings, note: Note
) -> Iterator[Record | Unreadable]:
    header = read_header(top.filled(), headings, lambda index: table.place(top.line, index), note)
    if header.label is None:  # papers leave the corner above their labels empty
        corner = [index for index in range(header.first) if not top.cell(index)]
        header = header._replace(label=corner[-1] if corner else None)
    body = _body(table, top, header, rows, note)
    if header.subsystem is not None and any(h.key in VARIABLES and h.subsystem is None for h in header.fields.values()):
        return _subsystems_down(table, top, header, body, shared, headings)
    if header.subsystem is not None:
        note_unread([top.cells[header.subsystem]], note)
    return (_claim_row(table, top, header, row, shared) for row in body)


def _claim_row(table: Table, top: Row, header: Header, row: Row, shared: list[Entry]) -> Record | Unreadable:
    label = None if header.label is None else label_in(row.cell(header.label))
    record = Record(label, [*shared], table.place, row.line)
    if fault := _misfit(table, top, header, row):
        return record.unreadable(fault[1], index=fault[0])
    cells = row.cells + [""] * (header.last + 1 - len(row.cells))
    record.entries.extend([(heading, cells[index], row.line, index) for index, heading in header.fields.items()])
    return record


def _shared(table: Table, row: Row, headings: Headings, note: Note) -> list[Entry]:
    (_, key), *values = assigned(row, headings).filled()
    if values and (heading := headings.find(key)) and heading.key in ("budget", "runs") and looks_numeric(values[0][1]):
        return [(heading, cell, row.line, index) for index, cell in values if looks_numeric(cell)]
    note_title(row, table.place(row.line), note)
    return []


def _body(table: Table, top: Row, header: Header, rows: Iterator[Row], note: Note) -> Iterator[Row]:
    """The rows that are meant as claims: not a row of units, a caption or a total."""
    for count, row in enumerate(rows):
        for index, cell in enumerate(row.cells[: header.first]):
            if cell and not top.cell(index) and index != header.label:
                note(f"{table.place(None, index)} has no heading, and was not read")
        label = "" if header.label is None else row.cell(header.label)
        if count == 0 and _is_units(table, row, header):
            what = "a row of units"
        elif is_footnote(row):
            what = "a caption"
        elif label.lower().rstrip(":") in ("total", "totals", "sum"):
            what = "a row of totals"
        else:
            yield row
            continue
        note(f"{table.place(row.line)} is taken for {what}, and was not read")


def _is_units(table: Table, row: Row, header: Header) -> bool:
    cells = [(index, cell) for index in header.fields if not is_blank(cell := row.cell(index))]
    if not cells or not all(is_unit(cell) or (is_scaled(cell) and not looks_numeric(cell)) for _, cell in cells):
        return False
    for index, cell in cells:
        if is_scaled(cell) or "%" in cell:
            with located(table.place(row.line, index)):
                raise scale_error(cell)
    return any(squash(cell) for _, cell in cells)


def _misfit(table: Table, top: Row, header: Header, row: Row) -> tuple[int, str] | None:
    """A cell too many or too few may have moved the others under the wrong headings."""
    if split := table.split_number(row, len(top.cells), header.fields):
        return split
    if table.sheet is None and len(row.cells) <= header.last:
        message = f"the row has {len(row.cells)} of the header's {len(top.cells)} cells"
        return len(row.cells), f"{message}; add what is missing, with an empty cell where there is no value"
    if len(row.cells) > len(top.cells) or not all(top.cells[: len(row.cells)]):
        for index, cell in row.filled():
            if not top.cell(index) and index > header.first and index != header.label:
                fix = "give it one" if table.sheet else "if a separator has split a cell, put that cell in quotes"
                return index, f"{shown(cell)} has no heading; {fix}"
    return None


def _subsystems_down(
    table: Table, top: Row, header: Header, rows: Iterator[Row], shared: list[Entry], headings: Headings
) -> Iterator[Record | Unreadable]:
    assert header.subsystem is not None
    column = header.subsystem
    for label, group in _groups(rows, header.label, column):
        record, members = Record(label_in(label), [*shared], table.place, group[0].line), []
        for row in group:  # a row such as "claimed, 0.99" may stand among the subsystems
            name = row.cell(column)
            if (figure := headings.find(name)) and figure.key in FIGURES and not headings.names_subsystem(name):
                record.entries.extend((figure, cell, row.line, index) for index, cell in row.filled() if index > column)
            else:
                members.append(row)
        if faults := [(row.line, *fault) for row in members if (fault := _misfit(table, top, header, row))]:
            yield record.unreadable(faults[0][2], *faults[0][:2])
            continue
        try:
            subsystems = headings.subsystems([row.cell(column) for row in members])
        except InputError as error:
            yield record.unreadable(str(error), index=column)
            continue
        for subsystem, row in zip(subsystems, members, strict=True):
            for index, heading in header.fields.items():
                own = heading._replace(subsystem=subsystem) if heading.key in VARIABLES else heading
                record.entries.append((own, row.cell(index), row.line, index))
        yield record


def _groups(rows: Iterator[Row], labels: int | None, subsystems: int) -> Iterator[tuple[str, list[Row]]]:
    """A claim's rows end where the label changes or a subsystem comes again."""
    label = ""
    group: dict[str, Row] = {}
    for row in rows:
        own = "" if labels is None else row.cell(labels)
        if group and (row.cell(subsystems) in group or own not in ("", label)):
            yield label, list(group.values())
            label, group = "", {}
        group[row.cell(subsystems)] = row
        label = own or label
    if group:
        yield label, list(group.values())
