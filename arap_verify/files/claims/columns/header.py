"""A table's columns, read as a whole: which are read, which belong together, which is the label, which are left."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from arap_verify.errors import InputError, shown
from arap_verify.files.claims.columns.levels import Column
from arap_verify.files.claims.columns.meanings import (
    add_by_content,
    add_continuations,
    add_subsystem_groups,
    add_subsystem_headings,
    column_meaning,
)
from arap_verify.files.claims.columns.roles import Fields, column_groups, identity, settle_resources, with_runs
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import CORNERS, LABELS, STATISTICS, UNIT_HEADINGS
from arap_verify.files.claims.problems import Attribution
from arap_verify.files.spelling import REMARKS, squash

_MOST_FAULTS = 8  # that one message lists


@dataclass
class Header:
    """Columns go by their index. A row holds a claim for each of ``groups``; where it holds one, its name is empty.

    ``metric`` is a column that says what each row's statistics are of.
    """

    groups: dict[str, Fields]
    fields: Fields
    label: int | None
    subsystem: int | None
    problems: Fields
    unread: list[Column]
    attributions: dict[str, Attribution]
    metric: int | None


def read_header(
    columns: Sequence[Column], headings: Headings, locate: Callable[[int], str], note: Callable[[str], None]
) -> Header:
    """Raises one InputError for all the headings that are wrong."""
    faults: dict[int, str] = {}

    @contextmanager
    def checking(column: Column) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            faults.setdefault(column.position, str(error))

    known: Fields = {}
    group_of: dict[int, str] = {}
    for before, column in zip([None, *columns], columns, strict=False):
        if not (before and column.is_spanned and before.levels == column.levels):
            with checking(column):
                heading, group_of[column.position] = column_meaning(column, headings)
                if heading:
                    known[column.position] = heading
    add_subsystem_groups(columns, known, group_of, headings)
    add_continuations(columns, known, group_of, headings)
    add_subsystem_headings(columns, known, group_of, headings)
    add_by_content(columns, known, headings, note)
    fields = {index: known[index] for index in sorted(known) if known[index].is_claiming}
    groups = column_groups(fields, group_of, headings)
    standings = headings.sort_problems(filter(None, groups))
    attributions = {name: Attribution(standing, name) for name, standing in standings.items()}
    samples = {column.position: column.samples for column in columns}
    for name, own in groups.items():
        groups[name] = settle_resources(with_runs(own, samples) if headings.size > 1 else own, samples, note)
        faults |= _repeats(groups[name], locate)
    faults |= _repeats({index: heading for index, heading in known.items() if heading.key == "subsystem"}, locate)
    for column in columns:
        with checking(column):
            if column.position in known:
                headings.require_in_range(known[column.position])
            elif column.levels:
                headings.require_no_slip(column.levels[-1], known.values())
    if faults:
        listed = [f"{locate(index)}: {faults[index]}" for index in sorted(faults)[:_MOST_FAULTS]]
        more = f". There are {len(faults) - _MOST_FAULTS:,} more faults" if len(faults) > _MOST_FAULTS else ""
        raise InputError(". Also ".join(listed) + more)
    fields = dict(sorted(item for own in groups.values() for item in own.items()))
    subsystem = next((index for index, heading in known.items() if heading.key == "subsystem"), None)
    problems = {index: heading for index, heading in known.items() if heading.key == "problem"}
    label = _label(columns, known, min(fields, default=0))
    metric = next((column.position for column in columns if _holds_metrics(column, known, headings)), None)
    used = {label, subsystem, metric, *problems, *fields}
    unread = [column for column in columns if column.position not in used and (column.levels or column.samples)]
    return Header(groups, fields, label, subsystem, problems, unread, attributions, metric)


def _holds_metrics(column: Column, known: Fields, headings: Headings) -> bool:
    if column.position in known or not any(each.key in (*STATISTICS, "pair") for each in known.values()):
        return False
    named = (headings.claiming(cell) for cell in column.samples)
    return squash(column.text) in CORNERS and any(each and each.may_be_claimed for each in named)


def _repeats(fields: Fields, locate: Callable[[int], str]) -> dict[int, str]:
    seen: dict[tuple[object, ...], int] = {}
    faults = {}
    for index, heading in fields.items():
        first = seen.setdefault(identity(heading), index)
        continues = heading.is_vector and fields.get(index - 1) == heading
        if first != index and not continues and heading.key != "improvement":
            faults[index] = (
                f"{shown(heading.text)} repeats {shown(fields[first].text)} ({locate(first)}); "
                "keep one, or put the name of each claim in a row above its columns"
            )
    return faults


def _label(columns: Sequence[Column], known: Fields, first: int) -> int | None:
    """With no heading for it, it is the first column of text, or the corner that papers leave empty."""
    ranked = [(_precedence(heading), index) for index, heading in known.items() if heading.key == "label"]
    if ranked:
        return min(ranked)[1]
    free = [column for column in columns if column.position not in known and column.samples]
    texts = [column for column in free if column.holds_text and squash(column.text) not in (*REMARKS, *UNIT_HEADINGS)]
    corners = [column for column in free if not column.levels and column.position < first]
    names = [column for column in corners if all(cell.isdigit() for cell in column.samples)]
    return next((column.position for column in (*[c for c in texts if c in corners], *texts, *names)), None)


def _precedence(heading: Heading) -> int:
    ranks = (rank for rank, word in enumerate(LABELS) if word in squash(heading.text))
    return -1 if heading.is_told else next(ranks, len(LABELS))
