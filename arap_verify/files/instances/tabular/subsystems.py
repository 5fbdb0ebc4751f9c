"""From the rows under a header to subsystems, each with its types."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from typing import Any

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.files.cells import is_blank, text_of
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.tabular.amounts import Amounts
from arap_verify.files.instances.tabular.banners import is_lone
from arap_verify.files.instances.tabular.blocks import Block
from arap_verify.files.instances.tabular.columns import Columns
from arap_verify.files.instances.tabular.demand_rows import WrittenDemand
from arap_verify.files.instances.tabular.headings import Heading, is_quoted, loose_name
from arap_verify.files.instances.tabular.links import link_name
from arap_verify.files.instances.tabular.log import Aside, Log
from arap_verify.files.instances.tabular.resources import ResourceNames
from arap_verify.files.instances.tabular.votes import vote_in
from arap_verify.files.instances.tabular.worded_values import is_amount
from arap_verify.files.instances.values import WORDS, typed_formula, value_for, yes_or_no
from arap_verify.files.numbers import is_number
from arap_verify.files.tables.directions import row_flag
from arap_verify.files.tables.table import Row
from arap_verify.problem.settings import REPAIR_KEYS

_TEXTS = (*WORDS, "use", "joins")
_DITTO, _DASHES = ('"', "〃", "''", "ditto", "„", "”"), ("-", "--", "–", "—", "−")


@dataclass
class Part:
    """``dashes`` are the data whose cells hold a dash, which is 0 where the subsystem uses that resource.

    ``columns`` has the column of each value.
    """

    place: str
    row: Row
    values: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, int] = field(default_factory=dict)
    dashes: list[str] = field(default_factory=list)
    by_availability: bool = False


@dataclass
class ListedSubsystem:
    """``values`` is keyed as ``--set`` is, with count_low and count_high for the ends of count."""

    index: int
    name: str
    place: str
    row: Row
    values: dict[str, Any] = field(default_factory=dict)
    parts: list[Part] = field(default_factory=list)


class SubsystemReader:
    """``subsystem_at`` has the index of each row's subsystem, by ``Block.line_key``. ``--set`` may change its name."""

    def __init__(self, amounts: Amounts, names: ResourceNames, log: Log) -> None:
        self._amounts, self._names, self._log = amounts, names, log
        self.subsystems: dict[str, ListedSubsystem] = {}
        self.subsystem_at: dict[int, int] = {}
        self._loose_names: dict[str, str] = {}

    def read(self, block: Block, columns: Columns, *, has_captions: bool) -> None:
        """The block of parts must come first."""
        named_by, typed_by = columns.subsystem, columns.type_name
        is_network = any(heading.key == "joins" for heading in columns.of_subsystem.values())
        if has_captions:
            named_by, typed_by = None, typed_by if named_by is None else named_by
        elif named_by is None and typed_by is not None and not is_network:
            raise InputError(
                f"{block.table.place(block.header.line)}: no column says which subsystem each "
                f"{shown(block.header.cell(typed_by))} is for; add one headed 'subsystem', or, if each is a subsystem "
                f"of its own, give {block.flag(typed_by, 'subsystem')}"
            )
        current: ListedSubsystem | None = None
        for row in block.rows:
            name = "" if named_by is None else row.cell(named_by)
            if is_network and named_by is None and not has_captions:  # rows of one link are its types, if any are named
                name = link_name(row, columns.of_subsystem, self.subsystems if typed_by is None else ()) or ""
            is_type = (named_by is not None or is_network) and typed_by is not None and row.cell(typed_by) != ""
            with self._log.at():
                if is_lone(row, columns) and not is_type:
                    current = self._subsystem(row.filled()[0][1], block, row)
                elif name and name not in _DITTO:
                    current = self._subsystem(name, block, row)
                elif named_by is None and typed_by is None and not has_captions:
                    current = self._subsystem(f"S{len(self.subsystems) + 1}", block, row)
                elif current is None:
                    raise InputError(f"{block.table.place(row.line)}: the subsystem has no name; fill it in")
                self.subsystem_at.setdefault(block.line_key(row), current.index)
                if is_type or not is_lone(row, columns):
                    require_headed(block, columns, row)
                    self.read_row(block, columns, row, current, typed_by)

    def _subsystem(self, cell: str, block: Block, row: Row) -> ListedSubsystem:
        name, place = text_of(cell), block.table.place(row.line)
        if not is_quoted(cell):
            first = self._loose_names.setdefault(loose_name(name), name)
            if first != name and block.lives:
                self._log.fault(
                    f"{place}: {shown(name)} differs from {shown(first)} only in case, spaces or marks; "
                    "spell them alike for one subsystem, or name them apart"
                )
            name = first
        if name not in self.subsystems:
            if not block.lives:
                raise InputError(
                    f"{place}: the table of parts has no subsystem {shown(name)}; add its parts, or remove it"
                )
            self.subsystems[name] = ListedSubsystem(len(self.subsystems), name, place, row)
            caps.require_within(len(self.subsystems), caps.SUBSYSTEMS, "subsystems")
        return self.subsystems[name]

    def read_row(self, block: Block, columns: Columns, row: Row, into: ListedSubsystem, typed_by: int | None) -> None:
        for index, heading in columns.of_subsystem.items():
            if is_blank(cell := row.cell(index)) or cell in _DITTO:
                continue
            shorthand = re.sub(r"^([0-9]+) ?/ ?([0-9]+)$", r"\1oo\2", cell) if heading.key == "needed" else cell
            if heading.key in ("count", "needed", "redundancy") and vote_in(shorthand):
                lines, flag = [block.line_key(row)], block.flag(index, "skip")
                self._log.asides.append(Aside(shorthand, block.table.place(row.line, index), flag, lines))
                continue
            with self._log.at(_cell_place(block, row, index)):
                key, value = setting_value(columns.with_unit(heading, index, row), cell, self._amounts, self._names)
                if into.values.setdefault(key, value) != value:
                    raise InputError(
                        f"{key} is {shown(value)} here, and {shown(into.values[key])} in an earlier row of "
                        f"{shown(into.name)}; it holds for all the types of a subsystem together, so give one value"
                    )
        type_name = "" if typed_by is None else row.cell(typed_by)
        for figures in columns.types if block.lives else ():
            is_filled = any(not is_blank(row.cell(index)) for index in figures)
            if is_filled or (type_name and len(columns.types) == 1):
                into.parts.append(part := self._part(block, row, figures))
                if type_name and len(columns.types) == 1:
                    part.values["name"] = text_of(type_name)

    def _part(self, block: Block, row: Row, figures: dict[int, Heading]) -> Part:
        part = Part(block.table.place(row.line), row)
        for index, heading in figures.items():
            key = self._names.of_column(heading) if heading.key == "data" else heading.key
            if is_blank(cell := row.cell(index)):
                part.dashes += [key] if cell in _DASHES and heading.key == "data" else []
                continue
            try:
                value = self._amounts.value(heading, cell, index, row.line)
            except InputError as error:
                self._log.fault(f"{_cell_place(block, row, index)}: {error}")
                value = 1  # it stands in, so that the value isn't reported as missing too
            part.columns[key] = index
            if heading.end:
                part.values.setdefault(key, [None, None])[heading.end == "high"] = value
            else:
                part.values[key] = value
        for key, value in part.values.items():
            if isinstance(value, list) and None in value:
                end = "low" if value[0] is None else "high"
                raise InputError(f"{part.place}: {key} has no {end} end; fill it in, with equal ends to pin the value")
        return part


def setting_value(heading: Heading, cell: str, amounts: Amounts, names: ResourceNames) -> tuple[str, object]:
    """A value of a subsystem as a whole, or the default for all of them."""
    if heading.key == "use":
        return f"use.{names.resource(heading.word, exact=heading.exact)}", typed_formula(text_of(cell))
    if heading.key in ("joins", "terminals"):
        return f"{heading.key}_{heading.end}" if heading.end else heading.key, str(text_of(cell))
    if heading.key == "demand":
        return "demand", WrittenDemand.of([cell], heading.unit)
    if heading.key in WORDS:
        return heading.key, value_for(heading.key, text_of(cell))
    return f"{heading.key}_{heading.end}" if heading.end else heading.key, amounts.value(heading, cell)


def set_text_aside(block: Block, columns: Columns, log: Log, *, with_names: bool) -> None:
    """Show the columns that hold no value as skipped, and have their text searched, and the names for votes."""
    table = block.table
    for index, reason in sorted(columns.remarks.items()):
        cells = [cell for row in block.rows if not is_blank(cell := row.cell(index)) and len(row.filled()) > 1]
        if cells and all((vote := vote_in(cell)) and vote.plain for cell in cells):
            columns.votes.add(index)
        else:
            log.skip(table.place(None, index), block.header.cell(index), reason)
    names = {columns.subsystem, columns.type_name}
    serial = [str(number) for number in range(1, len(block.rows) + 1)]
    numbering = {index for index in columns.remarks if [row.cell(index) for row in block.rows] == serial}
    for row in block.rows:
        lines, is_kept, filled = [block.line_key(row)], log.is_kept(table, row), row.filled()
        for index, cell in filled:
            if with_names and (index in names or len(filled) == 1):
                if not is_kept and not is_quoted(cell) and vote_in(cell):
                    flag = row_flag(table, row, "keep")
                    log.asides.append(Aside(cell, table.place(row.line, index), flag, lines, kind="name"))
                elif index == columns.type_name and (" " in cell or columns.names[index].key == "label"):
                    # A description may have been taken for the name of a type, and an only type's name isn't shown.
                    log.add_aside(Aside(cell, table.place(row.line, index), "", lines), is_searched=False)
            elif index in columns.remarks and index not in numbering and not is_blank(cell):
                # Such a reason says what the column's figures are, as "it follows from the life" does.
                is_derived = columns.remarks[index].startswith("it ")
                if not (is_derived and is_amount(cell)):
                    is_prose = not is_derived and (cell.endswith("%") or not is_number(cell))
                    aside = Aside(cell, table.place(row.line, index), row_flag(table, row, "keep"), lines)
                    log.add_aside(aside, is_searched=is_prose and not is_kept)


def _cell_place(block: Block, row: Row, index: int) -> str:
    return f"{block.table.place(row.line, index)} ({block.header.cell(index)[:40]})"


def require_headed(block: Block, columns: Columns, row: Row) -> None:
    if block.table.separator == ",":
        numeric = {i for i, heading in (columns.figures() | columns.of_subsystem).items() if heading.key not in _TEXTS}
        if split := block.table.split_number(row, len(block.header.cells), numeric):
            raise InputError(f"{block.table.place(row.line, split[0])}: {split[1]}")
    for index, cell in row.filled():
        if index not in columns.headed:
            raise InputError(
                f"{block.table.place(row.line, index)}: {shown(cell)} has no heading; if a comma has split a cell, put "
                f"that cell in quotes, and else give {block.flag(index, 'MEANING')}, where MEANING may be skip"
            )


def require_kind(cell: str, part: Part) -> None:
    word = vocabulary.word_for("kind", cell)
    says = word == "repairable" if word else yes_or_no(cell)
    if not is_blank(cell) and says != any(key in part.values for key in REPAIR_KEYS):
        raise InputError(
            f"{part.place}: {shown(cell)} doesn't agree with the row; only a repairable part has an MTTR, and it must"
        )
