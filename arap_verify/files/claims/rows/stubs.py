"""The stubs of a table: its columns at the left, where a problem, a budget or a label may stand once for many rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from arap_verify.errors import shown
from arap_verify.files.claims.claim import Doubt
from arap_verify.files.claims.columns.header import Header
from arap_verify.files.claims.columns.levels import Column
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import SETTINGS
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.plain_text.words import names_in
from arap_verify.files.claims.problems import LONGEST_NAME, Attribution, Standing
from arap_verify.files.tables.directions import row_flag
from arap_verify.files.tables.table import Row, Table

_DITTOS = ("''", '"', "〃", "”", "ditto")


class Stubs:
    """Fills in the stubs of one header's rows. ``attributions`` and ``doubts`` then go by a row's line."""

    def __init__(
        self, table: Table, header: Header, columns: Sequence[Column], headings: Headings, omissions: Omissions
    ) -> None:
        self._table, self._header, self._columns = table, header, columns
        self._headings, self._omissions = headings, omissions
        self.attributions: dict[int, Attribution] = {}
        self.doubts: dict[int, Doubt] = {}
        # Of a label and a budget that stand first, the left one may be written once for several rows.
        settings = [index for index, each in header.fields.items() if each.key in SETTINGS]
        self._indices = [*header.problems, *(index for index in settings if index < (header.label or 0))]
        is_before_settings = bool(settings) and (header.label or 0) < min(settings) == min(header.fields)
        if header.label is not None and (is_before_settings or header.metric is not None):
            self._indices.append(header.label)

    def applied(self, rows: Iterator[Row]) -> Iterator[Row]:
        """The rows with their stubs filled in, less those of other problems."""
        return iter(self._of_this_problem(self._filled(list(rows)))) if self._indices else rows

    def _filled(self, rows: list[Row]) -> list[Row]:
        label = self._header.label
        for index in self._indices:
            labels = [] if label in (None, index) else [row.cell(label or 0) for row in rows]
            written = ["" if row.cell(index) in _DITTOS else row.cell(index) for row in rows]
            if labels and index in self._header.problems and self._table.separator == " ":
                self.doubts |= _doubts_of_labels(self._table, rows, written, labels)
            for at, cell in enumerate(_spread_down(written, labels)):
                row, heading = rows[at], shown(self._columns[index].text)
                if cell is None and index != label:
                    message = f"its {heading} is empty, and may be the one above or the one below; fill it in"
                    self.doubts[row.line] = Doubt(message)
                elif cell and not written[at] and index < len(row.cells):
                    if index != label:
                        self._omissions.note(f"an empty cell of {heading} repeats that of its group of rows")
                    rows[at] = Row(row.line, [*row.cells[:index], cell, *row.cells[index + 1 :]])
        return rows

    def _of_this_problem(self, rows: list[Row]) -> list[Row]:
        """A table of several problems: the rows that the user asks for, or else those that name the instance."""
        keys = {each.key for each in self._header.fields.values()}
        for index, heading in self._header.problems.items():
            self._omissions.use(heading)
            names = [name for row in rows if (name := row.cell(index))]
            standings = self._headings.problems.sort(
                names, heading.of or self._headings.chosen_problem(), are_names=True
            )
            # Cases with limits or totals of their own are most likely one benchmark at several budgets, and a design
            # that stands was made for this one.
            is_unknown = set(standings.values()) == {Standing.UNSURE}
            is_sweep = is_unknown and not keys.isdisjoint(("budget", "target", "total"))
            is_likely = is_sweep or (is_unknown and not keys.isdisjoint(("n", "design", "components")))
            for row in rows:
                if (name := row.cell(index)) not in standings or (is_sweep and name.isdigit()):
                    continue
                earlier = self.attributions.get(row.line)
                standing = Standing.LIKELY if is_likely else standings[name]
                if self._headings.directions.of_row(self._table, row) == "keep":
                    standing = Standing.OWN
                if earlier is None or standing.value > earlier.standing.value:
                    self.attributions[row.line] = Attribution(standing, name, heading.text)
        kept = []
        for row in rows:
            if (found := self.attributions.get(row.line)) and found.standing is Standing.OTHER:
                self._omissions.leave_out(found)
            else:
                kept.append(row)
        return kept


def _spread_down(written: Sequence[str], labels: Sequence[str]) -> list[str | None]:
    """Each row's value, where a group of rows has it once: at its top, or halfway down. None where it can't be told."""
    named = [at for at, cell in enumerate(written) if cell]
    if not named:
        return list(written)
    # The same labels in each group, as when every method is run on every problem, show where the groups part.
    size = len(written) // len(named)
    has_one_in_each = size * len(named) == len(written) and [at // size for at in named] == list(range(len(named)))
    is_regular = has_one_in_each and all(labels) and list(labels) == list(labels[:size]) * len(named)
    # Labels that are absent, or come round within a group, don't. The values must then stand at the same height.
    if is_regular and (len(set(labels)) == size or len({at % size for at in named}) == 1):
        return [written[at] for at in named for _ in range(size)]
    spread: list[str | None] = []
    above = written[named[0]]
    for at, cell in enumerate(written):
        above = cell or above
        spread.append(above if cell or named[0] == 0 or not named[0] < at < named[-1] else None)
    return spread


def _doubts_of_labels(
    table: Table, rows: Sequence[Row], problems: Sequence[str], labels: Sequence[str]
) -> dict[int, Doubt]:
    """By line. In pasted text, "Hydraulic GA" may be one label, or start the rows of a problem that isn't known."""
    uses = Counter(labels)
    doubts: dict[int, Doubt] = {}
    cause = reach = ""
    for row, problem, label in zip(rows, problems, labels, strict=True):
        words = label.split()
        ends_as_another = any(" ".join(words[start:]) in uses for start in range(1, min(len(words), LONGEST_NAME)))
        has_two_names = sum(name[0].isalpha() for name in names_in(words)) > 1
        if problem:
            cause = ""
        elif uses[label] == 1 and (ends_as_another or has_two_names):
            cause = f"{shown(label)} ({table.place(row.line)}) may start with the name of another problem"
            reach = "verdict" if ends_as_another else "refutation"
        if cause:
            fixes = (
                f"add {row_flag(table, row, 'keep')} if this row is of this one, or else {row_flag(table, row, 'skip')}"
            )
            doubts[row.line] = Doubt(f"{cause}; {fixes}", reach)
    return doubts
