"""Rows that belong together: those that share a name which is written once, and those that a row of totals sums up."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from arap_verify.errors import shown
from arap_verify.files.claims.claim import Doubt
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.vocabulary import FIGURES, is_effort
from arap_verify.files.claims.layouts.pasted_words import names_in
from arap_verify.files.claims.records import rough_figure, rough_value
from arap_verify.files.tables.directions import row_flag
from arap_verify.files.tables.table import Row, Table
from arap_verify.files.tables.totals import hints_at_total, is_called_total, matching_digits, mean

_MOST_TRIED = 200  # rows whose arithmetic is tried, so that a long table of "mean 1", "mean 2" stays linear
_CONVINCING_DIGITS = 3
_LONGEST_NAME = 8  # words
_COMPARES = re.compile(r"sd|std\.?(?: ?dev)?|standard deviation|difference|(?:upper|lower) bound", re.IGNORECASE)


def spread_down(written: Sequence[str], labels: Sequence[str]) -> list[str | None]:
    """Each row's value, where a group of rows has it once: at its top, or halfway down. None where it can't be told."""
    named = [at for at, cell in enumerate(written) if cell]
    if not named:
        return list(written)
    # The same labels in each group, as when every method is run on every problem, show where the groups part.
    size = len(written) // len(named)
    is_regular = size > 1 and all(labels) and list(labels) == list(labels[:size]) * len(named)
    if is_regular and [at // size for at in named] == list(range(len(named))):
        return [written[at] for at in named for _ in range(size)]
    spread: list[str | None] = []
    above = written[named[0]]
    for at, cell in enumerate(written):
        above = cell or above
        spread.append(above if cell or named[0] == 0 or not named[0] < at < named[-1] else None)
    return spread


def doubts_of_labels(
    table: Table, rows: Sequence[Row], problems: Sequence[str], labels: Sequence[str]
) -> dict[int, Doubt]:
    """By line. In pasted text, "Hydraulic GA" may be one label, or start the rows of a problem that isn't known."""
    uses = Counter(labels)
    doubts: dict[int, Doubt] = {}
    cause = reach = ""
    for row, problem, label in zip(rows, problems, labels, strict=True):
        words = label.split()
        ends_as_another = any(" ".join(words[start:]) in uses for start in range(1, min(len(words), _LONGEST_NAME)))
        has_two_names = sum(name[0].isalpha() for name in names_in(words)) > 1
        if problem:
            cause = ""
        elif uses[label] == 1 and (ends_as_another or has_two_names):
            cause = f"{shown(label)} ({table.place(row.line)}) may start with the name of another problem"
            reach = "verdict" if ends_as_another else "refutation"
        if cause:
            fixes = (
                f"add {row_flag(table, row, 'keep')} if this row is of this one, or else {row_flag(table, row, 'skip')}"
            )
            doubts[row.line] = Doubt(f"{cause}; {fixes}", reach)
    return doubts


class Total(NamedTuple):
    """Why a row is taken for one. It ``is_sure`` if it can't be a claim that happens to look so."""

    reason: str
    is_sure: bool


class Totals:
    """Is given each row of claims in turn, and knows a row of sums or averages by them."""

    def __init__(self, table: Table, fields: Mapping[int, Heading], label: int | None) -> None:
        self._table, self._label = table, label
        self._results = [index for index, each in fields.items() if each.key in FIGURES or each.may_be_system]
        self._settings = [index for index in self._results if fields[index].key in ("budget", "runs", "target")]
        self._has_budgets = any(each.key == "budget" for each in fields.values())
        self._rows: list[Row] = []
        self._group_start = self._tried = 0

    def add(self, row: Row) -> None:
        self._rows.append(row)

    def found_in(self, row: Row, *, is_last: bool) -> Total | None:
        index, first = next((index, cell) for index, cell in enumerate(row.cells) if cell)
        label = first if self._label is None else row.cell(self._label)
        is_hinted = hints_at_total(first) or hints_at_total(label) or row.line in self._table.sums
        found = None
        if (is_hinted or is_last) and self._tried < _MOST_TRIED:
            self._tried += 1
            found = self._by_arithmetic(row, is_hinted=is_hinted)
        if not found and self._rows and (_COMPARES.fullmatch(label.strip(" .:")) or _is_of_effort(label)):
            found = Total("it compares the claims, and is none", is_sure=True)
        is_average = self._has_budgets and index != self._label and hints_at_total(first)
        if not found and (is_average or is_called_total(first) or is_called_total(label)):
            found = Total("called a total, though its figures are not those of the rows above", is_sure=False)
        if found:
            self._group_start = len(self._rows)
        return found

    def _by_arithmetic(self, row: Row, *, is_hinted: bool) -> Total | None:
        for rows in (self._rows[self._group_start :], self._rows):
            sums, means, misses = self._matches(row, rows) if len(rows) > 1 else (0, 0, 1)
            if misses or not sums + means:
                continue
            if is_hinted or (sums and len(rows) + sums > _CONVINCING_DIGITS):
                return Total(f"the {'sums' if sums else 'averages'} of the rows above", is_sure=True)
            # One claim may well lie midway among its rivals, but hardly in several columns.
            if means > 1 and len(rows) > 2:
                return Total("the averages of the rows above, it seems", is_sure=False)
        return None

    def _matches(self, row: Row, rows: Sequence[Row]) -> tuple[int, int, int]:
        """How many of its figures are sums, how many are means of values that differ, and how many are neither."""
        sums = means = misses = 0
        for index in self._results:
            if (figure := rough_figure(row.cell(index))) is None:
                continue
            values = [value for above in rows if (value := rough_value(above.cell(index))) is not None]
            # The average may be that of the values before they were rounded.
            loose = figure._replace(unit=2 * figure.unit)
            if len(values) > 1 and matching_digits(loose, values, [math.fsum]):
                sums += 1
            elif matching_digits(loose, values, [mean]) or not (figure.value or any(values)):
                means += max(values, default=0) - min(values, default=0) > 4 * figure.unit
            elif index not in self._settings or float(figure) not in values:
                misses += 1
        return sums, means, misses


def _is_of_effort(label: str) -> bool:
    return len(label) < 20 and not label[-1:].isdigit() and is_effort(label) and is_effort(label.split()[0])
