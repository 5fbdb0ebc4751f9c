"""From a table as its file holds it to one of the layouts that can be read, or to the reason why it is none."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import dropwhile, islice, takewhile
from typing import NamedTuple

from arap_verify.errors import InputError, listed, located, shown
from arap_verify.files.claims.cell_kinds import SPACES, holds_number, is_value, looks_numeric
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import (
    AVAILABILITIES,
    CORNERS,
    RATES,
    STATISTICS,
    STRATEGIES,
    VARIABLES,
)
from arap_verify.files.claims.layouts.claim_columns import claim_columns
from arap_verify.files.claims.layouts.claim_rows import claim_rows, under_header
from arap_verify.files.claims.layouts.subsystem_columns import subsystem_columns
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.plain_text.pasted import from_cells, from_lines, from_words
from arap_verify.files.claims.plain_text.printouts import from_assignments, from_prompts, is_printout
from arap_verify.files.claims.records import Records
from arap_verify.files.numbers import is_number
from arap_verify.files.spelling import squash
from arap_verify.files.tables.directions import column_flag
from arap_verify.files.tables.marks import without_marks
from arap_verify.files.tables.table import Row, Table, is_caption

Reader = Callable[[Omissions], Records]
# The header is looked for in this many filled rows, and in this many cells of each. More would only cost time.
_TOP_ROWS, _TOP_CELLS = 100, 200
_RESULTS = (*AVAILABILITIES, *RATES, "pair", "n", "design", "components")


class Layout(NamedTuple):
    """A table in the form that can be read. ``reader`` gives its records, as often as it is called.

    ``header_line`` is that of the headings, where they run across. All above it is a title, even with numbers in it.
    """

    table: Table
    reader: Reader
    header_line: int = 0


def _oriented(table: Table, top: list[Row], headings: Headings) -> Layout | None:
    """The layout of the table as it stands, by its ``top`` rows. None if its headings run neither across nor down."""
    header, across = _best_header(top, headings)
    column, down = _best_column(top, headings)
    if header and not _is_turned(top, header, across, column, down):
        if any(each.is_sure for each in across) or not _runs_leftwards(top, header, headings):
            return Layout(table, partial(claim_rows, table, header.line, headings), header.line)
        return None
    if not any(heading.is_sure or heading.text in ("R", "A") for heading in down):
        return None
    # Beside a mean, "count" may be that of the runs, unless there is one for each subsystem.
    is_summary = any(heading.key in ("mean", "sd") for heading in down) and not any(h.key in RATES for h in down)
    if any(_lists_counts(top, at, column, is_summary, headings) for at in range(len(top))):
        return Layout(table, partial(subsystem_columns, table, column, headings))
    return Layout(table, partial(claim_columns, table, column, headings))


def _best_header(top: list[Row], headings: Headings) -> tuple[Row | None, list[Heading]]:
    """The first line with the most headings and hardly a number. A title or a row of group names has fewer."""
    header, best, most = None, [], 0
    for row, below in zip(top, [*top[1:], None], strict=False):
        found = [heading for cell in row.cells if (heading := headings.claiming(cell))]
        known = sum(headings.find(cell) is not None for cell in row.cells)
        numbers = 0 if _numbers_subsystems(row, found, headings) else sum(map(looks_numeric, row.cells))
        (index, _), *others = row.filled()
        is_title = not others and below is not None and len(below.filled()) > 1 and not is_number(below.cell(index))
        are_strategies = len(others) > 1 and all(squash(cell) in STRATEGIES.keys() - {"n"} for _, cell in others)
        if len(found) > numbers and known > most and not is_title and not are_strategies:
            header, best, most = row, found, known
        elif most > 1 and not found and numbers:
            break
    return header, best


def _numbers_subsystems(row: Row, found: list[Heading], headings: Headings) -> bool:
    """Whether it is a header such as "W, R, 1, 2, 3". After one heading, these would be its values."""
    numbers = [cell for cell in row.cells if looks_numeric(cell)]
    has_other_headings = bool(found) and len(row.filled()) > len(numbers) + 1
    if not has_other_headings or any(heading.is_sure and heading.is_vector for heading in found):
        return False
    before = row.cells[: row.cells.index("1")] if "1" in row.cells else []
    return numbers == [str(i + 1) for i in range(headings.size)] and any(map(headings.claiming, before))


def _best_column(top: list[Row], headings: Headings) -> tuple[int, set[Heading]]:
    """The column with the most headings that have values to their right."""
    columns: dict[int, set[Heading]] = {}
    for row in top:
        for index, cell in row.filled()[:3]:
            if (heading := headings.claiming(cell)) and any(map(is_value, row.cells[index + 1 :])):
                columns.setdefault(index, set()).add(heading)
    return max(columns.items(), key=lambda item: (len(item[1]), item[0]), default=(0, set()))


def _is_turned(top: list[Row], header: Row, across: list[Heading], column: int, down: set[Heading]) -> bool:
    """Labels can look like headings ("A", "best"), so neither reading wins by default."""
    sure = [heading for heading in down if heading.is_sure]
    if not sure:
        return False
    # Method, Metric, Best, Mean: the metric says what the statistics of its row are of.
    has_statistics = any(heading.key in (*STATISTICS, "pair") for heading in across)
    has_names = len(header.filled()) > len(across) + 1 or any(row.cell(0) for row in top[-2:] if column)
    if has_statistics and has_names and all(each.may_be_claimed or each.key == "total" for each in sure):
        return False
    if squash(header.cell(column)) in CORNERS or all(heading.key in ("improvement", "budget") for heading in across):
        return True
    if any(heading.is_sure for heading in across):
        return len(down) > len(across) and any(heading.key in VARIABLES for heading in sure)
    return len(down) > len(across) or 2 * len(sure) > sum(row.line > header.line for row in top)


def _runs_leftwards(top: list[Row], header: Row, headings: Headings) -> bool:
    """Whether the header is only labels such as A and B, with the true headings down the last column."""
    cells = [row.filled()[-1][1] for row in top if row.line > header.line]
    last = [headings.claiming(cell) for cell in cells if not is_value(cell)]
    return 2 * sum(heading is not None and heading.is_sure for heading in last) > len(last)


def _lists_counts(top: list[Row], at: int, column: int, is_summary: bool, headings: Headings) -> bool:
    """Whether a row gives each subsystem's count or type. Under a heading written once, they are each claim's."""
    row, heading = top[at], headings.find(top[at].cell(column))
    if not heading or heading.key not in ("n", "type", "design", "active") or heading.subsystem is not None:
        return False
    values = [cell for cell in row.cells[column + 1 :] if cell]
    least = 2 if heading.key == "n" and not is_summary else headings.size
    if len(values) < least or 2 * sum(map(is_number, values)) < len(values):
        return False
    goes_on = any(
        other.cell(column) in ("", heading.text) and all(map(is_number, filter(None, other.cells[column + 1 :])))
        for other in top[at + 1 : at + 2]
    )
    goes_on = goes_on or (at > 0 and top[at - 1].cell(column) == heading.text)
    return headings.size > 1 and not goes_on


def layout_of(table: Table, headings: Headings) -> Layout | None:
    """Tries the table as a printout, as it stands, and from right to left, until it has headings of a claim.

    None where it has none, and the user has named none of its columns.
    """
    table = without_marks(table)
    if table.separator and all(len(row.filled()) == 1 or not looks_numeric(row.cells[-1]) for row in _top(table)):
        for gather in (from_prompts, from_lines):
            if (gathered := gather(table)) and (layout := _oriented(gathered, _top(gathered), headings)):
                return layout
    if table.separator and is_printout(table, _top(table), headings):
        printout = from_assignments(table)
        if layout := _oriented(printout, _top(printout), headings):
            return layout
    if table.separator in SPACES:
        table = from_words(table, headings) if table.separator == " " else from_cells(table)
    for form in (table, table.mirrored(), from_assignments(table)):
        if layout := _oriented(form, _top(form), headings):
            return layout
    header = [*takewhile(_has_no_number, _top(table))][-1:]
    if header and _assume_benchmarks(header[0], headings) and (layout := _oriented(table, _top(table), headings)):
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
    above, width = rows[max(numeric - 1, 0)][1], len(rows[numeric][1].filled())
    named = [row for _, row in rows[max(numeric - 1, 0) :] if not _is_title(row, width)]
    texts = [cell for row in named for cell in row.cells if cell and not is_value(cell)]
    if not texts:
        return InputError(
            'found no header, only numbers; add one, or name each column, as in --column "column 2=claimed"'
        )
    # The headings of numbers that could be availabilities come first, whichever way the table runs.
    omissions = Omissions(headings)
    cells = [(index, row) for _, row in rows[numeric:] for index, cell in row.filled() if holds_number(cell)]
    likely: dict[str, str] = {}
    for at, row in cells:
        name = above.cell(at) if above.cell(at) in texts else rows[numeric][0].column_name(at)
        if number := omissions.suspect(name, [row.cells[at]]):
            likely.setdefault(name, headings.likely_meaning(name, number))
    unknown = [text for text in dict.fromkeys([*likely, *texts]) if text in texts and not headings.claiming(text)]
    unknown = unknown or texts
    example = column_flag(*next(iter(likely.items()))) if likely else "--column HEADING=claimed"
    return InputError(
        f"found no header, since none of {listed([*map(shown, unknown)])} is a known heading of a result; "
        f"say what each means, as in {example}, with {known}"
    )


def _is_title(row: Row, width: int) -> bool:
    """``width`` is that of the rows of figures."""
    (_, first), *others = row.filled()
    return is_caption(first) or (width > 1 and all(cell == first for _, cell in others))


def _top(table: Table) -> list[Row]:
    rows = (Row(row.line, row.cells[:_TOP_CELLS]) for row in islice(table.rows(), _TOP_ROWS))
    return [row for row in rows if any(row.cells)]


def _has_no_number(row: Row) -> bool:
    return not any(map(holds_number, row.cells))
