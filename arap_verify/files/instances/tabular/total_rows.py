"""Rows of figures that are no parts. A total is known by its arithmetic, its place and its name together."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import is_blank
from arap_verify.files.instances.tabular.banners import is_lone
from arap_verify.files.instances.tabular.blocks import Block
from arap_verify.files.instances.tabular.columns import Columns
from arap_verify.files.instances.tabular.headings import LIVES, is_quoted
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.worded_values import is_amount
from arap_verify.files.numbers import Notation
from arap_verify.files.printed import Printed
from arap_verify.files.tables import totals
from arap_verify.files.tables.directions import row_flag
from arap_verify.files.tables.table import Row
from arap_verify.files.tables.units import figure_and_unit

# How a total may sum up each kind of life. The first is that of a series, and the only one tried for a part's name.
_OF_A_LIFE: dict[str, tuple[totals.Aggregate, ...]] = {
    "mttf": (totals.harmonic_sum, math.fsum, totals.mean),
    "failure_rate": (math.fsum, totals.mean),
    "unreliability": (math.fsum, totals.mean),
    "reliability": (math.prod, math.fsum, totals.mean),
    "availability": (math.prod, totals.mean),
}
# So many matching digits are a chance of about one in a thousand, and one in a hundred thousand.
_DOUBTFUL_DIGITS, _SURE_DIGITS = 3, 5
_SUMMING = re.compile(r"\w \b(?:total|sum)$", re.IGNORECASE)  # as a part may be called: "Flow total"
_NO_PART = re.compile(r"e\.g\.|(?:example|sample|target|requirement|benchmark|baseline)s?(?: ?[:(]|$)", re.IGNORECASE)
_SUBTOTAL_ROWS = 1_000  # a subtotal is sought over no more rows than this, which keeps the work linear


class _Match(NamedTuple):
    """The significant digits that sum up the rows above: of all the resources together, and of the life.

    It ``may_be_sum`` unless it uses less of something than one of those rows does.
    """

    resources: int = 0
    life: int = 0
    may_be_sum: bool = False


class _Signs(NamedTuple):
    """What speaks for a total besides its arithmetic.

    ``name`` is "total", "hint" (as in "Overall"), "part" (a hint that a part's name may have too), "none" for a row
    with no name among rows that have one, or "other". A row ``closes`` if it is at an end of the table or of a group.
    """

    name: str
    closes: bool
    has_sum_formula: bool


def remove_totals(block: Block, columns: Columns, notation: Notation, log: Log, *, by_name_only: bool) -> None:
    """In doubt the user is asked. ``by_name_only`` is for a table that was written as an instance."""
    rows, arithmetic = block.rows, _Arithmetic(columns, notation)
    with_life = [at for at, row in enumerate(rows) if block.has_life(row) and not totals.hints_at_total(_label(row))]
    unnamed = _unnamed_lines(block, columns)
    kept: list[Row] = []
    parts: list[Row] = []
    start = 0  # among the parts, of those since the last banner or total
    for at, row in enumerate(rows):
        if is_lone(row, columns) and not totals.is_called_total(_label(row)):
            kept.append(row)
            start = len(parts)
            continue
        first, is_last = row.filled()[0][1], not with_life or at >= with_life[-1]
        is_exempt = is_quoted(first) or log.is_kept(block.table, row)
        is_exempt = is_exempt or (by_name_only and not totals.hints_at_total(first))
        is_before_a_gap = at + 1 < len(rows) and (rows[at + 1].line > row.line + 1 or is_lone(rows[at + 1], columns))
        name = "none" if row.line in unnamed else _kind_of_name(row, columns)
        signs = _Signs(name, is_last or is_before_a_gap or not at, row.line in block.table.sums)
        if not is_exempt and _is_no_part(row, at, block, log):
            continue
        if not is_exempt and (signs.closes or signs.has_sum_formula or name != "other"):
            since_a_break = parts[max(start, len(parts) - _SUBTOTAL_ROWS) :]
            # A total in the first row can only be of the rows below it.
            group = _last_subsystem(parts, columns) if at else [rows[later] for later in with_life if later]
            spans = (since_a_break, parts if is_last else [], group)
            match = max(arithmetic.match(row, span, name) for span in spans)
            if _is_total(block, row, match, signs, log):
                start = len(parts)
                continue
        kept.append(row)
        parts.append(row)
    block.rows = kept


def _unnamed_lines(block: Block, columns: Columns) -> set[int]:
    """The rows with no name, unless there are so many that they must be further types of the subsystem above."""
    names = [index for index in (columns.subsystem, columns.type_name) if index is not None]
    banners = {row.line for row in block.rows if is_lone(row, columns)}
    lines = {row.line for row in block.rows if names and not any(map(row.cell, names))} - banners
    return lines if len(lines) <= 1 + len(banners) else set()


def _kind_of_name(row: Row, columns: Columns) -> str:
    if totals.is_called_total(label := _label(row)):
        return "total"
    if _SUMMING.search(label):
        has_a_model = columns.subsystem is not None and columns.type_name is not None and row.cell(columns.type_name)
        return "other" if has_a_model else "part"
    return "hint" if totals.hints_at_total(label) else "other"


def _is_no_part(row: Row, at: int, block: Block, log: Log) -> bool:
    """A first row that numbers the columns is skipped, and a form's sample row must be settled by the user."""
    if log.is_kept(block.table, row):
        return False
    numbers = [cell.strip("()") for _, cell in row.filled()]
    if not at and len(numbers) > 3 and numbers == [str(n + 1) for n in range(len(numbers))]:
        log.skip(block.table.place(row.line), row.text, "it numbers the columns")
        return True
    if _NO_PART.match(numbers[0]):
        flags = f"{row_flag(block.table, row, 'skip')} or {row_flag(block.table, row, 'keep')}"
        log.fault(f"{block.table.place(row.line)}: {shown(numbers[0])} may be no part of the system; give {flags}")
    return False


def _is_total(block: Block, row: Row, match: _Match, signs: _Signs, log: Log) -> bool:
    place, label = block.table.place(row.line), _label(row)
    skip, keep = (row_flag(block.table, row, word) for word in ("skip", "keep"))
    verdict = _verdict(match, signs, has_life=block.has_life(row))
    if verdict == "total":
        is_summed = match.resources or match.life or signs.has_sum_formula
        log.skip(place, label, "it sums up other rows" if is_summed else "a total, by its name and place")
    elif verdict == "doubtful":
        log.fault(
            f"{place}: {shown(label or row.text)} may sum up the rows above, or be a part; give {skip} for the first, "
            f"or {keep} for the second"
        )
    elif match.resources and row is block.rows[-1]:
        log.warn(f"{place} is read as a part, though it uses as much as those above together; if a total, give {skip}")
    return verdict == "total"


def _verdict(match: _Match, signs: _Signs, *, has_life: bool) -> str:
    """One of "total", "doubtful" and "part". The less the name says, the more digits must match."""
    name, closes, has_sum_formula = signs
    digits = match.resources + match.life if match.resources else 0
    if has_sum_formula and (closes or name != "other"):
        return "total"
    if not has_life:  # it can't be a part, but it may be one whose life is missing
        is_total = name == "total" or (name != "other" and digits) or (name in ("hint", "part") and closes)
        return "total" if is_total else "part"
    if name == "total":
        return "total" if digits or closes else "doubtful"
    if name == "hint":
        if digits or (closes and match.may_be_sum and match.life > 1):
            return "total"
        return "doubtful" if closes else "part"
    if name in ("part", "none") and digits >= _DOUBTFUL_DIGITS:
        return "total"
    if match.resources and match.life:
        return "total" if digits >= _SURE_DIGITS else "doubtful"
    is_doubtful = digits >= _DOUBTFUL_DIGITS or (name == "none" and digits) or (name == "part" and match.may_be_sum)
    return "doubtful" if is_doubtful and closes else "part"


def _label(row: Row) -> str:
    """The row's first text, or the one that calls it a total."""
    texts = [cell for cell in row.cells[:4] if cell and not is_blank(cell) and not is_amount(cell)]
    return next(filter(totals.is_called_total, texts[:2]), texts[0]) if texts else ""


def _last_subsystem(parts: Sequence[Row], columns: Columns) -> list[Row]:
    rows: list[Row] = []
    names: set[str] = set()
    for row in reversed(parts[-_SUBTOTAL_ROWS:] if columns.subsystem is not None else ()):
        names |= {row.cell(columns.subsystem or 0)} - {""}
        if len(names) > 1:
            break
        rows.append(row)
    return rows


class _Arithmetic:
    def __init__(self, columns: Columns, notation: Notation) -> None:
        self._figures, self._notation = columns.figures(), notation
        self._counts = [index for index, heading in columns.of_subsystem.items() if heading.key == "count"]

    def match(self, row: Row, span: Sequence[Row], name: str) -> _Match:
        if len(span) < (1 if name == "total" else 2):
            return _Match()
        resources, life, may_be_sum = [], 0, True
        of_resources: list[totals.Aggregate] = [math.fsum]
        if re.match("(?i)av|mean", _label(row)):
            of_resources.append(totals.mean)
        for index, heading in self._figures.items():
            if (figure := self._printed(row.cell(index))) and heading.key == "data":
                resources.append(self._digits(figure, span, index, of_resources))
                may_be_sum = may_be_sum and max(self._column(span, index)) <= float(figure)
            elif figure and heading.key in LIVES:
                aggregates = _OF_A_LIFE.get(heading.key, (math.fsum, totals.mean))
                life += self._digits(figure, span, index, aggregates[:1] if name in ("other", "part") else aggregates)
        return _Match(sum(resources) if all(resources) else 0, life, may_be_sum)

    def _digits(self, figure: Printed, span: Sequence[Row], index: int, aggregates: Sequence[totals.Aggregate]) -> int:
        """A sum may count each part once, or as often as a column of counts says."""
        values = self._column(span, index)
        digits = totals.matching_digits(figure, values, aggregates)
        for counted in self._counts:
            weighted = [value * count for value, count in zip(values, self._column(span, counted), strict=True)]
            digits = digits or totals.matching_digits(figure, weighted, [math.fsum])
        return digits

    def _column(self, span: Sequence[Row], index: int) -> list[float]:
        return [float(self._printed(row.cell(index)) or 0) for row in span]

    def _printed(self, cell: str) -> Printed | None:
        with suppress(InputError):
            return self._notation.printed(figure_and_unit(cell)[0])
        return None
