"""Designs with a subsystem in each row, and the system's own figures beside them or below."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from arap_verify.errors import InputError
from arap_verify.files.cells import Spanned, is_blank
from arap_verify.files.claims.cell_kinds import looks_numeric
from arap_verify.files.claims.columns.roles import Fields
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.vocabulary import VARIABLES
from arap_verify.files.claims.records import Entry, Records
from arap_verify.files.claims.rows.section import Section
from arap_verify.files.claims.rows.settings import with_assignment_parted
from arap_verify.files.spelling import squash
from arap_verify.files.tables.table import Row

_WHOLE_SYSTEM = ("total", "totals", "sum", "system", "overall", "all")


def subsystem_rows(section: Section, rows: Iterator[Row]) -> Records:
    """A claim in each run of rows, and in each group of columns. A subsystem that mixes types may take several rows."""
    column = section.header.subsystem
    assert column is not None
    for members, others in _designs(section, rows, column):
        label = section.header.label
        first = next((row for row in members if label is not None and row.cell(label)), members[0])
        if fault := next(filter(None, map(section.misfit, members)), None):
            yield section.record(first, "", []).unreadable(*fault)
            continue
        runs = [list(run) for _, run in groupby(members, key=lambda row: row.cell(column))]
        try:
            subsystems = section.headings.subsystems([run[0].cell(column) for run in runs])
        except InputError as error:
            yield section.record(first, "", []).unreadable(str(error), index=column)
            continue
        for position, (name, fields) in enumerate(section.header.groups.items()):
            entries = list(_figures(section, fields, members, others, position))
            for subsystem, run in zip(subsystems, runs, strict=True):
                entries += _variables(section, fields, run, subsystem)
            yield section.record(first, name, entries)
        for row in members:
            section.find_suspects(row)


def _designs(section: Section, rows: Iterator[Row], column: int) -> Iterator[tuple[list[Row], list[Row]]]:
    """Each claim's subsystems, and its other rows. It ends where the label changes or a subsystem comes again."""
    header, headings = section.header, section.headings
    types = [index for index, heading in header.fields.items() if heading.key == "type"]
    members: list[Row] = []
    others: list[Row] = []
    seen: set[str] = set()
    label = ""
    for row in rows:
        row = with_assignment_parted(row, column, headings)
        name = row.cell(column)
        if not name and members and not others and any(map(row.cell, types)) and column < len(row.cells):
            name = members[-1].cell(column)
            row = Row(row.line, [*row.cells[:column], name, *row.cells[column + 1 :]])
        if not headings.names_subsystem(name) and (not name or len(seen) >= headings.size or _figure(section, row)):
            others.append(row)
            continue
        own = "" if header.label is None else row.cell(header.label)
        continues = bool(types and members) and name == members[-1].cell(column) and headings.size > 1
        if members and ((name in seen and not continues) or (label and own not in ("", label))):
            yield members, others
            members, others, seen, label = [], [], set(), ""
        members.append(row)
        seen.add(name)
        label = own or label
    if members or others:
        yield members or others, others


def _figure(section: Section, row: Row) -> Heading | None:
    """What a row such as "System reliability, 0.99" gives."""
    for _, cell in row.filled()[:2]:
        if (heading := section.headings.claiming(cell)) and heading.key not in set(VARIABLES) - {"r"}:
            return heading._replace(key={"r": "claimed", "symbol": "total"}.get(heading.key, heading.key))
    return None


def _variables(section: Section, fields: Fields, run: list[Row], subsystem: int) -> Iterator[Entry]:
    types = next((index for index, heading in fields.items() if heading.key == "type"), None)
    for row in run:
        for index, heading in fields.items():
            if not _is_variable(section, heading) or (len(run) > 1 and index == types):
                continue
            own = heading._replace(subsystem=subsystem) if heading.subsystem is None else heading
            if len(run) > 1 and heading.key == "n" and types is not None:
                own = own._replace(key="components", of=row.cell(types))
            if row is run[0] or not isinstance(row.cell(index), Spanned):
                yield Entry(own, row.cell(index), row.line, index)


def _is_variable(section: Section, heading: Heading) -> bool:
    """Where no reliability is to be chosen, a column of them may be the subsystems' and not the components'."""
    if heading.key == "r" and squash(heading.text).endswith(("reliability", "r", "ri")):
        return section.headings.has_free_reliability and not heading.text.startswith("R_")
    return heading.halves[0].key in VARIABLES


def _figures(section: Section, fields: Fields, members: list[Row], others: list[Row], group: int) -> Iterator[Entry]:
    """A figure is the system's if it stands in a row of totals, or is the same wherever it is filled."""
    totals = [row for row in others if squash(row.filled()[0][1]) in _WHOLE_SYSTEM]
    for index, heading in fields.items():
        below = [row for row in totals if looks_numeric(row.cell(index))]
        if _is_variable(section, heading):
            if heading.key == "r":
                yield from (Entry(heading, row.cell(index), row.line, index).read_as("claimed") for row in below)
            continue
        filled = [row for row in members if not is_blank(row.cell(index))]
        if filled and (below or len({row.cell(index) for row in filled}) > 1) and heading.key not in ("budget", "runs"):
            section.leave_unread(index)
            filled = []
        own = heading._replace(key="claimed") if heading.key == "r" else heading
        yield from (Entry(own, row.cell(index), row.line, index) for row in below or filled)
    groups = list(section.header.groups.values())
    for row in others:
        values = [(index, cell) for index, cell in row.filled() if looks_numeric(cell)]
        if row in totals:
            section.find_suspects(row)
        elif not values or (figure := _figure(section, row)) is None:
            section.omissions.skip([section.omissions.row(row, section.table.place(row.line))])
        else:
            # Pasting loses the empty cells, and with them the columns that the values stood in.
            if len(values) == len(groups):
                values = values[group : group + 1]
            elif len(groups) > 1:
                if any(index not in section.header.fields for index, _ in values):
                    section.omissions.skip([section.omissions.row(row, section.table.place(row.line))])
                values = [(index, cell) for index, cell in values if index in fields]
            yield from (Entry(figure, cell, row.line, index) for index, cell in values)
