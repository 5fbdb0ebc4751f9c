"""What the columns of a table mean, taken together and with the cells under them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field

from arap_verify.errors import shown
from arap_verify.files.cells import is_blank
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.tabular.blocks import Block
from arap_verify.files.instances.tabular.column_headings import OwnWords, headings_of, is_wide
from arap_verify.files.instances.tabular.dialects import Dialect
from arap_verify.files.instances.tabular.headings import (
    NAMES,
    OF_PART,
    OF_SUBSYSTEM,
    TIMES,
    Heading,
    split_heading,
)
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.name_columns import subsystem_and_type, unnamed_subsystems
from arap_verify.files.instances.tabular.setting_units import is_a_measure, is_shared_with_parts, setting_of_units
from arap_verify.files.instances.tabular.unused_columns import (
    holds_data,
    owner_of_units,
    require_harmless,
    require_skipped,
    why_unused,
)
from arap_verify.files.numbers import is_number
from arap_verify.files.tables.table import Row


@dataclass
class Columns:
    """``types`` has the columns of each type that a row holds: one, unless they are side by side.

    ``remarks`` are the columns that hold no value, each with the reason. ``units`` hold the units of parts' figures,
    and ``votes`` such shorthand as 2oo3. ``unit_column`` has the column of units of each setting that has one.
    """

    subsystem: int | None = None
    type_name: int | None = None
    kind: int | None = None
    types: list[dict[int, Heading]] = field(default_factory=list)
    of_subsystem: dict[int, Heading] = field(default_factory=dict)
    of_instance: dict[int, Heading] = field(default_factory=dict)
    headed: set[int] = field(default_factory=set)
    names: dict[int, Heading] = field(default_factory=dict)
    remarks: dict[int, str] = field(default_factory=dict)
    units: dict[int, str] = field(default_factory=dict)
    unit_column: dict[int, int] = field(default_factory=dict)
    votes: set[int] = field(default_factory=set)

    def figures(self) -> dict[int, Heading]:
        return {index: heading for columns in self.types for index, heading in columns.items()}

    def with_unit(self, heading: Heading, index: int, row: Row) -> Heading:
        """The heading of a setting's column, with the unit that this row gives it."""
        if index in self.unit_column and is_a_measure(unit := row.cell(self.unit_column[index])):
            return heading._replace(unit=unit)
        return heading


def columns_of(block: Block, dialect: Dialect, own: OwnWords, log: Log) -> Columns:
    headings = headings_of(block, dialect, own, log.directions)
    columns, figures = Columns(headed=set(headings)), dict[int, Heading]()
    for index in headings:
        with log.at(block.table.place(block.header.line, index)):
            if heading := _if_used(block, index, headings, own, columns, log):
                _file_under_its_owner(index, heading, columns, figures)
    if figures and not block.lives:
        first = min(figures)
        place, text = block.table.place(block.header.line, first), shown(block.header.cell(first))
        log.fault(f"{place}: {text} belongs in the table of parts; move it, or give {block.flag(first, 'skip')}")
        figures = {}
    _give_settings_their_units(block, columns, figures, log)
    unlimited = {i: h for i, h in figures.items() if h.key == "data" and not (h.exact or h.told or own.has(h.word))}
    for index, heading in unnamed_subsystems(block, columns.names, columns.remarks, unlimited, log).items():
        columns.headed.add(index)
        figures.pop(index, None)
        columns.remarks.pop(index, None)
        if heading.key == "remark":
            columns.remarks[index] = "it numbers the rows"
        else:
            columns.names[index] = heading
    columns.types = _side_by_side(figures, columns.of_subsystem) if is_wide(block, dialect) else [figures]
    for each in (*columns.types, columns.of_subsystem):
        _require_distinct(block, each, log)
    columns.subsystem, columns.type_name = subsystem_and_type(block, columns.names)
    columns.remarks |= dict.fromkeys(columns.names.keys() - {columns.subsystem, columns.type_name}, "another name")
    return columns


def _if_used(
    block: Block, index: int, headings: dict[int, Heading], own: OwnWords, columns: Columns, log: Log
) -> Heading | None:
    """The column's meaning in this table. If it holds no value, that is noted in ``columns`` or in the log."""
    heading, written = headings[index], block.header.cell(index)
    rows = [row for row in block.rows if len(row.cells) - row.cells.count("") > 1] or block.rows
    cells = [cell for row in rows if not is_blank(cell := row.cell(index))]
    may_hold_units = not (heading.told or heading.exact or heading.key == "weibull_scale")
    if heading.key in ("skip", "unknown"):
        require_skipped(block, index, heading, log)
    elif may_hold_units and (owner := owner_of_units(written, cells)) is not None:
        columns.units[index] = owner
    elif not heading.told and (reason := why_unused(heading, cells, headings.values())):
        columns.remarks[index] = reason
    else:
        is_wanted = heading.exact or heading.told or own.has(heading.word)
        heading = _settled(heading, written, cells, headings.values())
        if heading.key != "data" or is_wanted or holds_data(heading, cells):
            return heading
        require_harmless(block, index, heading, cells)
        columns.remarks[index] = "text"
    return None


def _give_settings_their_units(block: Block, columns: Columns, figures: dict[int, Heading], log: Log) -> None:
    settings, units = columns.of_subsystem | columns.of_instance, dict(columns.units)
    for index, owner in units.items():
        with log.at(block.table.place(block.header.line, index)):
            if (setting := setting_of_units(block, index, owner, settings)) is not None:
                columns.unit_column[setting] = index
                if owner or not is_shared_with_parts(settings[setting], figures, units):
                    del columns.units[index]


def _file_under_its_owner(index: int, heading: Heading, columns: Columns, figures: dict[int, Heading]) -> None:
    if heading.key in NAMES:
        columns.names[index] = heading
    elif heading.key == "kind":
        columns.kind = index
    elif heading.key in (*OF_PART, "data"):
        figures[index] = heading
    elif heading.key in (*OF_SUBSYSTEM, "use"):
        columns.of_subsystem[index] = heading
    elif heading.key == "remark":
        columns.remarks[index] = "remarks"
    else:
        columns.of_instance[index] = heading


def _settled(heading: Heading, written: str, cells: list[str], others: Collection[Heading]) -> Heading:
    """The meaning in this table of a heading that has two."""
    key = heading.key
    if key == "count" and heading.end and "allowed" in written.casefold() and not all(map(is_number, cells)):
        return heading._replace(end=None)  # "Qty allowed" over ranges
    if key == "type" and cells and all(vocabulary.word_for("kind", cell) for cell in cells):
        return heading._replace(key="kind")
    if key == "limit" and len(set(cells)) > 1 and not heading.exact and not any(o.exact for o in others):
        return Heading("data", split_heading(written)[0], heading.unit)  # "Max power" of each part
    if key in TIMES and "min" in written.casefold() and (heading.end, heading.unit) in (("low", ""), (None, "min")):
        has_high = any((other.key, other.end) == (key, "high") for other in others)
        return heading._replace(end="low", unit="") if has_high else heading._replace(end=None, unit="min")
    return heading


def _side_by_side(figures: dict[int, Heading], of_subsystem: dict[int, Heading]) -> list[dict[int, Heading]]:
    """The j-th column of each meaning is of the j-th type."""
    if len(shapes := [index for index, heading in of_subsystem.items() if heading.key == "needed"]) > 1:
        figures |= {index: of_subsystem.pop(index)._replace(key="shape") for index in shapes}
    groups: dict[object, list[int]] = {}
    for index, heading in sorted(figures.items()):
        groups.setdefault((_meaning(heading), heading.end), []).append(index)
    number = max(map(len, groups.values()), default=1)
    if any(len(group) != number for group in groups.values()):
        return [figures]  # then a heading is simply there twice, which is refused
    return [{group[j]: figures[group[j]] for group in groups.values()} for j in range(number)]


def _meaning(heading: Heading) -> tuple[str, str]:
    return heading.key, heading.word if heading.key in ("data", "use") else ""


def _require_distinct(block: Block, columns: dict[int, Heading], log: Log) -> None:
    seen: dict[object, int] = {}
    for index, heading in columns.items():
        for end in [heading.end] if heading.end else ["low", "high"]:
            if (first := seen.setdefault((_meaning(heading), end), index)) != index:
                both = f"{shown(block.header.cell(first))} and {shown(block.header.cell(index))}"
                log.fault(
                    f"{block.table.place(block.header.line, index)}: {both} both give "
                    f"{_meaning(heading)[1] or heading.key}; leave one out, with {block.flag(first, 'skip')} or "
                    f"{block.flag(index, 'skip')}"
                )
