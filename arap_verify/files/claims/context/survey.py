"""One pass over a table, which files each piece of its text under the rows or cells that it is about.

A title is about the rows under it, and so is a banner between rows. A footnote is about the cells that carry its mark,
or else about the whole table. Text in a cell is about the row and the column that it stands in. Places are the file's,
so none of this depends on which way the table runs.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice, takewhile

from arap_verify.files.claims.cell_kinds import is_unit_alone, is_value
from arap_verify.files.claims.columns.levels import is_title_with_unit
from arap_verify.files.claims.context.marks import Place, are_astray, marked_cells
from arap_verify.files.claims.context.sayings import ProseReader, Saying
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import CORNERS, UNIT_HEADINGS
from arap_verify.files.claims.layouts.finding import Layout
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.rows.settings import setting_in
from arap_verify.files.spelling import REMARKS, squash
from arap_verify.files.tables.directions import row_flag
from arap_verify.files.tables.statements import footnote_of
from arap_verify.files.tables.table import STRUCK_OUT, Row, Table, is_caption
from arap_verify.files.tables.units import unit_of

_NEXT_FOOTNOTE = re.compile(r"(?<=[.;:]) (?=[*∗†‡§ᵃᵇᶜᵈᵉ¹²³]|\^[a-z0-9*†])")
NUMBERED_CAPTION = re.compile(r"(?:table|tab\.) ?[0-9IVX]", re.IGNORECASE)
_LATER_RUN = re.compile(r"\b(?:run|trial|replication)[ #:]{0,3}(?!0*[01]\b)[0-9]", re.IGNORECASE)
MOST_SAYINGS = 50  # of one kind that are held against a claim, so that time stays linear in the table's size
_TITLE_ROWS = 10  # the most that a title is taken to span


@dataclass
class Panel:
    """The rows from ``start`` down to the next title or banner, with what is said of them all."""

    start: int
    title: str = ""
    banner: str = ""
    above: list[Saying] = field(default_factory=list)
    footnotes: list[Saying] = field(default_factory=list)  # one list for all the panels under a title


class Survey:
    """``marked`` is the table of ``layout`` as its file has it, with its footnote marks.

    What it finds is in ``caption``, ``panels``, ``sayings_at``, ``problems_at`` and ``struck_out``.
    """

    def __init__(
        self, layout: Layout, marked: Table, prose: ProseReader, headings: Headings, omissions: Omissions
    ) -> None:
        self._table, self._headings, self._omissions = layout.table, headings, omissions
        self._header_line = layout.header_line
        self._prose, self._problems = prose, headings.problems
        self._bears = lru_cache(maxsize=4096)(self._bears_on_claims)
        self.sayings_at: dict[Place, list[Saying]] = defaultdict(list)
        self.problems_at: dict[Place, list[str]] = defaultdict(list)
        self.struck_out: set[Place] = set()
        # Footnotes by their marks. A workbook's note on a cell has the cell's line and column for its mark.
        self._by_mark: dict[str, list[tuple[Saying, Panel]]] = defaultdict(list)
        self.caption = self._prose.saying(marked.caption.strip(), "the caption", "take it out")
        self.panels = [Panel(0)]
        self._header_lines: list[int] = []  # the lines where another header starts
        self._captions_are_below: bool | None = None
        self._read_rows()
        self._pin_footnotes(marked)

    def line_and_column(self, line: int | None, index: int | None) -> list[Place]:
        """The whole line of a cell, and its column as far as that stands under the same header."""
        return [(line, None), (None, index, bisect_right(self._header_lines, line or 0))]

    def _read_rows(self) -> None:
        table = self._table
        comments = self._take_remarks()
        margin = min((row.filled()[0][0] for row in islice(table.rows(), _TITLE_ROWS)), default=0)
        waiting: list[Row] = []  # prose, until the row after it tells what it is
        settings: list[Row] = []  # those that no figures have followed, which the layouts can't apply
        roles: dict[int, str] = {}
        has_figures = follows_figures = False
        for row in table.rows():
            while comments and comments[-1].line < row.line:
                waiting.append(comments.pop())
            texts = {index: cell for index, cell in enumerate(row.cells) if cell and not is_value(cell)}
            if texts and setting_in(row, self._headings):
                settings.append(row)
                continue
            has_values = len(texts) < len(row.cells) - row.cells.count("")
            if _is_prose(row, margin, self._header_line, self._headings, has_values=has_values):
                waiting.append(row)
                if len(set(filter(self._problems.is_name, row.cells))) < 2:  # or else it names the columns
                    continue
            elif waiting:
                self._place_prose(waiting, row.line, is_title=not has_values, follows_figures=has_figures)
                waiting = []
            if follows_figures and not has_values and _starts_header(texts, self._headings):
                self._header_lines.append(row.line)
                roles = {}
            has_figures, follows_figures = has_figures or has_values, has_values
            settings = [] if has_values else settings
            self._note_cells(row, texts, roles)
        self._place_prose([*settings, *waiting, *reversed(comments)], None, is_title=False, follows_figures=True)

    def _note_cells(self, row: Row, texts: dict[int, str], roles: dict[int, str]) -> None:
        """``roles`` has the columns that hold units, and those that the user skips. A row may be either, too."""
        for index, cell in texts.items():
            if (told := self._headings.told(cell)) and told.key == "skip":
                roles[index] = "skip"
            elif cell.casefold() in UNIT_HEADINGS:
                roles[index] = "units"
        first = next(iter(texts), 0)
        name = texts.get(first, "")
        is_named = first in roles and (name.casefold() in UNIT_HEADINGS or self._headings.told(name))
        row_role = roles[first] if is_named and self._header_line != row.line and not any(row.cells[:first]) else ""
        if row_role:
            del roles[first]
        for index, cell in row.filled() if roles or row_role else texts.items():
            role = row_role or roles.get(index)
            if role == "units" and (unit := unit_of(cell)) and unit.kind != "pieces":
                self._note_cell(row, index, self._prose.saying(f"in {cell}")._replace(is_of_row=not row_role))
            elif role != "skip" and index in texts and self._bears(cell):
                self._note_cell(row, index, Saying(cell) if self._headings.find(cell) else self._prose.saying(cell))

    def _take_remarks(self) -> list[Row]:
        """Notes on cells are pinned to them. Comments are returned as rows, the last first."""
        comments = []
        for line, text, index in self._table.remarks():
            if text == STRUCK_OUT:
                self.struck_out.add((line, index))
                continue
            self._omissions.omit(self._table.place(line), text, "a remark")
            if index is None:
                comments.append(Row(line, [text.lstrip("# ") or "#"]))
            else:
                self._by_mark[f"{line},{index}"].append((self._saying(Row(line, [text]), text), self.panels[0]))
        return sorted(comments, reverse=True)

    def _place_prose(self, rows: list[Row], next_line: int | None, *, is_title: bool, follows_figures: bool) -> None:
        """``next_line`` is that of the header or the figures that follow ``rows``, if any do."""
        last = self.panels[-1]
        heads: list[Saying] = []  # what is said of the rows that follow
        for row in rows:
            text = _prose_of(row, self._table.separator)
            is_note = footnote_of(text)[0] or (is_caption(text) and not NUMBERED_CAPTION.match(text))
            if NUMBERED_CAPTION.match(text) and self._is_under_its_table(follows_figures=follows_figures):
                for panel in takewhile(lambda each: not NUMBERED_CAPTION.match(each.title), self.panels[::-1]):
                    panel.title = f"{text} {panel.title}".strip()
                    panel.above.append(self._saying(row, text))
                self.panels += [Panel(next_line)] if next_line else []
            elif (is_note and follows_figures and not heads) or next_line is None or footnote_of(text)[0]:
                self._add_footnotes(row, text, last)
            else:
                heads.append(self._saying(row, text))
        if heads and next_line is not None:
            self._start_panel(heads, next_line, is_title=is_title, follows_figures=follows_figures)

    def _start_panel(self, heads: list[Saying], next_line: int, *, is_title: bool, follows_figures: bool) -> None:
        text = " ".join(saying.text for saying in heads[:_TITLE_ROWS])
        heads = [saying for saying in heads if saying.matters][:MOST_SAYINGS]
        last = self.panels[-1]
        if is_title or NUMBERED_CAPTION.match(text):
            footnotes = [] if follows_figures and NUMBERED_CAPTION.search(text) else last.footnotes
            self.panels.append(Panel(next_line, text, "", heads, footnotes))
        elif _LATER_RUN.search(text) and not self._problems.is_mentioned(text):  # of the same problem as the last
            self.panels.append(replace(last, start=next_line, above=[*heads, *last.above][:MOST_SAYINGS]))
        else:
            # A banner ends what the last banner said of limits and topics. Its units go on, and so does the title.
            inherited = [
                saying
                for saying in last.above
                if saying.text in last.title or not (saying.figures or saying.topic or saying.kinds)
            ]
            above = [*heads, *inherited][:MOST_SAYINGS]
            self.panels.append(Panel(next_line, last.title, text, above, last.footnotes))

    def _is_under_its_table(self, *, follows_figures: bool) -> bool:
        """Captions are, if the first one follows some figures and none follow the last. That is asked at the first."""
        if self._captions_are_below is None:
            self._captions_are_below = False
            for row in self._table.rows() if follows_figures else ():
                if NUMBERED_CAPTION.match(row.text):
                    self._captions_are_below = True
                elif any(map(is_value, row.cells)):
                    self._captions_are_below = False
        return self._captions_are_below

    def _add_footnotes(self, row: Row, text: str, panel: Panel) -> None:
        for piece in _NEXT_FOOTNOTE.split(text):
            mark, note = footnote_of(piece)
            saying = self._saying(row, note)
            saying = saying._replace(topic="") if saying.topic == "effort" else saying  # "Times are in seconds"
            if mark:
                self._by_mark[mark].append((saying, panel))
            elif saying.matters or self._problems.standing(note):
                # "GA was run with W = 200" is not about every claim.
                is_general = re.search(r"\b(?:all|every|throughout)\b", note, re.IGNORECASE) or not saying.figures
                panel.footnotes.append(saying._replace(is_vague=not is_general))

    def _pin_footnotes(self, marked: Table) -> None:
        notes = {
            mark: [pair for pair in pairs if pair[0].matters or self._problems.standing(pair[0].text)]
            for mark, pairs in self._by_mark.items()
        }
        marks = {mark for mark, pairs in notes.items() if pairs}
        cells = list(marked_cells(self._table, marked, marks, self.line_and_column)) if marks else []
        for cell, is_astray in zip(cells, are_astray(cells), strict=True):
            for saying, _ in notes[cell.mark][:MOST_SAYINGS]:
                is_vague = cell.is_vague or len(notes[cell.mark]) > 1 or (is_astray and bool(saying.units))
                self._pin(saying._replace(is_pinned=True, is_vague=is_vague), cell.places)
        for mark in sorted(marks - {cell.mark for cell in cells}):
            for saying, panel in notes[mark]:
                panel.footnotes.append(saying._replace(is_vague=bool(saying.figures)))

    def _bears_on_claims(self, cell: str) -> bool:
        if self._problems.standing(cell) or self._headings.is_assumed(cell):
            return True
        is_a_word = cell.isalnum() and not (len(cell) > 2 and unit_of(cell))  # GA, or M for mixed
        return not is_a_word and self._prose.matters(cell) and not self._headings.find(cell)

    def _note_cell(self, row: Row, index: int, saying: Saying) -> None:
        place, undo = self._table.place(row.line, index), "skip its column with --column"
        cross = self.line_and_column(*self._table.origin(row.line, index))
        self._pin(saying._replace(place=place, undo=undo, is_pinned=True), cross)

    def _pin(self, saying: Saying, places: list[Place]) -> None:
        names_problem = self._problems.standing(saying.text) or self._headings.is_assumed(saying.text)
        for place in places:
            if saying.matters and len(self.sayings_at[place]) < MOST_SAYINGS:
                self.sayings_at[place].append(saying)
            if names_problem:
                self.problems_at[place].append(saying.text)

    def _saying(self, row: Row, text: str) -> Saying:
        return self._prose.saying(text, self._table.place(row.line), f"add {row_flag(self._table, row, 'skip')}")


def _is_prose(row: Row, margin: int, header_line: int, headings: Headings, *, has_values: bool) -> bool:
    """A comma may have cut it into cells. A row of headings, labels or units is none."""
    (first, text), *others = filled = row.filled()
    if has_values:
        return row.line < header_line and first <= margin and not is_value(text) and _is_unbroken(row)
    if text.casefold() in UNIT_HEADINGS and len(others) > 1:  # a unit for each column
        return False
    if all(cell == text for _, cell in others):
        return first <= margin or not is_unit_alone(text)
    if is_caption(text) or footnote_of(text)[0] or (row.line < header_line and is_title_with_unit(row)):
        return True
    known = [heading for _, cell in filled if (heading := headings.find(cell)) and heading.key != "problem"]
    return first <= margin and _is_unbroken(row) and not known and squash(text) not in CORNERS


def _starts_header(texts: dict[int, str], headings: Headings) -> bool:
    """In a turned table, a row with no number may as well hold strategies or remarks."""
    first, *others = texts.values()
    is_headed = headings.claiming(first) or squash(first) in (*REMARKS, *UNIT_HEADINGS)
    return not is_headed or any(len(cell) > 1 and headings.find(cell) for cell in others)


def _is_unbroken(row: Row) -> bool:
    filled = row.filled()
    return filled[-1][0] - filled[0][0] + 1 == len(filled)


def _prose_of(row: Row, separator: str | None) -> str:
    """Prose as it was written, before its commas or spaces cut it up. A name beside a number sets it."""
    text, *others = dict.fromkeys(filter(None, row.cells))
    if text.casefold() in UNIT_HEADINGS and len(others) == 1:
        return f"{text} in {others[0]}"
    for cell in others:
        if separator == "," and text[-1].isdigit() and re.match(r"[0-9]{3}\b", cell):
            text += f",{cell}"
        elif separator == " ":
            text += f" {cell}"
        else:
            text += f" = {cell}" if is_value(cell) and not text[-1].isdigit() else f", {cell}"
    return text
