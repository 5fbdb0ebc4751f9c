"""The rows under one header: which of them hold claims, and what is left unread in them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from arap_verify.errors import shown
from arap_verify.files.claims.cell_kinds import SPACES, is_value
from arap_verify.files.claims.claim import Skipped
from arap_verify.files.claims.columns.header import read_header
from arap_verify.files.claims.columns.levels import columns_under
from arap_verify.files.claims.columns.meanings import of_quantity
from arap_verify.files.claims.columns.unread import doubts_of_columns
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import SETTINGS, STATISTICS, condition, is_effort
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.problems import Attribution, Standing
from arap_verify.files.claims.records import Entry, Record
from arap_verify.files.claims.rows.settings import assignment, setting_in, with_setting
from arap_verify.files.claims.rows.stubs import Stubs
from arap_verify.files.claims.rows.totals import Totals
from arap_verify.files.tables.directions import row_flag
from arap_verify.files.tables.statements import footnote_of
from arap_verify.files.tables.table import Row, Table, is_caption, is_footnote

SAMPLED_ROWS = 50  # whose cells tell what a column holds; the rest are streamed


class Section:
    """``levels`` are the header's rows, ``first`` the first rows below it, and ``shared`` holds for every claim."""

    def __init__(
        self,
        table: Table,
        levels: list[Row],
        first: list[Row],
        shared: list[Entry],
        headings: Headings,
        omissions: Omissions,
    ) -> None:
        self.table, self.headings, self.omissions = table, headings, omissions
        self._line = levels[-1].line if levels else None
        self._columns = columns_under(table, levels, [row for row in first if len(row.filled()) > 1] or first, headings)
        self.header = header = read_header(self._columns, headings, self._place, omissions.note)
        self._first_field, self.last = min(header.fields, default=0), max(header.fields, default=0)
        self._width = max(max((len(row.cells) for row in levels), default=len(self._columns)), self.last + 1)
        self._shared = list(shared)
        self._settings: dict[int, list[Entry]] = {}
        self._unread = {column.position: column.text or column.name for column in header.unread}
        # A column of times is harmless from the start.
        self._suspects: dict[int, str | None] = {
            column.position: None for column in header.unread if any(map(is_effort, column.levels))
        }
        self._headed = {column.position for column in self._columns if column.levels} | {*header.fields, header.label}
        self._peers = object() if any(each.key == "improvement" for each in header.fields.values()) else None
        self._stubs = Stubs(table, header, self._columns, headings, omissions)
        self._conditions = [each for each in header.unread if condition(each.text) and not headings.told(each.text)]
        if header.label is not None and self._columns[header.label].text:
            omissions.use(Heading("label", self._columns[header.label].text))
        self._column_doubts = tuple(doubts_of_columns(header, first, headings))
        corners = [row.filled()[0][1] for row in levels]
        self._group_settings = {name: self._setting_of(name, corners) for name in header.groups}

    def body(self, rows: Iterator[Row]) -> Iterator[Row]:
        """The rows that are meant as claims about the instance: not a caption, a setting or a total."""
        rows = self._without_asides(rows)
        if self.header.subsystem is None:
            rows = self._without_totals(rows)
        rows = self._stubs.applied(rows)
        return rows if self.header.metric is None else filter(self._is_of_availability, rows)

    def statistic_in(self, row: Row) -> str | None:
        """Under a list of runs there may be rows for their mean and SD. A claim may be labelled best, but not SD."""
        index, cell = next((index, cell) for index, cell in enumerate(row.cells) if cell)
        if cell[-1].isdigit() or not (heading := self.headings.find(cell)) or heading.key not in STATISTICS:
            return None
        if not any(each.key in ("claimed", "r") for each in self.header.fields.values()):
            return None
        return heading.key if index != self.header.label or heading.key == "sd" else None

    def record(self, row: Row, group: str, entries: list[Entry]) -> Record:
        """The claim that starts in ``row``, in one group of columns."""
        header = self.header
        name = "" if header.label is None else row.cell(header.label)
        if name.lower() in ("value", "values"):
            name = ""
        elif "=" in name and (own := setting_in(Row(row.line, [name]), self.headings)):  # W = 191
            entries = [own._replace(column=header.label), *entries]
        if header.metric is not None and (metric := self.headings.claiming(row.cell(header.metric))):
            entries = [entry._replace(heading=self._of_metric(entry.heading, metric)) for entry in entries]
        if setting := self._group_settings.get(group):
            entries = [setting, *entries]
        label = self._label(row, name, group, entries)
        entries = [*self._settings.get(row.line, ()), *entries]
        record = Record.at(self.table, row.line, label, entries, self._peers_of(row, group))
        attribution = self._stubs.attributions.get(row.line) or header.attributions.get(group)
        doubt = self._stubs.doubts.get(row.line)
        if self._is_kept(row):
            attribution, doubt = Attribution(Standing.OWN, label), None
        if not (attribution or doubt or self._column_doubts or self._conditions):
            return record
        return record._replace(
            attribution=attribution,
            remarks=tuple(f"{condition(each.text)} = {row.cell(each.position)}" for each in self._conditions),
            doubts=(*self._column_doubts, doubt) if doubt else self._column_doubts,
        )

    def misfit(self, row: Row) -> tuple[str, int, int] | None:
        """A message, with its line and column, if a cell too many or too few may have moved the others.

        A row that fits is searched for suspects.
        """
        table, cells = self.table, row.cells
        surplus = len(cells) - self._width
        if table.separator and surplus > 1 and any(cells[self._width + 1 :]):
            message = f"the row has {len(cells)} cells, and the header has {self._width}"
            message += "; give each cell a heading, and quote a cell that holds a separator"
            return message, row.line, self._width
        if split := table.split_number(row, self._width, self.header.fields):
            return split[1], row.line, split[0]
        if table.separator and len(cells) <= self.last:
            message = f"the row has {len(cells)} of the header's {self._width} cells"
            filler = "a dash" if table.separator in SPACES else "an empty cell"
            return f"{message}; add what is missing, with {filler} where there is no value", row.line, len(cells)
        if len(cells) > self._width or len(self._headed) < len(cells):
            for index, cell in row.filled():
                if index not in self._headed and index > self._first_field and table.separator:
                    message = f"{shown(cell)} has no heading; if a separator has split a cell, put that cell in quotes"
                    return message, row.line, index
                if index not in self._headed:
                    self.leave_unread(index)
        self.find_suspects(row)
        return None

    def leave_unread(self, index: int) -> None:
        """Count a column as unread."""
        text = self._columns[index].text if index < len(self._columns) else ""
        self._unread.setdefault(index, text or self.table.column_name(index))

    def find_suspects(self, row: Row) -> None:
        """Keep the first number in each unread column that could be an availability."""
        for index, heading in self._unread.items():
            if index not in self._suspects and (found := self.omissions.suspect(heading, [row.cell(index)])):
                self._suspects[index] = found

    def report_unread(self) -> None:
        self.omissions.skip(
            Skipped(heading=heading, place=self._place(index), suspect=self._suspects.get(index))
            for index, heading in sorted(self._unread.items())
        )

    def _is_kept(self, row: Row) -> bool:
        return self.headings.directions.of_row(self.table, row) == "keep"

    def _place(self, index: int) -> str:
        return self.table.place(self._line, index)

    def _of_metric(self, heading: Heading, metric: Heading) -> Heading:
        is_statistic = heading.parts or heading.key in STATISTICS
        return of_quantity(heading, heading.text, metric, self.headings) if is_statistic else heading

    def _label(self, row: Row, name: str, group: str, entries: list[Entry]) -> str:
        """The row's ``name`` with its group's. With neither, its problem and its limits tell it from the others."""
        is_setting = bool(self._group_settings.get(group))
        names = [name, group] if is_setting else [group, name]
        if not any(names):
            names = [row.cell(index) for index in self.header.problems]
        if self.header.label is None and not is_setting:
            limits = [(heading, cell) for heading, cell, _, _ in entries if heading.key == "budget" and cell]
            names += [f"{each.text}={cell}" for each, cell in limits if group or each.of != self.headings.over]
        names = [each for each in names if each]
        return names[0] if len(names) == 1 else " ".join(names)  # a lone cell must stay the kind of string that it is

    def _peers_of(self, row: Row, group: str) -> object:
        """An improvement compares the methods that share a row, or else the rows of one problem."""
        if self._peers and len(self.header.groups) > 1 and not self._group_settings.get(group):
            return self._peers, row.line
        if self._peers and self.header.problems:
            return frozenset([self._peers, *(row.cell(index) for index in self.header.problems)])
        return self._peers

    def _without_asides(self, rows: Iterator[Row]) -> Iterator[Row]:
        for row in rows:
            direction = self.headings.directions.of_row(self.table, row)
            if direction == "skip":
                self.omissions.omit(self.table.place(row.line), row.text, "as --row says")
            elif direction == "keep" or not self._is_aside(row):
                if self._shared:
                    self._settings[row.line] = self._shared
                yield row

    def _is_aside(self, row: Row) -> bool:
        """A setting, a caption or a title."""
        filled = len(row.cells) - row.cells.count("")
        if filled > 2 and row.cells[-1][-1:].isdigit():  # nearly every row
            return False
        header, (index, cell) = self.header, row.filled()[0]
        may_set = filled == 1 or (header.subsystem is None and index not in (header.label, *header.fields))
        if filled <= 2 and may_set and (setting := setting_in(row, self.headings)):
            self._shared = with_setting(self._shared, setting)
            return True
        if not self._is_prose(row, index, cell):
            return False
        self.omissions.note(f"{self.table.place(row.line)} is taken for a caption, and was not read")
        self.omissions.omit(self.table.place(row.line), row.text, "a title or a note")
        return True

    def _is_prose(self, row: Row, index: int, cell: str) -> bool:
        words = cell.split()
        if not words or any(is_value(each) for each in row.cells):
            return False
        if is_caption(cell) or footnote_of(cell)[0] or self.headings.problems.may_be_name(cell):
            return True
        # A line that ends in a number may be a claim that has lost its separators.
        if len(set(row.cells) - {""}) > 1 or (
            is_value(words[-1]) and cell[-1] != "." and not self._sets_in_prose(cell)
        ):
            return False
        # A lone word under a heading of ours is meant as its value.
        return len(words) >= 3 or index not in self.header.fields or is_footnote(row)

    def _sets_in_prose(self, cell: str) -> bool:
        """Whether it ends as "Results for W = 191" does. A line "Rs = 0.93" is a figure of the claim above it."""
        return "=" in cell and assignment(cell, self.headings) is None

    def _is_of_availability(self, row: Row) -> bool:
        """A row of any other metric is reported."""
        text = row.cell(self.header.metric or 0)
        if (metric := self.headings.claiming(text)) and metric.may_be_claimed:
            return True
        name = text or self.table.place(row.line)
        suspect = self.omissions.suspect(name, filter(is_value, row.cells))
        self.omissions.skip(
            [Skipped(heading=name, place=self.table.place(row.line), suspect=suspect, can_be_named=bool(text))]
        )
        return False

    def _without_totals(self, rows: Iterator[Row]) -> Iterator[Row]:
        totals = Totals(self.table, self.header.fields, self.header.label)
        has_budgets = any(each.key == "budget" for each in self.header.fields.values())
        row = next(rows, None)
        while row is not None:
            following = next(rows, None)
            is_claim = self._is_kept(row) or (not has_budgets and self.statistic_in(row) is not None)
            if is_claim or not (found := totals.found_in(row, is_last=following is None)):
                totals.add(row)
                yield row
            else:
                unread = self.omissions.row(row, self.table.place(row.line))
                reason = f"{found.reason}; {row_flag(self.table, row, 'keep')} reads it"
                is_harmless = found.is_sure or self.headings.told(unread.heading)
                self.omissions.skip([replace(unread, suspect=None) if is_harmless else unread], reason)
            row = following

    def _setting_of(self, group: str, corners: list[str]) -> Entry | None:
        """A group of columns may be named by its budget: "C = 1000", or 1000 in a row that is headed Budget."""
        for text in (group, *(f"{corner}={group}" for corner in corners)):
            if (found := assignment(text, self.headings)) and found[0].key in SETTINGS:
                return Entry(*found, self._line, min(self.header.groups[group]))
        return None
