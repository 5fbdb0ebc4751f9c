"""The one reader of claim files."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain, count, islice
from pathlib import Path
from typing import Any, NamedTuple

from arap_verify.errors import InputError, located, shown, suggestion
from arap_verify.files.bundled import FOLDER, locate
from arap_verify.files.claims.cell_kinds import looks_numeric
from arap_verify.files.claims.claim import Claim, Skipped, Unreadable
from arap_verify.files.claims.context.surroundings import Surroundings, attribution_by_title
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import FIGURES, RATES
from arap_verify.files.claims.layouts.finding import Reader, has_results, layout_of, no_header
from arap_verify.files.claims.layouts.json_claims import json_records
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.problems import MOST_COMPARED, Attribution, Standing, with_namesakes_doubted
from arap_verify.files.claims.records import Record
from arap_verify.files.claims.values.assembly import Assembler
from arap_verify.files.claims.values.improvements import with_comparisons
from arap_verify.files.numbers import Notation
from arap_verify.files.printed import Printed
from arap_verify.files.sources import Document, read_source
from arap_verify.files.tables.directions import Directions
from arap_verify.files.tables.table import Remark, Row, Table
from arap_verify.files.tables.units import figure_and_unit
from arap_verify.problem.instance import Instance
from arap_verify.reading import Reading


def read_claims(
    source: str | Path,
    instance: Instance,
    *,
    note: Callable[[str], None] | None = None,
    skipped: Callable[[Skipped], None] | None = None,
    columns: Mapping[str, str] | None = None,
    over: str | None = None,
    target: float | None = None,
    rows: Mapping[Any, str] | None = None,
    reading: Callable[[Reading], None] | None = None,
) -> Iterator[Claim | Unreadable]:
    """Yield the claims of a file or a bundled table, one at a time and in order.

    A claim that can't be read comes as an Unreadable, and the rest still follow.

    Args:
        source: A CSV, TSV, XLSX, JSON, LaTeX, HTML, Markdown or pasted text file, or a bundled table's name.
        instance: What the claims are about. It gives the subsystems, types and resources that headings may name.
        note: Told how a doubtful heading was read, and of whatever was left unread. Show it to the user.
        skipped: Told of each unread column, row or key, with whether it could hold an availability.
        columns: The meaning of headings that aren't known, such as ``{"Quality": "claimed"}``. A meaning is any known
            heading, or ``skip``, or ``only X`` to read just the claims that have X there. It may have a unit or
            a scale, as in ``cost (k$)`` or ``sd (×1e-5)``, and a scale always multiplies.
        over: The resource that a heading ``budget`` limits. By default it is cost, or else the first.
        target: The availability to reach, for claims that give none. Statistics above 1 are then amounts of ``over``.
        rows: ``skip`` or ``keep`` for a row, by its line or its first cell, as in ``{7: "skip", "Total": "keep"}``.
        reading: Told how the file was read, once the last claim has been yielded.

    Raises:
        InputError: During the iteration, for a fault of the whole file, such as having no claim, or of ``columns``.
    """
    headings = Headings(instance, Directions(columns, rows), over)
    with located(source):
        if (path := locate(source, ".csv")) is None:
            tables = sorted(path.stem for path in FOLDER.glob("*.csv"))
            raise InputError(f"no such file or bundled table; {suggestion(source, tables)}")
        omissions = Omissions(headings, note, skipped)
        assembler = Assembler(headings, omissions, None if target is None else Printed.exact(target))
        numbers = count(1)

        unattributed: set[str] = set()  # the places of claims that stand under no problem's name

        def claims(part: _Part) -> Iterator[tuple[Claim | Unreadable, object]]:
            notation = Notation(partial(_numbers, part.reader, headings))
            for record in part.reader(omissions):
                if isinstance(record, Unreadable):
                    next(numbers)
                    yield record, None
                elif own := _if_of_this_problem(record, part, instance, omissions):
                    number = next(numbers)
                    claim = assembler.claim(own, notation, f"claim {number}", part.surroundings)
                    if own.attribution is None and number <= MOST_COMPARED:
                        unattributed.add(claim.place)
                    yield claim, record.peers

        content = read_source(path, lambda cell: headings.find(cell) is not None)
        found = (claim for part in _parts(content, headings, omissions) for claim in with_comparisons(claims(part)))
        first = list(islice(found, MOST_COMPARED + 1))
        if len(first) <= MOST_COMPARED and not omissions.lists_runs:
            first = with_namesakes_doubted(first, unattributed)
        yield from chain(first, found)
        headings.directions.require_all_found()
        if next(numbers) == 1:
            raise _no_claim(instance, omissions)
        if reading:
            reading(omissions.reading(path.name))


class _Part(NamedTuple):
    """A document, a sheet or a table. ``attribution`` is what its name or its caption says of it."""

    reader: Reader
    surroundings: Surroundings | None = None
    attribution: Attribution | None = None


def _parts(content: Document | list[Table], headings: Headings, omissions: Omissions) -> Iterator[_Part]:
    """One for the document, or one for each sheet or table that holds claims."""
    if isinstance(content, Document):
        yield _Part(partial(json_records, content.content, headings))
        return
    wanted = []
    for table in content:
        if headings.told(_name(table)):
            omissions.omit(_place(table), "", "as --column says")
        else:
            wanted.append(_without_skipped_rows(table, headings.directions, omissions))
    has_claims = [len(wanted) > 1 and has_results(table, headings) for table in wanted]
    is_any = any(has_claims)
    layouts = [
        layout_of(table, headings) if has or not is_any else None for table, has in zip(wanted, has_claims, strict=True)
    ]
    if not any(layouts):
        raise no_header(wanted, headings)
    titles = [_title(table) for table, layout in zip(wanted, layouts, strict=True) if layout]
    standings = headings.sort_problems(titles)
    for table, layout in zip(wanted, layouts, strict=True):
        if layout is None:
            _report_unread(table, omissions)
            continue
        if table.hidden_rows:
            omissions.note(f"hidden rows are read like the others; the first is {table.place(table.hidden_rows[0])}")
        if table.caption.strip():
            omissions.title(table, Row(0, [table.caption.strip()]), f"the caption of {_place(table)}")
        attribution = attribution_by_title(_title(table), standings, headings) if standings else None
        yield _Part(layout.reader, Surroundings(layout, table, headings, omissions), attribution)


def _without_skipped_rows(table: Table, directions: Directions, omissions: Omissions) -> Table:
    def is_kept(row: Row) -> bool:
        if is_skipped := directions.of_row(table, row) == "skip":
            omissions.omit(table.place(row.line), row.text, "as --row says")
        return not is_skipped

    def remarks() -> Iterator[Remark]:
        return (remark for remark in table.remarks() if is_kept(Row(remark.line, [remark.text])))

    return replace(table, rows=lambda: filter(is_kept, table.rows()), remarks=remarks) if directions.rows else table


def _report_unread(table: Table, omissions: Omissions) -> None:
    name, place = _name(table), _place(table)
    if suspect := omissions.suspect(name, (cell for row in table.rows() for cell in row.cells if looks_numeric(cell))):
        omissions.skip([Skipped(heading=name, place=place, suspect=suspect, can_be_named=False)])
    elif table.hidden or any(table.rows()):
        omissions.note(f"{place} {'is hidden' if table.hidden else 'has no claims'}, and was not read")
        omissions.omit(place, "", "hidden" if table.hidden else "no claims")


def _if_of_this_problem(record: Record, part: _Part, instance: Instance, omissions: Omissions) -> Record | None:
    """The record, with a doubt if it may be of another problem. None if it is, or if it is struck out."""
    around = part.surroundings
    if around and around.is_struck_out(record):
        omissions.omit(record.locate(record.line, None), record.label or "", "struck out")
        return None
    attribution = record.attribution or (around and around.attribution(record)) or part.attribution
    if attribution is None:
        return record
    record = record._replace(attribution=attribution)
    if attribution.standing is Standing.OWN:
        return record
    if attribution.standing is Standing.OTHER:
        omissions.leave_out(attribution)
        return None
    return record._replace(doubts=(*record.doubts, attribution.doubt(instance)))


def _no_claim(instance: Instance, omissions: Omissions) -> InputError:
    if other := next(iter(omissions.other_problems), None):
        return InputError(
            f"there is no claim about {shown(instance.name)} in it; name the instance that its claims are about, "
            f"or add {other.flag} if {shown(other.name)} is this one"
        )
    return InputError("there is no claim in it; give each its own row under the header, or its own object")


def _name(table: Table) -> str:
    return table.sheet or table.name or ""


def _title(table: Table) -> str:
    return table.caption.strip() or _name(table)


def _place(table: Table) -> str:
    return _name(table) if table.sheet is None else f"the sheet {shown(table.sheet)}"


def _numbers(reader: Reader, headings: Headings) -> Iterator[str]:
    """The figures that tell the table's decimal mark. Counts and types are left out: "3,2" may be two of them."""
    for record in reader(Omissions(headings)):
        if isinstance(record, Record):
            for heading, value, _, _ in record.entries:
                if isinstance(value, str) and heading.key in (*FIGURES, *RATES):
                    yield figure_and_unit(value)[0]
