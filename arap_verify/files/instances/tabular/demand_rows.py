"""A demand as a table writes it: in a cell, or as a small table of levels and their shares."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from arap_verify.files.cells import text_of
from arap_verify.files.instances.tabular.headings import split_heading
from arap_verify.files.instances.tabular.worded_values import is_amount
from arap_verify.files.instances.values import curve_pairs
from arap_verify.files.spelling import squash, words_of
from arap_verify.files.tables.table import Row, Table

_LEVELS = words_of("demand demandlevel level load loadlevel systemdemand")
_SHARES = words_of("share timeshare shareoftime fractionoftime probability duration hours hoursperyear days time")


class WrittenDemand(NamedTuple):
    """Cells that are not read until the unit of the capacities is known. One number has no ``shares``."""

    levels: tuple[str, ...]
    shares: tuple[str, ...]
    unit: str

    @classmethod
    def of(cls, cells: Sequence[str], unit: str) -> WrittenDemand:
        """Commas may have parted a curve into several cells."""
        if pairs := curve_pairs(" ".join(map(text_of, cells))):
            levels, shares = zip(*pairs, strict=True)
            return cls(levels, shares, unit)
        return cls(tuple(cells), (), unit)


def without_curves(table: Table, rows: list[Row]) -> tuple[list[Row], dict[str, WrittenDemand]]:
    """The other rows, and by its place each curve: a header of two cells, over rows of two numbers."""
    others: list[Row] = []
    curves: dict[str, WrittenDemand] = {}
    at = 0
    while at < len(rows):
        header, body = rows[at], []
        if columns := _curve_columns(header):
            for row in rows[at + 1 :]:
                if {index for index, cell in row.filled()} != set(columns) or not is_amount(row.cell(columns[0])):
                    break
                body.append(row)
        if columns and body:
            levels, shares = (tuple(row.cell(index) for row in body) for index in columns)
            curves[table.place(header.line)] = WrittenDemand(levels, shares, split_heading(header.cell(columns[0]))[1])
        else:
            others.append(header)
        at += 1 + len(body)
    return others, curves


def _curve_columns(row: Row) -> tuple[int, int] | None:
    """Those of the levels and of the shares, if the row heads a curve."""
    if len(cells := row.filled()) != 2 or any(len(cell) > 50 for _, cell in cells):
        return None
    for (level, first), (share, second) in (cells, cells[::-1]):
        if squash(split_heading(first)[0]) in _LEVELS and squash(split_heading(second)[0]) in _SHARES:
            return level, share
    return None
