"""What sorting the rows of a table gives: blocks of rows under their headers, and settings."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field

from arap_verify.files.cells import is_blank
from arap_verify.files.instances.tabular.demand_rows import WrittenDemand
from arap_verify.files.instances.tabular.dialects import Dialect
from arap_verify.files.instances.tabular.headings import Heading
from arap_verify.files.instances.tabular.setting_rows import Setting
from arap_verify.files.instances.tabular.worded_values import is_amount
from arap_verify.files.spelling import squash
from arap_verify.files.tables.directions import Directions, column_flag
from arap_verify.files.tables.table import Row, Table


@dataclass
class Block:
    """A header and the rows under it. ``lives`` are the columns of a part's life, if it lists parts at all."""

    table: Table
    header: Row
    lives: list[int]
    rows: list[Row] = field(default_factory=list)

    def has_life(self, row: Row) -> bool:
        return any(not is_blank(cell := row.cell(index)) and is_amount(cell) for index in self.lives)

    def line_key(self, row: Row) -> int:
        """What an aside knows the row by. A table of subsystems may be on another sheet, so its lines are negative."""
        return row.line if self.lives else -row.line

    def flag(self, index: int, meaning: str) -> str:
        """What the user types to give a column this meaning."""
        heading = self.header.cell(index)
        is_unique = heading and "=" not in meaning and list(map(squash, self.header.cells)).count(squash(heading)) == 1
        return column_flag(heading if is_unique else self.table.column_name(index), meaning)


@dataclass
class Layout:
    """The block of parts comes first. ``key_of`` gives the setting that a cell names in this table."""

    dialect: Dialect
    resources: Collection[str]
    directions: Directions
    blocks: list[Block] = field(default_factory=list)
    settings: list[Setting] = field(default_factory=list)
    curves: dict[str, WrittenDemand] = field(default_factory=dict)  # of demand, by their places

    def key_of(self, cell: str) -> Heading | None:
        told = self.directions.meaning(cell)
        return self.dialect.setting_key(told or cell, self.resources)

    @property
    def states_format(self) -> bool:
        """Such a table was written as an instance, so its names and its description are no more than that."""
        return any(setting.heading.key == "format" for setting in self.settings)
