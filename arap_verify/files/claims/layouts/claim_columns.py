"""Tables with the headings down one column, and a claim in each of the others. They are turned, and read as rows."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress

from arap_verify.errors import InputError, listed, shown
from arap_verify.files.claims.cell_kinds import is_value, looks_numeric
from arap_verify.files.claims.claim import Skipped
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import STATISTICS, UNIT_HEADINGS, is_effort
from arap_verify.files.claims.layouts.claim_rows import under_header
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.records import Entry, Records
from arap_verify.files.claims.rows.settings import assignment, setting_in, with_setting
from arap_verify.files.spelling import REMARKS, squash
from arap_verify.files.tables.table import Row, Table

_VALUES = ("claimed", "best")


def claim_columns(table: Table, column: int, headings: Headings, omissions: Omissions) -> Records:
    """A claim in each column, to the right of the headings in ``column``."""
    for rows, shared in _blocks(table, column, headings, omissions):
        turned = table.turned(_evened(table, rows, column, headings, omissions) if table.separator else rows)
        levels, claims = [], []
        for row in turned.rows():
            if row.line <= column + 1:
                levels.append(row)
            elif _is_no_claim(row, headings, omissions):
                omissions.skip([Skipped(heading=row.cells[0], place=turned.place(row.line))])
            else:
                claims.append(row)
        yield from under_header(turned, levels, iter(claims), shared, headings, omissions)


def _is_no_claim(row: Row, headings: Headings, omissions: Omissions) -> bool:
    """Remarks, units, times or limits, or whatever the user has asked to skip."""
    label = row.cells[0]
    if squash(label) in (*REMARKS, *UNIT_HEADINGS):
        return not omissions.suspect("", row.cells)
    heading = headings.find(label) if len(label) > 1 else headings.told(label)
    return is_effort(label) or (heading is not None and heading.key in ("skip", "improvement", "budget", "slack"))


def _blocks(
    table: Table, column: int, headings: Headings, omissions: Omissions
) -> Iterator[tuple[list[Row], list[Entry]]]:
    """The rows of each block, with its settings. A table that is too wide for the page goes on in another block."""
    rows = list(_with_titles_applied(table, column, headings))
    labels, titles = _labels_and_titles(rows, column, headings, omissions)
    names: list[Row] = []
    block: list[Row] = []
    shared: list[Entry] = []
    seen: set[str] = set()
    for row in rows:
        key, has_values = row.cell(column), any(row.cells[column + 1 :])
        setting = None if has_values else setting_in(row, headings)
        is_names = has_values and labels is not None and key == labels.cell(column)
        is_names = is_names and (row is labels or bool(key) or not any(map(is_value, row.cells)))
        # Headings may also come again under the names of groups, in a column to their left.
        is_grouped = any(any(each.cells[:column]) for each in (row, *block[:2]))
        comes_again = has_values and key in seen and block[-1].cell(column) != key and not is_grouped
        if seen and (setting or comes_again or (is_names and names)):
            yield names + block, shared
            block, seen = [], set()
        if setting:
            shared = with_setting(shared, setting)
        elif is_names:
            names = [_with_heading(row, column, headings)]
        elif not has_values or row.line in titles:
            omissions.title(table, row)
        else:
            block.append(row)
            seen.update([key] if headings.claiming(key) else [])
    if seen:
        yield names + block, shared


def _with_heading(row: Row, column: int, headings: Headings) -> Row:
    """The row over the claims is headed as their labels, unless it lists subsystems or problems."""
    key = heading.key if (heading := headings.find(row.cell(column))) else ""
    lists_subsystems = key == "subsystem" and all(map(headings.names_subsystem, filter(None, row.cells[column + 1 :])))
    if lists_subsystems or key in ("label", "problem", "skip"):
        return row
    return Row(row.line, [*row.cells[:column], "label", *row.cells[column + 1 :]])


def _with_titles_applied(table: Table, column: int, headings: Headings) -> Iterator[Row]:
    """Statistics under a title such as "CPU time" or "Cost" are of that. "Rs = 0.93" beside one claim is its row."""
    rows, title = list(table.rows()), ""
    has_one_claim = max(row.filled()[-1][0] for row in rows) == column + 1
    for row in rows:
        (_, first), *others = row.filled()
        heading = headings.find(row.cell(column) if others else first)
        if others and title and heading and heading.key in STATISTICS:
            yield Row(row.line, [*row.cells[:column], f"{heading.text} {title}", *row.cells[column + 1 :]])
        elif not others and has_one_claim and (found := assignment(first, headings)) and found[0].key != "budget":
            yield Row(row.line, [*[""] * column, found[0].text, found[1]])
        else:
            is_subject = not others and (is_effort(first) or (heading is not None and heading.key == "total"))
            title = first if is_subject else ""
            yield row


def _labels_and_titles(
    rows: list[Row], column: int, headings: Headings, omissions: Omissions
) -> tuple[Row | None, set[int]]:
    """Of the rows above the first figure, the nearest names the claims, unless one is headed so."""
    above = []
    for row in rows:
        key, cells = row.cell(column), row.cells[column + 1 :]
        if any(cells) and headings.claiming(key):
            break
        if any(cells) and not omissions.suspect("", filter(looks_numeric, cells)) and not headings.names_subsystem(key):
            above.append(row)
    headed = [row for row in above if (heading := headings.find(row.cell(column))) and heading.key == "label"]
    labels = next(iter(headed or above[-1:]), None)
    return labels, {row.line for row in above if not headings.find(row.cell(column))}


def _evened(table: Table, rows: list[Row], column: int, headings: Headings, omissions: Omissions) -> list[Row]:
    """A row with a cell too many or too few would hand its values to the wrong claims."""
    keys = [(heading := headings.find(row.cell(column))) and heading.key for row in rows]
    are_read = [key not in (None, "skip") or not row.cell(column) for row, key in zip(rows, keys, strict=True)]
    widest = max(compress(rows, are_read), key=lambda row: row.filled()[-1][0])
    width, faults, kept = widest.filled()[-1][0] + 1, [], []
    for row, key, is_read in zip(rows, keys, are_read, strict=True):
        if not is_read or len(row.cells) >= width:
            kept.append(row)
        elif key != "improvement":
            faults.append(f"{table.place(row.line)} has {len(row.cells)} cells")
        elif len(row.cells) == width - 1 and (own := _own_column(rows, keys, column, width)):
            kept.append(Row(row.line, [*row.cells[:own], "", *row.cells[own:]]))
        else:
            omissions.note(f"{shown(row.cell(column))} was not judged, since it has empty cells; write a dash in each")
    if faults:
        raise InputError(
            f"{listed(faults)}, and {table.place(widest.line)} has {len(widest.cells)}; give each claim a "
            "cell in each row, with a dash where it has no value, and quote a cell that holds a separator"
        )
    return kept


def _own_column(rows: list[Row], keys: list[str | None], column: int, width: int) -> int | None:
    """A paper's own result has no improvement. It is the highest, and stands last or first."""
    values = next((row.cells[column + 1 : width] for row in compress(rows, (key in _VALUES for key in keys))), [])
    if len(values) != width - column - 1 or not all(value.startswith("0.") for value in values):
        return None
    return width - 1 if values[-1] == max(values) else column + 1 if values[0] == max(values) else None
