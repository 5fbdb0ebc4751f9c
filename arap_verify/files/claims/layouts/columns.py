"""The columns of a table: the headings that stand over each, on one level or several, and what they come to."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from arap_verify.files.cells import Spanned, is_blank
from arap_verify.files.claims.cell_kinds import is_unit_alone, is_value, looks_numeric
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import (
    AVAILABILITIES,
    SETTINGS,
    STATISTICS,
    STRATEGIES,
    UNIT_HEADINGS,
    is_effort,
)
from arap_verify.files.claims.records import Entry
from arap_verify.files.numbers import is_number, without_numpy
from arap_verify.files.spelling import split_unit, squash
from arap_verify.files.tables.table import Row, Table
from arap_verify.files.tables.units import unit_of

_OVER_NAMES = (*AVAILABILITIES, "r", "pair", "improvement", "total", "skip")
_ASSIGNMENT = re.compile(r"([^=:]+?) *(?:[=:≤]|<=) *([^=:]+)")


class Column(NamedTuple):
    """``levels`` are its headings from the top down, and ``samples`` its first filled cells.

    ``name`` is what ``--column`` knows it by where it has no heading, as in ``column 3``.
    """

    position: int
    levels: tuple[str, ...]
    samples: list[str]
    name: str
    is_spanned: bool = False

    @property
    def text(self) -> str:
        return " ".join(self.levels)

    @property
    def holds_text(self) -> bool:
        """A citation such as [12] is text."""
        values = [cell for cell in self.samples if is_value(cell) and not re.fullmatch(r"\[[0-9]+\]", cell)]
        return 2 * len(values) < len(self.samples)


def columns_under(table: Table, header: Sequence[Row], body: Sequence[Row], headings: Headings) -> list[Column]:
    """An upper heading holds for the columns to its right, until the next. ``body`` is the first rows below."""
    columns, carried = [], [""] * len(header)
    width = max((len(row.cells) for row in (*header, *body)), default=0)
    while table.separator and headings.told(table.column_name(width)):  # later rows may be longer than the header
        width += 1
    for index in range(width):
        cells = [row.cell(index) for row in header]
        for level, cell in enumerate(cells[:-1]):
            has_lower = any(lower and lower != cell for lower in cells[level + 1 :])
            if cell:
                # A span has said where it ends, and a heading with none below it stands for one column.
                carried[level:] = [cell if has_lower and not isinstance(cell, Spanned) else ""] + [""] * len(cells)
            elif has_lower:
                cells[level] = carried[level]
        samples = [cell for row in body if not is_blank(cell := row.cell(index))]
        levels = tuple(dict.fromkeys(filter(None, cells)))
        is_spanned = bool(levels) and all(isinstance(cell, Spanned) for cell in cells if cell)
        name = table.column_name(index)
        columns.append(Column(index, levels, samples, name, is_spanned))
    return columns


def is_upper_level(row: Row, below: Row, headings: Headings) -> bool:
    """Whether it names groups of the columns below it, and is no title."""
    (first, corner), *others = filled = row.filled()
    if any(len(cell.split()) > 6 for _, cell in filled) or is_title_with_unit(row):
        return False
    if numbers := {cell for _, cell in filled if looks_numeric(cell)}:
        return (
            len(numbers) > 1 and (heading := headings.find(corner)) is not None and heading.key in ("budget", "symbol")
        )
    return bool(others) or first > below.filled()[0][0]


def is_title_with_unit(row: Row) -> bool:
    """A comma has cut "Unavailability, %" in two."""
    return len(row.filled()) == 2 and bool(row.cells[0]) and is_unit_alone(row.cell(1))


def is_lower_level(row: Row, above: Row, headings: Headings) -> bool:
    """Whether it holds units, or divides the headings above it. A claim whose cells are faulty does neither."""
    cells = [(index, cell) for index, cell in row.filled() if not is_blank(cell) and cell != above.cell(index)]
    if cells and all(_is_unit(cell) for _, cell in cells):
        return any(above.cell(index) and headings.claiming(above.cell(index)) for index, _ in cells)
    if any((heading := headings.find(above.cell(index))) and heading.key == "label" for index, _ in cells):
        return False
    numbers = [int(cell) - 1 if re.fullmatch("[0-9]{1,4}", cell) else -9 for _, cell in cells if is_value(cell)]
    counts_up = all(now in (0, before + 1) for before, now in pairwise([-1, *numbers]))  # 1 2 3, 1 2 3
    if numbers and not (counts_up and 1 in numbers):
        return False
    first = above.filled()[0][0]
    divides = any(
        index > first and (not above.cell(index) or isinstance(above.cell(index), Spanned)) for index, _ in cells
    )
    return divides or (not numbers and any(headings.claiming(f"{above.cell(index)} {cell}") for index, cell in cells))


def _is_unit(cell: str) -> bool:
    """Or what stands in a row of them: its name, or the (-) of a pure number."""
    if cell.casefold() in UNIT_HEADINGS or not squash(cell):
        return True
    return is_unit_alone(cell)


def resolve(column: Column, headings: Headings) -> tuple[Heading | None, str]:
    """What the column holds, and the group of columns that it is in, such as one algorithm's."""
    levels, text = column.levels, column.text
    if len(levels) > 1 and _is_unit(levels[-1]) and not headings.told(text) and not headings.claiming(levels[-1]):
        unit = levels[-1].strip("()[]")
        lowest = f"{levels[-2]} ({unit})" if unit_of(unit) else levels[-2]
        if headings.find(lowest) or headings.find(levels[-2]):
            levels = (*levels[:-2], lowest)
    if told := (column.name and headings.told(column.name)) or headings.told(text):
        return told._replace(text=text or column.name), " ".join(levels[:-1])
    for start in range(len(levels)):
        # Only the first of these may be refused: a lower level alone is often a word such as "(h)".
        heading = (headings.find if start else headings.require)(" ".join(levels[start:]))
        if heading and (start == 0 or heading.is_claiming or start == len(levels) - 1):
            if (
                any(map(is_effort, levels[:start]))
                and heading.key not in ("claimed", "r")
                and not headings.told(levels[-1])
            ):
                return None, ""
            group = [level for level in levels[:start] if not headings.claiming(level)]
            heading = heading._replace(text=text, percent=heading.percent or ("%" in text and not heading.unit))
            # A unit over a group of columns is theirs: "Unavailability (×10⁻⁴)" over Best and Mean.
            above = [upper for level in levels[:start] if (upper := headings.claiming(level))]
            if above:
                heading = of_quantity(heading, levels[-1], above[-1], headings)
            return _by_content(heading, column, headings), " ".join(group)
    for level in levels[-2::-1]:  # Best, over GA and IPSO
        heading = headings.find(level)
        if heading and heading.key in _OVER_NAMES and not is_effort(levels[-1]):
            return heading._replace(text=text), " ".join(other for other in levels if other != level)
    return None, " ".join(levels[:-1])


def of_quantity(heading: Heading, word: str, quantity: Heading, headings: Headings) -> Heading:
    """A statistic, spelt ``word``, as one of the quantity that stands over it or beside it, and in that one's unit."""
    if heading.key in STATISTICS and not heading.of and quantity.key in ("claimed", "total"):
        joined = headings.find(f"{split_unit(word)[0]} {quantity.meaning}") or heading._replace(of=quantity.of)
        heading = heading._replace(key=joined.key, of=joined.of)
    parts = tuple(of_quantity(part, part.text, quantity, headings) for part in heading.parts)
    percent = heading.percent or (quantity.percent and not heading.unit)
    return heading._replace(unit=heading.unit or quantity.unit, percent=percent, parts=parts)


def assignment(text: str, headings: Headings) -> tuple[Heading, str] | None:
    """A heading and its value in one cell, as in "budget = 1000". A symbol such as W is then a limit."""
    parts = _ASSIGNMENT.fullmatch(text.strip("()"))
    if parts and looks_numeric(parts[2]):
        heading = headings.claiming(parts[1])
        if heading and heading.key == "symbol":
            heading = heading._replace(key="budget")
        return heading and (heading, parts[2])
    return None


def setting_in(row: Row, headings: Headings) -> Entry | None:
    """A row of its own that sets a figure for the claims below: "budget = 1000", in one cell or two."""
    if len(row.cells) - row.cells.count("") > 3:
        return None
    (index, first), *values = row.filled()
    if len({cell for _, cell in values if looks_numeric(cell)}) > 1:
        return None
    index, value = values[0] if values else (index, "")
    found = assignment(f"{first.rstrip(':= ')}={value}" if values else first, headings)
    return (*found, row.line, index) if found and found[0].key in SETTINGS else None


def with_setting(shared: list[Entry], setting: Entry) -> list[Entry]:
    """A setting replaces an earlier one of the same figure."""
    return [*(entry for entry in shared if (entry[0].key, entry[0].of) != (setting[0].key, setting[0].of)), setting]


def _by_content(heading: Heading, column: Column, headings: Headings) -> Heading | None:
    """Some words head different things in different papers, and the cells tell which."""
    key, samples = heading.key, column.samples
    if key == "problem" and not heading.of and any(re.match(r"0?\.[0-9]", cell) for cell in samples):
        return None
    if key in ("n", "type", "strategy") and samples:
        strategies = sum(squash(cell) in STRATEGIES and not headings.type_names.find(cell) for cell in samples)
        if 2 * strategies > len(samples):
            return heading._replace(key="strategy")
        is_listed = any(squash(word) in STRATEGIES for cell in samples for word in re.split(r"[\s,;]", cell))
        is_listed = is_listed or any(re.fullmatch("[ASM]+", cell) for cell in samples)
        if key == "strategy" and not is_listed:
            return None
    if key == "type" and not headings.has_catalogue and column.holds_text:
        return None
    if key == "components" and heading.subsystem is None and all(map(is_number, samples)):
        return heading._replace(key="n")
    if key == "design" and heading.subsystem is None and not any(_lists_parts(cell, headings) for cell in samples):
        return None if any(re.match(r"0?\.[0-9]", cell) for cell in samples) else heading._replace(key="label")
    return heading


def _lists_parts(cell: str, headings: Headings) -> bool:
    """A column headed "design" or "solution" may as well number or name the claims."""
    words = re.findall(r"[^\s,;|/+×*()\[\]{}–-]+", without_numpy(cell))
    parts = sum(is_number(word) or headings.type_names.find(word) is not None for word in words)
    return 2 * parts > len(words) and (parts > 1 or (headings.has_catalogue and not re.fullmatch(r"[0-9]{1,2}", cell)))
