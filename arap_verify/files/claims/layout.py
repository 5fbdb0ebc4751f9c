"""From a table as its file holds it to one of the layouts that can be read, or to the reason why it is none."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile, islice, takewhile

from arap_verify.errors import InputError, located, shown
from arap_verify.files.claims.cell_kinds import looks_numeric
from arap_verify.files.claims.claim_rows import Records, under_header
from arap_verify.files.claims.headings import Headings
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.orientation import Layout, oriented
from arap_verify.files.claims.pasted import from_cells, from_lines, from_prompts, from_words
from arap_verify.files.claims.vocabulary import AVAILABILITIES, RATES
from arap_verify.files.tables.directions import column_flag
from arap_verify.files.tables.marks import without_marks
from arap_verify.files.tables.table import Row, Table

# The header is looked for in this many filled rows, and in this many cells of each.
_TOP_ROWS, _TOP_CELLS = 100, 200
_LISTED = 8
_NEXT_ASSIGNMENT = re.compile(r"(?<=.), (?='?[A-Za-z_][\w ]{0,40}'? ?[=:])")
_RESULTS = (*AVAILABILITIES, *RATES, "pair", "n", "design", "components")


def layout_of(table: Table, headings: Headings) -> Layout | None:
    """None where the table has no heading of a claim, and the user has named none of its columns."""
    table = without_marks(table)
    if table.separator and all(len(row.filled()) == 1 or not looks_numeric(row.cells[-1]) for row in _top(table)):
        for gather in (from_prompts, from_lines):
            if (gathered := gather(table)) and (layout := oriented(gathered, _top(gathered), headings)):
                return layout
    if table.separator in (" ", "  "):
        table = from_words(table, headings) if table.separator == " " else from_cells(table)
    for form in _forms(table):
        if layout := oriented(form, _top(form), headings):
            return layout
    header = [*takewhile(_has_no_number, _top(table))][-1:]
    if header and _assume_benchmarks(header[0], headings) and (layout := oriented(table, _top(table), headings)):
        return layout
    width = max((len(row.cells) for row in _top(table)), default=0)
    if not any(headings.told(table.column_name(index)) for index in range(width)):
        return None

    def by_place(omissions: Omissions) -> Records:
        return under_header(table, header, dropwhile(_has_no_number, table.rows()), [], headings, omissions)

    return Layout(table, by_place)


def _assume_benchmarks(header: Row, headings: Headings) -> bool:
    """Columns that are headed by benchmarks alone hold the availabilities that were reached on each."""
    names = [cell for cell in header.cells if headings.problems.is_name(cell)]
    for name in names:
        headings.assume(name, "claimed")
    return bool(names)


def has_results(table: Table, headings: Headings) -> bool:
    """Whether some heading is of an availability or a design. A paper's other tables have costs and types too."""
    found = (headings.find(cell) for row in _top(without_marks(table)) for cell in row.cells)
    return any(heading and heading.key in _RESULTS for heading in found)


def no_header(tables: list[Table], headings: Headings) -> InputError:
    """A slip in the only heading that matters is the likeliest cause, so that is looked for first."""
    rows = [(table, row) for table in tables for row in _top(without_marks(table))[:10]]
    for table, row in rows:
        for index, cell in row.filled():
            with located(table.place(row.line, index)):
                if headings.require(cell) is None:
                    headings.require_no_slip(cell, ())
    known = "claimed, best, worst, median, mean or sd, or n, r, lambda, mu or design"
    numeric = next((at for at, (_, row) in enumerate(rows) if not _has_no_number(row)), None)
    if numeric is None:
        return InputError(f"found no header and no number; give a table with a heading such as {known}")
    texts = [cell for _, row in rows[max(numeric - 1, 0) :] for cell in row.cells if cell and not looks_numeric(cell)]
    if not texts:
        return InputError(
            'found no header, only numbers; add one, or name each column, as in --column "column 2=claimed"'
        )
    # The headings of numbers that could be availabilities come first, whichever way the table runs.
    above, omissions = rows[max(numeric - 1, 0)][1], Omissions(headings)
    cells = [(index, row) for _, row in rows[numeric:] for index, cell in row.filled() if looks_numeric(cell)]
    likely: dict[str, str] = {}
    for at, row in cells:
        if above.cell(at) in texts and (number := omissions.suspect(above.cell(at), [row.cells[at]])):
            likely.setdefault(above.cell(at), headings.likely_meaning(above.cell(at), number))
    unknown = [text for text in dict.fromkeys([*likely, *texts]) if not headings.claiming(text)] or texts
    example = column_flag(unknown[0], likely[unknown[0]]) if unknown[0] in likely else "--column HEADING=claimed"
    return InputError(
        f"found no header, since none of {', '.join(map(shown, unknown[:_LISTED]))} is a known heading of a result; "
        f"say what each means, as in {example}, with {known}"
    )


def _forms(table: Table) -> Iterator[Table]:
    """As it stands; from right to left; and with each "n = [3 2 2]" that a program prints as a row."""
    yield table
    yield table.mirrored()

    def parted() -> Iterator[Row]:
        for row in table.rows():
            text = (", " if table.separator == "," else " ").join(filter(None, row.cells)).strip("{}") or "-"
            for piece in _NEXT_ASSIGNMENT.split(text):
                yield Row(row.line, [part.strip(" '") or "-" for part in re.split("(?<=.)[=:]", piece, maxsplit=1)])

    yield replace(table, rows=parted)


def _top(table: Table) -> list[Row]:
    rows = (Row(row.line, row.cells[:_TOP_CELLS]) for row in islice(table.rows(), _TOP_ROWS))
    return [row for row in rows if any(row.cells)]


def _has_no_number(row: Row) -> bool:
    return not any(map(looks_numeric, row.cells))
