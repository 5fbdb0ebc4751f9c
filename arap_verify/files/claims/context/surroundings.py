"""The text around a table's figures, and which claims each piece of it is about.

A title is about the rows under it, and so is a banner between rows. A footnote is about the cells that carry its mark,
or else about the whole table. Text in a cell is about the row and the column that it stands in. Places are the file's,
so none of this depends on which way the table runs.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import islice, takewhile

from arap_verify.files.claims.cell_kinds import is_value
from arap_verify.files.claims.context.prose_rows import is_prose, prose_of, starts_header
from arap_verify.files.claims.context.sayings import ProseReader, Saying
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import SETTINGS, UNIT_HEADINGS
from arap_verify.files.claims.layouts.finding import Layout
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.problems import Attribution, Standing
from arap_verify.files.claims.records import Entry, Record
from arap_verify.files.claims.rows.settings import setting_in
from arap_verify.files.tables.directions import row_flag
from arap_verify.files.tables.statements import footnote_of, mark_on
from arap_verify.files.tables.table import STRUCK_OUT, Row, Table, is_caption
from arap_verify.files.tables.units import unit_of

# A cell of the file, a whole line, or a column under one of its headers, which are counted.
Place = tuple[int | None, int | None] | tuple[None, int | None, int]
_NEXT_FOOTNOTE = re.compile(r"(?<=[.;:]) (?=[*∗†‡§ᵃᵇᶜᵈᵉ¹²³]|\^[a-z0-9*†])")
_NUMBERED_CAPTION = re.compile(r"(?:table|tab\.) ?[0-9IVX]", re.IGNORECASE)
_LATER_RUN = re.compile(r"\b(?:run|trial|replication)[ #:]{0,3}(?!0*[01]\b)[0-9]", re.IGNORECASE)
_MOST_FOOTNOTES = 50  # that are held against each claim
_TITLE_ROWS = 10


@dataclass
class _Stretch:
    """The rows from ``start`` down to the next title or banner, with what is said of them all."""

    start: int
    title: str = ""
    banner: str = ""
    above: list[Saying] = field(default_factory=list)
    footnotes: list[Saying] = field(default_factory=list)  # one list for all the stretches under a title


class Surroundings:
    """``marked`` is the table of ``layout`` as its file has it, with its footnote marks."""

    def __init__(self, layout: Layout, marked: Table, headings: Headings, omissions: Omissions) -> None:
        self._table, self._headings, self._omissions = layout.table, headings, omissions
        self._header_line = layout.header_line
        self._prose, self._problems = ProseReader(headings), headings.problems
        self._bears = lru_cache(maxsize=4096)(self._bears_on_claims)
        self._local: dict[Place, list[Saying]] = defaultdict(list)
        self._names: dict[Place, list[str]] = defaultdict(list)
        self._struck: set[Place] = set()
        self._by_mark: dict[str, list[tuple[Saying, _Stretch]]] = defaultdict(list)
        self._caption = self._prose.saying(marked.caption.strip(), "the caption", "take it out")
        self._stretches = [_Stretch(0)]
        self._headers: list[int] = []  # the lines where another header starts
        self._captions_are_below: bool | None = None
        self._survey()
        self._pin_footnotes(marked)
        self._starts = [stretch.start for stretch in self._stretches[1:]]
        self._titles = self._sorted([stretch.title for stretch in self._stretches])
        self._banners = self._sorted([stretch.banner for stretch in self._stretches])
        self._cell_names = self._sorted([name for names in self._names.values() for name in names])

    def about_claim(self, record: Record) -> list[Saying]:
        """What is said of the whole claim or of some of its cells, the nearest first."""
        stretch = self._stretch_of(record)
        places = dict.fromkeys(self._places(record, record.entries)) if self._local else ()
        sayings = [saying for place in places for saying in self._local.get(place, ())]
        sayings += [*stretch.above, *stretch.footnotes[:_MOST_FOOTNOTES], self._caption]
        return [saying for saying in sayings if saying.matters]

    def pinned_to(self, record: Record, entry: Entry) -> list[Saying]:
        """Of the sayings that are pinned, those on this cell, or on its heading."""
        return [saying for place in self._places(record, [entry]) for saying in self._local.get(place, ())]

    def is_struck_out(self, record: Record) -> bool:
        return bool(self._struck) and all(
            record.origin(line, index) in self._struck for _, value, line, index in _results(record) if value
        )

    def attribution(self, record: Record) -> Attribution | None:
        """By the nearest text that names a problem."""
        for place in self._places(record, _results(record)) if self._cell_names else ():
            for name in self._names.get(place, ()):
                # A label or a remark that only mentions another problem is no reason to drop its claim.
                is_mention = self._cell_names[name] is Standing.OTHER and not self._problems.is_name(name)
                is_mention = is_mention and not self._headings.is_assumed(name) and not self._headings.chosen_problem()
                return Attribution(Standing.UNSURE if is_mention else self._cell_names[name], name)
        stretch = self._stretch_of(record)
        for text, standings in ((stretch.banner, self._banners), (stretch.title, self._titles)):
            if text in standings:
                # "Case 2 (W = 159)" is most likely this benchmark under another limit.
                is_case = self._prose.saying(text).figures and set(standings.values()) == {Standing.UNSURE}
                return (
                    Attribution(Standing.LIKELY, text)
                    if is_case
                    else attribution_by_title(text, standings, self._headings)
                )
        for note in stretch.footnotes[:_MOST_FOOTNOTES]:
            if self._problems.standing(note.text) is Standing.OTHER and not self._headings.chosen_problem():
                return Attribution(Standing.UNSURE, note.text)
        return None

    def _sorted(self, texts: list[str]) -> dict[str, Standing]:
        return self._headings.sort_problems(filter(None, texts))

    def _stretch_of(self, record: Record) -> _Stretch:
        if not self._starts:
            return self._stretches[0]
        lines = [record.origin(line, index)[0] or 0 for _, _, line, index in record.entries]
        return self._stretches[bisect_right(self._starts, max(lines, default=record.line or 0))]

    def _places(self, record: Record, entries: list[Entry]) -> Iterator[Place]:
        for _, _, line, index in entries:
            line, index = record.origin(line, index)
            yield from ((line, index), *self._cross(line, index))

    def _cross(self, line: int | None, index: int | None) -> list[Place]:
        return [(line, None), (None, index, bisect_right(self._headers, line or 0))]

    def _survey(self) -> None:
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
            if is_prose(row, margin, self._header_line, self._headings, has_values=has_values):
                waiting.append(row)
                if len(set(filter(self._problems.is_name, row.cells))) < 2:  # or else it names the columns
                    continue
            elif waiting:
                self._place_prose(waiting, row.line, is_title=not has_values, follows_figures=has_figures)
                waiting = []
            if follows_figures and not has_values and starts_header(texts, self._headings):
                self._headers.append(row.line)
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
                self._struck.add((line, index))
                continue
            self._omissions.omit(self._table.place(line), text, "a remark")
            if index is None:
                comments.append(Row(line, [text.lstrip("# ") or "#"]))
            else:
                self._by_mark[f"{line},{index}"].append((self._saying(Row(line, [text]), text), self._stretches[0]))
        return sorted(comments, reverse=True)

    def _place_prose(self, rows: list[Row], next_line: int | None, *, is_title: bool, follows_figures: bool) -> None:
        """``next_line`` is that of the header or the figures that follow ``rows``, if any do."""
        last, heads = self._stretches[-1], list[Saying]()
        for row in rows:
            text = prose_of(row, self._table.separator)
            is_note = footnote_of(text)[0] or (is_caption(text) and not _NUMBERED_CAPTION.match(text))
            if _NUMBERED_CAPTION.match(text) and self._is_under_its_table(follows_figures=follows_figures):
                for stretch in takewhile(lambda each: not _NUMBERED_CAPTION.match(each.title), self._stretches[::-1]):
                    stretch.title = f"{text} {stretch.title}".strip()
                    stretch.above.append(self._saying(row, text))
                self._stretches += [_Stretch(next_line)] if next_line else []
            elif (is_note and follows_figures and not heads) or next_line is None or footnote_of(text)[0]:
                self._add_footnotes(row, text, last)
            else:
                heads.append(self._saying(row, text))
        if not heads or next_line is None:
            return
        text = " ".join(saying.text for saying in heads[:_TITLE_ROWS])
        heads = [saying for saying in heads if saying.matters][:_MOST_FOOTNOTES]
        last = self._stretches[-1]
        if is_title or _NUMBERED_CAPTION.match(text):
            footnotes = [] if follows_figures and _NUMBERED_CAPTION.search(text) else last.footnotes
            self._stretches.append(_Stretch(next_line, text, "", heads, footnotes))
        elif _LATER_RUN.search(text) and not self._problems.is_mentioned(text):  # of the same problem as the last
            self._stretches.append(replace(last, start=next_line, above=[*heads, *last.above][:_MOST_FOOTNOTES]))
        else:
            inherited = [
                saying
                for saying in last.above
                if saying.text in last.title or not (saying.figures or saying.topic or saying.kinds)
            ]
            above = [*heads, *inherited][:_MOST_FOOTNOTES]
            self._stretches.append(_Stretch(next_line, last.title, text, above, last.footnotes))

    def _is_under_its_table(self, *, follows_figures: bool) -> bool:
        """Captions are, if the first one follows some figures and none follow the last. That is asked at the first."""
        if self._captions_are_below is None:
            self._captions_are_below = False
            for row in self._table.rows() if follows_figures else ():
                if _NUMBERED_CAPTION.match(row.text):
                    self._captions_are_below = True
                elif any(map(is_value, row.cells)):
                    self._captions_are_below = False
        return self._captions_are_below

    def _add_footnotes(self, row: Row, text: str, stretch: _Stretch) -> None:
        for piece in _NEXT_FOOTNOTE.split(text):
            mark, note = footnote_of(piece)
            saying = self._saying(row, note)
            saying = saying._replace(topic="") if saying.topic == "effort" else saying  # "Times are in seconds"
            if mark:
                self._by_mark[mark].append((saying, stretch))
            elif saying.matters or self._problems.standing(note):
                # "GA was run with W = 200" is not about every claim.
                is_general = re.search(r"\b(?:all|every|throughout)\b", note, re.IGNORECASE) or not saying.figures
                stretch.footnotes.append(saying._replace(is_vague=not is_general))

    def _pin_footnotes(self, marked: Table) -> None:
        """A note on a figure is about that cell, and one on a heading or a label about its row and column."""
        notes = {
            mark: [pair for pair in pairs if pair[0].matters or self._problems.standing(pair[0].text)]
            for mark, pairs in self._by_mark.items()
        }
        if not any(notes.values()):
            return
        is_pasted, unplaced = marked.separator in (" ", "  "), set(notes)
        for table in (self._table, marked) if is_pasted else (marked,):
            for row in table.rows():
                for index, cell in row.filled():
                    bare, mark = mark_on(cell)
                    line, column = table.origin(row.line, index)
                    for key in filter(notes.get, (mark, f"{line},{column}")):
                        # Where spaces part the cells, the marks on figures are gone by the time columns are known.
                        is_lost = is_pasted and table is marked
                        if is_lost and not is_value(bare):
                            continue
                        unplaced.discard(key)
                        places: list[Place] = [(line, column)] if is_value(bare) else self._cross(line, column)
                        for saying, _ in notes[key][:_MOST_FOOTNOTES]:
                            is_vague = is_lost or len(notes[key]) > 1
                            self._pin(
                                saying._replace(is_pinned=True, is_vague=is_vague), [(line, None)] * is_lost or places
                            )
        for mark in unplaced:
            for saying, stretch in notes[mark]:
                stretch.footnotes.append(saying._replace(is_vague=bool(saying.figures)))

    def _bears_on_claims(self, cell: str) -> bool:
        if self._problems.standing(cell) or self._headings.is_assumed(cell):
            return True
        is_a_word = cell.isalnum() and not (len(cell) > 2 and unit_of(cell))  # GA, or M for mixed
        return not is_a_word and self._prose.matters(cell) and not self._headings.find(cell)

    def _note_cell(self, row: Row, index: int, saying: Saying) -> None:
        place, undo = self._table.place(row.line, index), "skip its column with --column"
        cross = self._cross(*self._table.origin(row.line, index))
        self._pin(saying._replace(place=place, undo=undo, is_pinned=True), cross)

    def _pin(self, saying: Saying, places: list[Place]) -> None:
        names_problem = self._problems.standing(saying.text) or self._headings.is_assumed(saying.text)
        for place in places:
            if saying.matters and len(self._local[place]) < _MOST_FOOTNOTES:
                self._local[place].append(saying)
            if names_problem:
                self._names[place].append(saying.text)

    def _saying(self, row: Row, text: str) -> Saying:
        return self._prose.saying(text, self._table.place(row.line), f"add {row_flag(self._table, row, 'skip')}")


def attribution_by_title(title: str, standings: dict[str, Standing], headings: Headings) -> Attribution:
    """A numbered caption that names no problem goes with the others, unless one of those is of another problem."""
    standing = standings[title]
    if standing is Standing.UNSURE and not headings.problems.is_mentioned(title):
        named = {each for text, each in standings.items() if headings.problems.is_mentioned(text)}
        if named == {Standing.OWN} and _NUMBERED_CAPTION.match(title):
            standing = Standing.LIKELY
    return Attribution(standing, title)


def _results(record: Record) -> list[Entry]:
    return [entry for entry in record.entries if entry[0].key not in SETTINGS]
