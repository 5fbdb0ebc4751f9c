"""Tables under a header, with a claim in each row. The other layouts are turned into this one where they can be."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice

from arap_verify.files.cells import Spanned, is_blank
from arap_verify.files.claims.cell_kinds import looks_numeric
from arap_verify.files.claims.columns.levels import is_lower_level, is_upper_level
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import SETTINGS, VARIABLES
from arap_verify.files.claims.layouts.subsystem_rows import subsystem_rows
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.records import Entry, Records
from arap_verify.files.claims.rows.section import SAMPLED_ROWS, Section
from arap_verify.files.claims.rows.settings import setting_in, with_setting
from arap_verify.files.numbers import is_number
from arap_verify.files.tables.table import Row, Table

_MOST_LEVELS = 3  # of a header, as with problem, method and statistic. A row of units may come below those


def claim_rows(table: Table, line: int, headings: Headings, omissions: Omissions) -> Records:
    """``line`` is the header's. A budget or a number of runs in a row of its own above it holds for every claim."""
    rows = table.rows()
    above: list[Row] = []
    for top in rows:
        if top.line == line:
            break
        above.append(top)
    shared: list[Entry] = []
    # A new header starts a new table, whose columns may mean something else.
    following = [(above, top)]

    def until_next_header(top: Row) -> Iterator[Row]:
        held: list[Row] = []
        for count, row in enumerate(rows):
            has_number = any(map(looks_numeric, reversed(row.cells)))
            if not has_number and _is_header(row, headings) and (count or not is_lower_level(row, top, headings)):
                following.append((held, row))
                return
            # A row with no number may turn out to be the upper level of the next header.
            held.append(row)
            if len(held) > _MOST_LEVELS or (has_number and not setting_in(row, headings)):
                yield from held
                held = []
        yield from held

    while following:
        above, top = following.pop()
        levels = [top]
        while above and len(levels) < _MOST_LEVELS and not setting_in(above[-1], headings):
            if not is_upper_level(above[-1], levels[0], headings):
                break
            levels.insert(0, above.pop())
        for row in above:
            if setting := setting_in(row, headings):
                shared = with_setting(shared, setting)
            else:
                omissions.title(table, row)
        yield from under_header(table, levels, until_next_header(top), shared, headings, omissions)


def under_header(
    table: Table, levels: list[Row], rows: Iterator[Row], shared: list[Entry], headings: Headings, omissions: Omissions
) -> Records:
    """The claims in ``rows``. ``levels`` are the rows of the header, which the first of ``rows`` may add to."""
    first = list(islice(rows, SAMPLED_ROWS))
    while first and levels and len(levels) <= _MOST_LEVELS and is_lower_level(first[0], levels[-1], headings):
        levels = [*levels, first.pop(0)]
    section = Section(table, levels, first, shared, headings, omissions)
    header, body = section.header, section.body(chain(first, rows))
    variables = [part for each in header.fields.values() for part in each.halves if part.key in VARIABLES]
    if header.subsystem is not None and any(each.subsystem is None for each in variables):
        yield from subsystem_rows(section, body)
    else:
        if header.subsystem is not None:
            section.leave_unread(header.subsystem)
        for group in _with_continuations(section, body):
            yield from _claims_in(section, group)
    section.report_unread()


def _is_header(row: Row, headings: Headings) -> bool:
    """Most of its cells are headings. A row of units may hold one, and so may a bad row whose label is "A"."""
    cells = [cell for cell in row.cells if cell]
    if len(cells) < 2:
        return False
    known = sum(headings.find(cell) is not None for cell in cells)
    return 2 * known > len(cells) and any(map(headings.claiming, cells))


def _with_continuations(section: Section, rows: Iterator[Row]) -> Iterator[list[Row]]:
    """The rows of each claim. A vector may run down its column, under a label that is written once."""
    header = section.header
    uses = Counter(header.fields.values())
    vectors = [index for index, each in header.fields.items() if each.is_vector and uses[each] == 1]
    # A lone R beside no count is the system's.
    has_counts = any(each.key in ("n", "type") for each in uses)
    starts = [index for index in vectors if header.fields[index].key in VARIABLES and has_counts]
    starts = [index for index in starts if not header.fields[index].may_be_system]

    def continues(group: list[Row], row: Row) -> bool:
        if len(group) >= section.headings.size or not any(_is_piece(group[0].cell(index)) for index in starts):
            return False
        if header.label is not None and row.cell(header.label) not in ("", group[0].cell(header.label)):
            return False
        own = [index for index in vectors if not is_blank(row.cell(index)) and not isinstance(row.cell(index), Spanned)]
        return bool(own) and all(_is_piece(group[-1].cell(index)) or not group[-1].cell(index) for index in own)

    group: list[Row] = []
    for row in rows:
        if group and not (starts and continues(group, row)):
            yield group
            group = []
        group.append(row)
    if group:
        yield group


def _is_piece(cell: str) -> bool:
    return is_number(cell) or cell.endswith(",")


def _claims_in(section: Section, rows: list[Row]) -> Records:
    first = rows[0]
    if fault := next(filter(None, map(section.misfit, rows)), None):
        yield section.record(first, "", []).unreadable(*fault)
        return
    statistic = section.statistic_in(first)
    claims, cells = 0, first.cells + [""] * (section.last + 1 - len(first.cells))
    for name, fields in section.header.groups.items():
        entries = [Entry(heading, cells[index], first.line, index) for index, heading in fields.items()]
        for row in rows[1:]:
            own = [(index, cell) for index in fields if (cell := row.cell(index)) and not isinstance(cell, Spanned)]
            entries += [Entry(fields[index], cell, row.line, index) for index, cell in own]
        if statistic:
            entries = [entry.read_as(statistic) for entry in entries if entry.heading.key in ("claimed", "r")]
        results = [entry.value for entry in entries if entry.heading.key not in SETTINGS]
        # A dash says that there is no result. So does an empty cell, where the row has other claims.
        if all(is_blank(str(cell)) for cell in results) and (len(section.header.groups) > 1 or any(results)):
            continue
        claims += 1
        yield section.record(first, name, entries)
    if not claims:
        section.omissions.note(f"{section.table.place(first.line)} gives no result, and was not read")
        section.omissions.omit(section.table.place(first.line), first.text, "no result")
