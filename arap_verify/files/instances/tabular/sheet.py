"""The rows of one sheet, sorted by what they hold: headers, parts, settings, and prose."""

from __future__ import annotations

import re
from collections.abc import Collection

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.files.cells import is_blank
from arap_verify.files.instances import vocabulary
from arap_verify.files.instances.tabular.blocks import Block, Layout
from arap_verify.files.instances.tabular.dialects import PAPER
from arap_verify.files.instances.tabular.headers import (
    SECTIONS,
    Header,
    header_around,
    heads_subsystems,
    width_of,
)
from arap_verify.files.instances.tabular.headings import resource_word
from arap_verify.files.instances.tabular.log import Aside, Log
from arap_verify.files.instances.tabular.setting_rows import (
    LISTS,
    Setting,
    is_target,
    require_not_misspelt,
    setting_key,
    settings_in,
)
from arap_verify.files.instances.tabular.worded_values import is_amount
from arap_verify.files.spelling import squash
from arap_verify.files.tables.directions import row_flag
from arap_verify.files.tables.statements import footnote_of
from arap_verify.files.tables.table import STRUCK_OUT, Row, Table, is_caption
from arap_verify.files.tables.totals import hints_at_total

_LIMIT_ROWS = re.compile("(?:system|total)?(?:limits?|budget|max|maximum|available|capacity|constraints?)(?:allowed)?")
_OF_NOTES = ("name", "description", "source", "format", "set")
_NO_PART = ("limit", "use", "mission_time", "count", "needed", "mixing", "format", "set")  # no subsystem is so named
_OF_FORMAT_2 = re.compile(r"redundancy\W+.*(?:standby|mixed)|structure\W+.*(?:parallel|vote) ?\(|use\.\w+", re.I)


def is_plain_name(name: str, resources: Collection[str]) -> bool:
    """Whether a row that starts with this name is taken for a part, whatever else it holds."""
    words = {"cost", *map(resource_word, resources)}
    is_setting = settings_in([name], lambda cell: setting_key(cell, words), "") is not None
    is_keyword = is_setting or any(test(name) for test in (_is_label, hints_at_total, is_target))
    return not is_keyword and re.fullmatch(r"\w[\w -]*", name) is not None and name != "ditto"


class Sheet:
    def __init__(self, table: Table, layout: Layout, log: Log) -> None:
        self._table, self._layout, self._log = table, layout, log
        self._blocks: list[Block] = []
        self._settings: list[Setting] = []
        self._loose: list[Row] = []  # neither in a block, nor a setting
        self._block: Block | None = None
        self._width = caps.COLUMNS
        self._row_of: dict[str, Row] = {}  # the row of each setting, by its place

    def sort(self, rows: list[Row], header_lines: Collection[int]) -> None:
        headers: dict[int, Header] = {}
        taken: set[int] = set()
        for at, row in enumerate(rows):
            heads = row.line in header_lines or (self._layout.dialect is not PAPER and heads_subsystems(row))
            if heads and row.line not in taken:
                headers[row.line] = header_around(rows, at)
                taken.update(headers[row.line].lines)
        for row, below in zip(rows, [*rows[1:], None], strict=False):
            if row.line in headers:
                self._open(headers[row.line])
            elif row.line in taken:
                continue
            elif below and self._took_settings_across(row, below):
                taken.add(below.line)
            elif (row := self._without_margin(row)).filled():
                self._place(row)

    def hand_over(self, rows: list[Row]) -> None:
        table, log = self._table, self._log
        by_line = {row.line: row for row in rows}
        # A sheet of notes may well have a row "Name" or "Source"; one of settings has more.
        if not self._blocks and not any(map(_shapes_the_problem, self._settings)):
            for row in rows:
                log.set_aside(table, row, "on a sheet of notes")
            self._hand_over_remarks(by_line)
            return
        for row in (by_line[line] for line in table.hidden_rows if line in by_line):
            if not log.is_kept(table, row):
                flags = f"{row_flag(table, row, 'keep')} or {row_flag(table, row, 'skip')}"
                log.fault(f"{table.place(row.line)} is hidden; say whether it counts, with {flags}")
        for block in self._blocks:
            self._loose += self._closing_prose(block)
        for row in sorted(self._loose):
            if not any(self._took_limits(row, block) for block in self._blocks):
                self._take_loose(row)
        for setting in self._settings:
            if setting.remark:
                row = self._row_of[setting.place]
                log.skip(setting.place, setting.remark, "a remark")
                aside = Aside(setting.remark, setting.place, row_flag(table, row, "keep"), setting=setting.place)
                log.add_aside(aside, is_searched=not log.is_kept(table, row))
        self._hand_over_remarks(by_line)
        self._layout.blocks += self._blocks
        self._layout.settings += self._settings

    def _hand_over_remarks(self, by_line: dict[int, Row]) -> None:
        table, log = self._table, self._log
        of_parts = {row.line for block in self._blocks if block.lives for row in block.rows}
        headers = {block.header.line for block in self._blocks if block.lives}
        remarks = list(table.remarks())
        filled = {row.line for row in table.rows()} if remarks else set()
        for line, text, index in remarks:
            if index is None:
                log.comment(table, line, text)
                continue
            place = table.place(line, index)
            if row := by_line.get(line):
                log.skip(place, text, "a note on the cell")
                aside = Aside(text, place, row_flag(table, row, "keep"))
                if line in of_parts:
                    aside = aside._replace(lines=[line], columns=[index])
                elif line in headers:
                    aside = aside._replace(columns=[index])
                else:
                    aside = aside._replace(setting=table.place(line))
                log.add_aside(aside, is_searched=not log.is_kept(table, row))
            elif line not in filled and text != STRUCK_OUT:  # a note in an empty row belongs to no figure
                log.add_aside(Aside(text, place, ""), is_searched=False)

    def _closing_prose(self, block: Block) -> list[Row]:
        """Takes out the rows after the last part, from the first that stands apart or is marked as a note."""
        last = max(
            (at for at, row in enumerate(block.rows) if block.has_life(row) and len(row.filled()) > 2), default=None
        )
        for at in range(len(block.rows) if last is None else last + 1, len(block.rows)):
            row, first = block.rows[at], block.rows[at].filled()[0][1]
            is_apart = row.line > block.rows[at - 1].line + 1 and len(row.filled()) <= 3 and not hints_at_total(first)
            if (is_apart or is_caption(first) or footnote_of(first)[0]) and not self._log.is_kept(self._table, row):
                prose, block.rows = block.rows[at:], block.rows[:at]
                return prose
        return []

    def _take_loose(self, row: Row) -> None:
        if found := self._settings_in(row):
            self._settings += found
            return
        with self._log.at(self._table.place(row.line)):
            if self._layout.dialect is PAPER and _OF_FORMAT_2.match(row.text):
                key, value = re.split(" *[=,:] *", f"{row.text},", maxsplit=1)
                raise InputError(
                    f"{key} belongs to format 2, and this table is of format 1; give "
                    f'{row_flag(self._table, row, "skip")} --set format=2 --set "{key}={value[:-1][:100]}"'
                )
            cells = [cell for cell in row.cells if cell]
            require_not_misspelt(cells, self._layout.dialect.settings, row_flag(self._table, row, "skip"))
            self._log.set_aside(self._table, row, "a title or a note")

    def _settings_in(self, row: Row, start: int = 0) -> list[Setting] | None:
        self._row_of[self._table.place(row.line)] = row
        cells = [cell for cell in row.cells[start:] if cell]
        found = settings_in(cells, self._layout.key_of, self._table.place(row.line))
        return found if found and found[0].cells else None  # "Price in k$" is prose, and no limit without a value

    def _open(self, header: Header) -> None:
        self._width = width_of(header.row)
        row = self._without_margin(header.row)
        meant = [(index, self._log.directions.meaning(cell) or cell) for index, cell in row.filled()]
        lives = [index for index, cell in meant if self._layout.dialect.is_life(cell)]
        same = next((block for block in self._blocks if _words(block.header) == _words(row)), None)
        if same and same.rows and len(same.rows[-1].filled()) == 1 < len(same.rows[0].filled()):
            # Each subsystem has its name over a header of its own, so the first name was taken for a title.
            titles = [each for each in self._loose if each.line < same.header.line and len(each.filled()) == 1]
            if titles:
                same.rows.insert(0, titles[-1])
                self._loose.remove(titles[-1])
        if not same and lives and any(block.lives for block in self._blocks):
            raise InputError(f"{self._table.place(row.line)}: a second header; list all the parts under one")
        self._block = same or Block(self._table, row, lives)
        if not same:
            self._blocks.append(self._block)
            above = Row(header.lines[0], list(header.groups) or [""])
            for text, columns in header.groups.items() if lives else ():
                flag = row_flag(self._table, above, "skip")
                self._log.asides.append(Aside(text, self._table.place(above.line), flag, columns=columns))

    def _without_margin(self, row: Row) -> Row:
        """Settings may stand to the right of the table, past an empty column."""
        margin = [cell for cell in row.cells[self._width :] if cell]
        if margin and not row.cell(self._width):
            found = self._settings_in(row, self._width)
            if found is not None or all(SECTIONS.fullmatch(squash(cell)) for cell in margin):
                self._settings += found or []
                return Row(row.line, row.cells[: self._width])
        return row

    def _place(self, row: Row) -> None:
        cells, block = [cell for cell in row.cells if cell], self._block
        if block and self._is_surely_a_part(row, cells, block):
            block.rows.append(row)
        elif all(SECTIONS.fullmatch(squash(cell)) and cell[0] != '"' for cell in cells):
            self._block = None
        elif block and self._took_limits(row, block):
            return
        elif _is_label(cells[0]) and not block and not _is_plain_setting(row):
            self._loose.append(row)  # it may stand over the columns of a header that is still to come
        elif (found := self._settings_among_parts(row, cells)) is not None:
            self._settings += found
        elif block and not is_target(cells[0]):
            block.rows.append(row)
        else:
            self._loose.append(row)

    def _is_surely_a_part(self, row: Row, cells: list[str], block: Block) -> bool:
        """A subsystem may be named like a setting. But path,1,2,3 lists subsystems, and count,1,4 is too short."""
        if self._layout.dialect is PAPER and any(vocabulary.word_for("kind", cell) for cell in cells[:3]):
            kinds = (index for index, cell in block.header.filled() if PAPER.heading(cell).key == "kind")
            if any(vocabulary.word_for("kind", row.cell(index)) for index in kinds):
                return True
        if not (block.has_life(row) and len(cells) > 2 and is_amount(cells[-1]) and is_amount(cells[-2])):
            return False
        if _is_label(cells[0]):
            return self._log.is_kept(self._table, row)
        key = self._layout.key_of(cells[0])
        if key and key.key == "path":
            names = {cell for part in block.rows for cell in part.cells[: block.lives[0]]}
            return not set(cells[1:]) <= names and not self._is_apart(row, block)
        return not (key and key.key == "count" and len(cells) == 3 and self._is_apart(row, block))

    def _is_apart(self, row: Row, block: Block) -> bool:
        return bool(block.rows) and row.line > block.rows[-1].line + 1

    def _settings_among_parts(self, row: Row, cells: list[str]) -> list[Setting] | None:
        """Among the parts, a subsystem may be named switch, power or source."""
        found, block = self._settings_in(row), self._block
        if found is None or block is None:
            return found
        heading, values, has_life = found[0].heading, found[0].cells, block.has_life(row)
        if heading.key in LISTS:
            return found if values else None
        if not values or (len(values) > 1 and any(map(is_amount, values))):
            is_limit = heading.key == "limit" and (not has_life or (self._layout.dialect is PAPER and len(cells) == 3))
            return found if is_limit and values else None
        is_adjacent = row.line == (block.rows[-1] if block.rows else block.header).line + 1
        is_sure = heading.key in _NO_PART or " " in cells[0] or "=" in cells[0] or self._layout.dialect is PAPER
        if is_adjacent and (has_life or not block.lives) and not is_sure and len(found) == 1:
            if not block.lives:
                return None
            self._log.fault(
                f"{self._table.place(row.line)}: {shown(cells[0])} may be a setting, or a part that lacks its other "
                "figures; put an empty row above it, or fill them in"
            )
        return found

    def _took_limits(self, row: Row, block: Block) -> bool:
        """A row such as "Limit", with each figure in the column of its resource."""
        (_, label), *figures = row.filled()
        if not _is_label(label) or not block.lives or _is_plain_setting(row):
            return False
        amounts = [(index, cell) for index, cell in figures if is_amount(cell)]
        headings = [block.header.cell(index) for index, _ in amounts]
        under = [self._layout.dialect.heading(self._log.directions.meaning(cell) or cell) for cell in headings]
        if not under or not all(heading.key == "data" and heading.word for heading in under):
            return False
        for heading, (index, cell) in zip(under, amounts, strict=True):
            self._settings.append(Setting(heading._replace(key="limit"), [cell], self._table.place(row.line, index)))
        if remarks := [cell for _, cell in figures if not is_amount(cell) and not is_blank(cell)]:
            self._log.set_aside(self._table, Row(row.line, remarks), "a remark")
        return True

    def _took_settings_across(self, row: Row, below: Row) -> bool:
        """A row of keys over a row of their values."""
        keys, values = row.filled(), below.filled()
        if [index for index, _ in keys] != [index for index, _ in values] or any(is_amount(key) for _, key in keys):
            return False
        headings = [self._layout.key_of(key) for _, key in keys]
        if not all(heading and heading.key not in (*LISTS, *_OF_NOTES) for heading in headings):
            return False
        if self._layout.key_of(values[0][1]) or not any(is_amount(value) for _, value in values):
            return False
        for heading, (index, value) in zip(filter(None, headings), values, strict=True):
            self._settings.append(Setting(heading, [value], self._table.place(below.line, index)))
        return True


def _shapes_the_problem(setting: Setting) -> bool:
    """In a list of revisions, a row "C" is no limit on cost."""
    is_symbol = len(setting.heading.word) == 1 and not all(map(is_amount, setting.cells))
    return bool(setting.cells) and setting.heading.key not in _OF_NOTES and not is_symbol


def _is_label(cell: str) -> bool:
    return len(cell) < 30 and cell[0] != '"' and _LIMIT_ROWS.fullmatch(squash(cell)) is not None


def _is_plain_setting(row: Row) -> bool:
    """``budget,40000`` and ``limit,cost,900`` mean the same whichever columns they are in."""
    (first, label), *rest = row.filled()
    figures = [index for index, cell in rest if is_amount(cell)]
    is_named = bool(rest) and not is_amount(rest[0][1]) and not is_blank(rest[0][1])
    has_more_keys = any(setting_key(cell, ()) for _, cell in rest[1:])
    # Of budget,40,000 the message must be that a comma has split it.
    is_one = figures[:1] == [first + 1] and (len(figures) == 1 or re.fullmatch("[0-9]{3}", row.cell(first + 2)))
    return is_named or has_more_keys or bool("budget" in squash(label) and is_one)


def _words(header: Row) -> list[tuple[int, str]]:
    return [(index, cell.casefold()) for index, cell in header.filled()]
