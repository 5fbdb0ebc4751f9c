"""The rows under one header: which of them hold claims, and what is left unread in them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from arap_verify.errors import shown
from arap_verify.files.claims.cell_kinds import is_value
from arap_verify.files.claims.claim import Doubt, Skipped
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
from arap_verify.files.claims.rows.stubs import doubts_of_labels, spread_down
from arap_verify.files.claims.rows.totals import Totals
from arap_verify.files.tables.directions import row_flag
from arap_verify.files.tables.statements import footnote_of
from arap_verify.files.tables.table import Row, Table, is_caption, is_footnote

SAMPLED_ROWS = 50
_DITTOS = ("''", '"', "〃", "”", "ditto")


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
        self._first, self.last = min(header.fields, default=0), max(header.fields, default=0)
        self._width = max(max((len(row.cells) for row in levels), default=len(self._columns)), self.last + 1)
        self._shared = list(shared)
        self._settings: dict[int, list[Entry]] = {}
        self._unread = {column.position: column.text or column.name for column in header.unread}
        self._suspects: dict[int, str | None] = {
            column.position: None for column in header.unread if any(map(is_effort, column.levels))
        }
        self._headed = {column.position for column in self._columns if column.levels} | {*header.fields, header.label}
        self._peers = object() if any(each.key == "improvement" for each in header.fields.values()) else None
        # Of a label and a budget that stand first, the left one may be written once for several rows.
        settings = [index for index, each in header.fields.items() if each.key in SETTINGS]
        self._stubs = [*header.problems, *(index for index in settings if index < (header.label or 0))]
        is_before_settings = bool(settings) and (header.label or 0) < min(settings) == self._first
        if header.label is not None and (is_before_settings or header.metric is not None):
            self._stubs.append(header.label)
        self._attributions: dict[int, Attribution] = {}
        self._doubts: dict[int, Doubt] = {}
        self._conditions = [column for column in header.unread if condition(column.text)]
        self._conditions = [column for column in self._conditions if not headings.told(column.text)]
        if header.label is not None and self._columns[header.label].text:
            omissions.use(Heading("label", self._columns[header.label].text))
        self._of_all = tuple(doubts_of_columns(header, first, headings))
        corners = [row.filled()[0][1] for row in levels]
        self._group_settings = {name: self._setting_of(name, corners) for name in header.groups}

    def body(self, rows: Iterator[Row]) -> Iterator[Row]:
        """The rows that are meant as claims about the instance: not a caption, a setting or a total."""
        rows = self._without_asides(rows)
        if self.header.subsystem is None:
            rows = self._without_totals(rows)
        if self._stubs:
            rows = iter(self._of_this_problem(self._with_stubs_filled(list(rows))))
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
        names = [group, "" if header.label is None else row.cell(header.label)]
        if names[1].lower() in ("value", "values"):
            names[1] = ""
        elif "=" in names[1] and (own := setting_in(Row(row.line, [names[1]]), self.headings)):  # W = 191
            entries = [(*own[:3], header.label), *entries]
        if header.metric is not None and (metric := self.headings.claiming(row.cell(header.metric))):
            entries = [
                (
                    of_quantity(each, each.text, metric, self.headings)
                    if each.parts or each.key in STATISTICS
                    else each,
                    value,
                    line,
                    index,
                )
                for each, value, line, index in entries
            ]
        if setting := self._group_settings.get(group):
            entries, names = [setting, *entries], [names[1], group]
        if not any(names):
            names = [row.cell(index) for index in header.problems]
        if header.label is None and not setting:
            limits = [entry for entry in entries if entry[0].key == "budget" and entry[1]]
            names += [f"{each.text}={cell}" for each, cell, _, _ in limits if group or each.of != self.headings.over]
        peers: object = self._peers
        if peers and len(header.groups) > 1 and not setting:
            peers = (peers, row.line)
        elif peers and header.problems:
            peers = frozenset([peers, *(row.cell(index) for index in header.problems)])
        label = " ".join(filter(None, names)) if sum(map(bool, names)) > 1 else next(filter(None, names), "")
        record = Record.at(self.table, row.line, label, [*self._settings.get(row.line, ()), *entries], peers)
        if self._is_kept(row):
            self._attributions[row.line] = Attribution(Standing.OWN, label)
            self._doubts.pop(row.line, None)
        if not (self._attributions or self._doubts or self._of_all or self._conditions or group):
            return record
        return record._replace(
            attribution=self._attributions.get(row.line) or header.attributions.get(group),
            remarks=tuple(f"{condition(each.text)} = {row.cell(each.position)}" for each in self._conditions),
            doubts=(*self._of_all, self._doubts[row.line]) if row.line in self._doubts else self._of_all,
        )

    def misfit(self, row: Row) -> tuple[str, int, int] | None:
        """A cell too many or too few may have moved the others under the wrong headings. The unread are watched."""
        table, cells = self.table, row.cells
        surplus = len(cells) - self._width
        if table.separator and surplus > 1 and any(cells[self._width + 1 :]):
            message = f"the row has {len(cells)} cells, and the header has {self._width}"
            return (
                f"{message}; give each cell a heading, and quote a cell that holds a separator",
                row.line,
                self._width,
            )
        if split := table.split_number(row, self._width, self.header.fields):
            return split[1], row.line, split[0]
        if table.separator and len(cells) <= self.last:
            message = f"the row has {len(cells)} of the header's {self._width} cells"
            return (
                f"{message}; add what is missing, with {_filler(table)} where there is no value",
                row.line,
                len(cells),
            )
        if len(cells) > self._width or len(self._headed) < len(cells):
            for index, cell in row.filled():
                if index not in self._headed and index > self._first and table.separator:
                    return (
                        f"{shown(cell)} has no heading; if a separator has split a cell, put that cell in quotes",
                        row.line,
                        index,
                    )
                if index not in self._headed:
                    self.leave(index)
        self.watch(row)
        return None

    def leave(self, index: int) -> None:
        """Count a column as unread."""
        text = self._columns[index].text if index < len(self._columns) else ""
        self._unread.setdefault(index, text or self.table.column_name(index))

    def watch(self, row: Row) -> None:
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
        if filled > 2 and row.cells[-1][-1:].isdigit():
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
        if (metric := self.headings.claiming(text)) and (metric.key == "claimed" or metric.may_be_system):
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

    def _with_stubs_filled(self, rows: list[Row]) -> list[Row]:
        """A problem, a budget or a label at the left may be written once for several rows."""
        label = self.header.label
        for index in self._stubs:
            labels = [] if label in (None, index) else [row.cell(label or 0) for row in rows]
            written = ["" if row.cell(index) in _DITTOS else row.cell(index) for row in rows]
            if labels and index in self.header.problems and self.table.separator == " ":
                self._doubts |= doubts_of_labels(self.table, rows, written, labels)
            for at, cell in enumerate(spread_down(written, labels)):
                row, heading = rows[at], shown(self._columns[index].text)
                if cell is None and index != label:
                    message = f"its {heading} is empty, and may be the one above or the one below; fill it in"
                    self._doubts[row.line] = Doubt(message)
                elif cell and not written[at] and index < len(row.cells):
                    if index != label:
                        self.omissions.note(f"an empty cell of {heading} repeats that of its group of rows")
                    rows[at] = Row(row.line, [*row.cells[:index], cell, *row.cells[index + 1 :]])
        return rows

    def _of_this_problem(self, rows: list[Row]) -> list[Row]:
        """A table of several problems: the rows that the user asks for, or else those that name the instance."""
        keys = {each.key for each in self.header.fields.values()}
        for index, heading in self.header.problems.items():
            self.omissions.use(heading)
            names = [name for row in rows if (name := row.cell(index))]
            standings = self.headings.problems.sort(names, heading.of or self.headings.chosen_problem(), are_names=True)
            # Cases with limits or totals of their own are most likely one benchmark at several budgets, and a design
            # that stands was made for this one.
            is_unknown = set(standings.values()) == {Standing.UNSURE}
            is_sweep = is_unknown and not keys.isdisjoint(("budget", "target", "total"))
            is_likely = is_sweep or (is_unknown and not keys.isdisjoint(("n", "design", "components")))
            for row in rows:
                if (name := row.cell(index)) not in standings or (is_sweep and name.isdigit()):
                    continue
                earlier = self._attributions.get(row.line)
                standing = Standing.LIKELY if is_likely else standings[name]
                if self._is_kept(row):
                    standing = Standing.OWN
                if earlier is None or standing.value > earlier.standing.value:
                    self._attributions[row.line] = Attribution(standing, name, heading.text)
        kept = []
        for row in rows:
            if (found := self._attributions.get(row.line)) and found.standing is Standing.OTHER:
                self.omissions.leave_out(found)
            else:
                kept.append(row)
        return kept

    def _setting_of(self, group: str, corners: list[str]) -> Entry | None:
        """A group of columns may be named by its budget: "C = 1000", or 1000 in a row that is headed Budget."""
        for text in (group, *(f"{corner}={group}" for corner in corners)):
            if (found := assignment(text, self.headings)) and found[0].key in SETTINGS:
                return *found, self._line, min(self.header.groups[group])
        return None


def _filler(table: Table) -> str:
    return "a dash" if table.separator in (" ", "  ") else "an empty cell"
