"""Rows of sums or averages, which are no claims."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.vocabulary import FIGURES, SETTINGS, is_effort
from arap_verify.files.claims.records import rough_figure, rough_value
from arap_verify.files.tables.table import Row, Table
from arap_verify.files.tables.totals import hints_at_total, is_called_total, matching_digits, mean

_MOST_TRIED = 200  # rows whose arithmetic is tried, so that a long table of "mean 1", "mean 2" stays linear
_COMPARES = re.compile(r"sd|std\.?(?: ?dev)?|standard deviation|difference|(?:upper|lower) bound", re.IGNORECASE)


class Total(NamedTuple):
    """Why a row is taken for one. It ``is_sure`` if it can't be a claim that happens to look so."""

    reason: str
    is_sure: bool


class Totals:
    """Is given each row of claims in turn, and knows a row of sums or averages by them."""

    def __init__(self, table: Table, fields: Mapping[int, Heading], label: int | None) -> None:
        self._table, self._label = table, label
        self._results = [index for index, each in fields.items() if each.key in FIGURES or each.may_be_system]
        self._settings = [index for index in self._results if fields[index].key in SETTINGS]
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
            # One figure may be the sum of two others by chance, so it takes a third row or a second column.
            if is_hinted or (sums and (len(rows) > 2 or sums > 1)):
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
                # Among values that lie within that margin on either side, any one would pass for their mean.
                means += max(values, default=0) - min(values, default=0) > 2 * loose.unit
            elif index not in self._settings or float(figure) not in values:
                misses += 1
        return sums, means, misses


def _is_of_effort(label: str) -> bool:
    return len(label) < 20 and not label[-1:].isdigit() and is_effort(label) and is_effort(label.split()[0])
