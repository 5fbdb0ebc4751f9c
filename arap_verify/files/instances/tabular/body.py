"""The rows under a header that are no parts: totals, banners over groups of parts, and remarks."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import is_blank
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.tabular.blocks import Block
from arap_verify.files.instances.tabular.columns import Columns
from arap_verify.files.instances.tabular.headings import LIVES, is_quoted
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.worded_values import is_amount
from arap_verify.files.numbers import Notation
from arap_verify.files.printed import Printed
from arap_verify.files.spelling import squash
from arap_verify.files.tables import totals
from arap_verify.files.tables.directions import row_flag
from arap_verify.files.tables.table import Row, is_footnote
from arap_verify.files.tables.units import figure_and_unit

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


def is_lone(row: Row, columns: Columns) -> bool:
    """One cell of text, wherever it stands."""
    (index, cell), *others = row.filled()
    is_value = index in columns.of_subsystem or any(index in figures for figures in columns.types)
    return not others and not (is_value and is_amount(cell))


def remove_totals(block: Block, columns: Columns, notation: Notation, log: Log, *, by_name_only: bool) -> None:
    """A row of totals is known by its arithmetic, its place and its name together. In doubt the user is asked."""
    arithmetic = _Arithmetic(columns, notation)
    parts: list[Row] = []
    kept: list[Row] = []
    start = 0  # of the parts since the last banner or total
    lived = [at for at, row in enumerate(block.rows) if block.has_life(row) and not totals.hints_at_total(_label(row))]
    names = [index for index in (columns.subsystem, columns.type_name) if index is not None]
    unnamed = [row for row in block.rows if names and not is_lone(row, columns) and not any(map(row.cell, names))]
    for at, row in enumerate(block.rows):
        following = block.rows[at + 1] if at + 1 < len(block.rows) else None
        label, is_last = _label(row), not lived or at >= lived[-1]
        if is_lone(row, columns) and not totals.is_called_total(label):
            kept.append(row)
            start = len(parts)
            continue
        closes = is_last or not following or following.line > row.line + 1 or is_lone(following, columns)
        is_hinted = totals.hints_at_total(label) or row.line in block.table.sums
        is_hinted = is_hinted or (len(unnamed) <= 1 + len(kept) - len(parts) and row in unnamed and closes)
        is_total = False
        if _SUMMING.search(label) and not totals.is_called_total(label) and len(names) == 2 and row.cell(names[1]):
            is_hinted = False  # a total is of no model
        is_exempt = is_quoted(first := row.filled()[0][1]) or (by_name_only and not totals.hints_at_total(first))
        if not is_exempt and _is_no_part(row, at, block, log):
            continue
        if (is_hinted or closes or not at) and not is_exempt and not log.is_kept(block.table, row):
            spans = [parts[max(start, len(parts) - _SUBTOTAL_ROWS) :], parts if is_last else []]
            spans.append([block.rows[i] for i in lived if i] if not at else _last_subsystem(parts, columns))
            match = max(arithmetic.match(row, span, is_hinted=is_hinted) for span in spans)
            is_total = _is_total(block, row, match, log, is_hinted=is_hinted, closes=closes or not at)
        if is_total:
            start = len(parts)
        else:
            kept.append(row)
            parts.append(row)
    block.rows = kept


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


def _is_total(block: Block, row: Row, match: _Match, log: Log, *, is_hinted: bool, closes: bool) -> bool:
    label, place = _label(row), block.table.place(row.line)
    is_called, is_summed = totals.is_called_total(label), row.line in block.table.sums
    if is_hinted and not block.has_life(row):
        is_total, is_doubtful = is_called or is_summed or closes or bool(match.resources), False
    elif is_hinted:
        least_digits = _DOUBTFUL_DIGITS if _SUMMING.search(label) and not is_called else 1
        is_total = match.resources >= least_digits or (
            closes and (is_called or is_summed or (match.may_be_sum and match.life > least_digits))
        )
        is_doubtful = is_called or (
            closes and totals.hints_at_total(label) and (match.may_be_sum or not _SUMMING.search(label))
        )
    else:
        is_total = bool(match.resources and match.life) and match.resources + match.life >= _SURE_DIGITS
        is_doubtful = bool(match.resources and match.life) or match.resources >= _DOUBTFUL_DIGITS
    if is_total:
        log.skip(
            place, label, "it sums up other rows" if any(match[:2]) or is_summed else "a total, by its name and place"
        )
    elif is_doubtful:
        log.fault(
            f"{place}: {shown(label or row.text)} may sum up the rows above, or be a part; give "
            f"{row_flag(block.table, row, 'skip')} for the first, or "
            f"{row_flag(block.table, row, 'keep')} for the second"
        )
    elif match.resources and row is block.rows[-1]:
        flag = row_flag(block.table, row, "skip")
        log.warn(
            f"{place} is read as a part, though it uses as much as the rows above together; if a total, give {flag}"
        )
    return is_total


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

    def match(self, row: Row, span: Sequence[Row], *, is_hinted: bool) -> _Match:
        if len(span) < (1 if is_hinted and totals.is_called_total(_label(row)) else 2):
            return _Match()
        resources, life, may_be_sum = [], 0, True
        is_average = re.match("(?i)av|mean", _label(row)) is not None
        for index, heading in self._figures.items():
            if (figure := self._printed(row.cell(index))) and heading.key == "data":
                resources.append(self._digits(figure, span, index, (math.fsum, *[totals.mean] * is_average)))
                may_be_sum = may_be_sum and all(
                    float(self._printed(each.cell(index)) or 0) <= float(figure) for each in span
                )
            elif figure and heading.key in LIVES:
                life += self._digits(figure, span, index, _OF_A_LIFE[heading.key][: None if is_hinted else 1])
        return _Match(sum(resources) if all(resources) else 0, life, may_be_sum)

    def _digits(self, figure: Printed, span: Sequence[Row], index: int, aggregates: Sequence[totals.Aggregate]) -> int:
        """A sum may count each part once, or as often as a column of counts says."""
        values = [float(self._printed(row.cell(index)) or 0) for row in span]
        digits = totals.matching_digits(figure, values, aggregates)
        for counted in self._counts:
            weighted = [
                value * float(self._printed(row.cell(counted)) or 0) for value, row in zip(values, span, strict=True)
            ]
            digits = digits or totals.matching_digits(figure, weighted, [math.fsum])
        return digits

    def _printed(self, cell: str) -> Printed | None:
        with suppress(InputError):
            return self._notation.printed(figure_and_unit(cell)[0])
        return None


def remove_prose(block: Block, columns: Columns, log: Log, *, is_flat: bool) -> bool:
    """Takes out remarks and banners. A lone cell that stays names a subsystem, or a type.

    Returns whether such names stand over rows that name their types in the same column. In a table that
    ``is_flat``, each row is a subsystem.
    """
    rows, table = block.rows, block.table
    lone = [is_lone(row, columns) and not log.is_kept(table, row) for row in rows]
    has_captions = not is_flat and _has_captions(block, columns, lone)
    named_by = None if has_captions else columns.subsystem
    banners: dict[int, list[int]] = {}  # by the banner's place among the rows, the lines that it stands over
    kept, over = [], list[int]()
    for at, row in enumerate(rows):
        below = rows[at + 1] if at + 1 < len(rows) and not lone[at + 1] else None
        names_a_group = not is_flat and below is not None and (named_by is None or not below.cell(named_by))
        if lone[at] and below and not names_a_group and _is_banner(block, columns, at, lone):
            over = banners[at] = []
        elif lone[at] and _is_remark(row, rows[at - 1], names_a_group=names_a_group):
            log.set_aside(table, row, "a remark")
        else:
            kept.append(row)
            over.append(row.line)
    for at, lines in banners.items():
        log.set_aside(table, rows[at], "a banner", lines)
    if len(banners) > 1 and named_by is not None:
        _require_apart(block, named_by, list(banners.values()), log)
    block.rows = kept
    return has_captions


def _has_captions(block: Block, columns: Columns, lone: list[bool]) -> bool:
    if not block.lives or lone[:2] != [True, False]:
        return False
    if columns.subsystem is None:
        return True
    is_explicit = columns.names[columns.subsystem].key == "subsystem"
    is_typed = columns.type_name is not None and columns.names[columns.type_name].key != "label"
    return not is_explicit and not is_typed and bool(block.rows[1].cell(columns.subsystem))


def _is_banner(block: Block, columns: Columns, at: int, lone: list[bool]) -> bool:
    """Or else it is a subsystem whose figures are missing, which must not vanish."""
    row = block.rows[at]
    index, text = row.filled()[0]
    stands_out = (
        text.endswith(":")
        or text[0] in "-=*["
        or (
            text.isupper()
            and len(text) > 4
            and not all(each.cell(index).isupper() for each in block.rows[:50] if each.cell(index))
        )
    )
    is_a_pattern = lone[0] and not lone[1] and any(lone[2:])
    stands_out = stands_out or vocabulary.word_for("kind", squash(text).removesuffix("subsystems")) is not None
    is_no_name = index not in (columns.subsystem, columns.type_name)
    return not is_quoted(text) and (row.line in block.table.banners or stands_out or is_a_pattern or is_no_name)


def _is_remark(row: Row, above: Row, *, names_a_group: bool) -> bool:
    text = row.filled()[0][1]
    if text.startswith(("*", "†", "(")) or squash(text.split()[0]) in ("note", "notes", "nb"):
        return True
    is_apart = row.line > above.line + 1 and text.count(" ") >= 2 and not any(map(str.isdigit, text))
    return not names_a_group and not is_quoted(text) and (is_footnote(row) or is_apart or text.count(" ") > 5)


def _require_apart(block: Block, named_by: int, sections: Sequence[Sequence[int]], log: Log) -> None:
    """A pump under "Train A" and a pump under "Train B" are no choices for one subsystem."""
    name_at = {row.line: row.cell(named_by) for row in block.rows}
    seen: dict[str, int] = {}
    for number, lines in enumerate(sections):
        for line in lines:
            if name_at[line] and seen.setdefault(name_at[line], number) != number:
                log.fault(
                    f"{block.table.place(line)}: {shown(name_at[line])} stands under two banners; name the two apart"
                )
