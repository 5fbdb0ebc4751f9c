"""A table's columns, read as a whole: which are read, which belong together, which is the label, which are left."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from arap_verify.errors import InputError, shown
from arap_verify.files.claims.cell_kinds import looks_numeric
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import (
    AVAILABILITIES,
    CORNERS,
    LABELS,
    STATISTICS,
    UNIT_HEADINGS,
    VARIABLES,
)
from arap_verify.files.claims.layouts.column_roles import Fields, column_groups, identity, settle_resources
from arap_verify.files.claims.layouts.columns import Column, resolve
from arap_verify.files.claims.problems import Attribution
from arap_verify.files.claims.records import rough_value
from arap_verify.files.numbers import is_number
from arap_verify.files.spelling import REMARKS, squash

_MOST_FAULTS = 8
_OBJECTIVES = ("fitness", "fitnessvalue", "objective", "objectivevalue")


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
                heading, group_of[column.position] = resolve(column, headings)
                if heading:
                    known[column.position] = heading
    _add_subsystems(columns, known, group_of, headings)
    _add_continuations(columns, known, group_of, headings)
    _add_listed(columns, known, group_of, headings)
    _add_by_content(columns, known, headings, note)
    fields = {index: known[index] for index in sorted(known) if known[index].is_claiming}
    groups = column_groups(fields, group_of, headings)
    standings = headings.sort_problems(filter(None, groups))
    attributions = {name: Attribution(standing, name) for name, standing in standings.items()}
    samples = {column.position: column.samples for column in columns}
    for name, own in groups.items():
        groups[name] = settle_resources(_with_runs(own, samples) if headings.size > 1 else own, samples, note)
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


def _add_subsystems(columns: Sequence[Column], known: Fields, group_of: dict[int, str], headings: Headings) -> None:
    """Each subsystem may stand over its own n and r. Bare numbers there may as well be those of solutions."""
    listed = [index for index in known if headings.names_subsystem(group_of[index]) and not group_of[index].isdigit()]
    names = list(dict.fromkeys(group_of[index] for index in listed))
    has_vectors = any(looks_numeric(cell) and not is_number(cell) for at in listed for cell in columns[at].samples)
    are_claims = any(known[index].key in AVAILABILITIES for index in listed)
    if not listed or has_vectors or are_claims or any(each.key == "subsystem" for each in known.values()):
        return
    with suppress(InputError):
        owners = dict(zip(names, headings.subsystems(names), strict=True))
        for index in listed:
            if (heading := known.pop(index)).key in VARIABLES:  # a subsystem's own cost is not judged
                known[index] = heading._replace(subsystem=owners[group_of[index]])
            group_of[index] = ""


def _add_continuations(columns: Sequence[Column], known: Fields, group_of: dict[int, str], headings: Headings) -> None:
    """A vector's heading may be written once for several columns: at the first of them, or in the middle."""
    size = headings.size

    def is_free(index: int, heading: Heading) -> bool:
        if not 0 <= index < len(columns) or index in known:
            return False
        column = columns[index]
        return bool(column.samples) and (not column.levels or (column.is_spanned and column.text == heading.text))

    for index, heading in sorted(known.items()):
        if not heading.is_vector:
            continue
        wanted = len(headings.instance.resources) if heading.key == "slack" else size
        if heading.subsystem is not None and heading.last is not None:
            wanted = heading.last + 1 - heading.subsystem
        first = last = index
        if all(map(is_number, columns[index].samples)):
            while is_free(first - 1, heading) and not columns[first - 1].holds_text and first > 1:
                first -= 1
            while last - first + 1 < wanted and is_free(last + 1, heading):
                last += 1
            first = first if last - first + 1 == wanted else index
        else:  # a long vector is wrapped, and its bracket is still open
            while any(cell.endswith(",") or cell.count("(") > cell.count(")") for cell in columns[last].samples):
                if not is_free(last + 1, heading):
                    break
                last += 1
        for at in range(first, last + 1):
            known[at], group_of[at] = heading, group_of[index]


def _add_listed(columns: Sequence[Column], known: Fields, group_of: dict[int, str], headings: Headings) -> None:
    """Columns that are headed by the subsystems hold their parts. Beside a column of subsystems, they may be types."""
    is_by_subsystem = any(heading.key == "subsystem" for heading in known.values())
    groups: dict[str, list[Column]] = defaultdict(list)
    for column in columns:
        if column.levels and column.position not in known:
            groups[group_of.get(column.position, "")].append(column)
    for group, unknown in groups.items():
        listed = [column for column in unknown if headings.names_subsystem(column.levels[-1])]
        if is_by_subsystem and headings.has_catalogue:
            for column in unknown:
                if (name := column.levels[-1]).isdigit() or headings.type_names.find(name):
                    known[column.position] = Heading("components", column.text, of=name)
        elif len(listed) > 1:
            upper = headings.claiming(listed[0].levels[-2]) if len(listed[0].levels) > 1 else None
            with suppress(InputError):
                for column, i in zip(listed, headings.subsystems([each.levels[-1] for each in listed]), strict=True):
                    known[column.position] = (upper or Heading("design", ""))._replace(text=column.text, subsystem=i)
                    group_of[column.position] = group
    if is_by_subsystem:
        for index, heading in known.items():
            if heading.key in ("type", "design", "n") and heading.subsystem is not None and headings.has_catalogue:
                known[index] = Heading("components", heading.text, of=str(heading.subsystem + 1))
            elif heading.key == "label" and headings.has_catalogue and squash(heading.text) in ("design", "solution"):
                known[index] = heading._replace(key="design") if not columns[index].holds_text else heading


def _add_by_content(columns: Sequence[Column], known: Fields, headings: Headings, note: Callable[[str], None]) -> None:
    """A column of problems under any heading, and a program's objective where nothing else is its result."""
    has_result = any(each.key in (*AVAILABILITIES, "pair") or each.may_be_system for each in known.values())
    has_only_results = all(
        each.key in (*AVAILABILITIES, "pair", "label", "runs") or each.may_be_system for each in known.values()
    )
    for column in columns:
        heading = known.get(column.position)
        if heading and (heading.key != "label" or heading.is_told):
            continue
        # P1 and P2 are problems over mere results, and points where each has a cost or a design of its own.
        are_numbered = len(set(column.samples)) > 1 and all(map(headings.problems.is_numbered, column.samples))
        are_named = any(map(headings.problems.is_name, column.samples)) and squash(column.text) not in REMARKS
        if are_named or (are_numbered and has_only_results):
            known[column.position] = Heading("problem", column.text or column.name)
        elif not has_result and _is_objective(column):
            note(f"{shown(column.text)} is taken for the availability")
            known[column.position], has_result = Heading("claimed", column.text), True


def _holds_metrics(column: Column, known: Fields, headings: Headings) -> bool:
    if column.position in known or not any(each.key in (*STATISTICS, "pair") for each in known.values()):
        return False
    named = (headings.claiming(cell) for cell in column.samples)
    return squash(column.text) in CORNERS and any(
        each and (each.key == "claimed" or each.may_be_system) for each in named
    )


def _is_objective(column: Column) -> bool:
    """That of the one solution that a program ends with, which bears no penalty. In a list of them, some may."""
    if squash(column.text) not in _OBJECTIVES or len(column.samples) != 1:
        return False
    return 0.5 <= (rough_value(column.samples[0].strip("[]")) or 0) <= 1


def _with_runs(fields: Fields, samples: dict[int, list[str]]) -> Fields:
    """Beside statistics and no design, one number headed count is that of the runs."""
    variables = [index for index, heading in fields.items() if heading.key in VARIABLES]
    if len(variables) == 1 and any(heading.key in ("mean", "sd") for heading in fields.values()):
        heading = fields[index := variables[0]]
        if squash(heading.text) in ("count", "n") and all(map(is_number, samples[index])):
            return fields | {index: heading._replace(key="runs")}
    return fields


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
