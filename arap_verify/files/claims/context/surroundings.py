"""What the text around a table's figures says of one claim, and of the problem that it is about."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator

from arap_verify.files.claims.context.marks import Place
from arap_verify.files.claims.context.sayings import ProseReader, Saying
from arap_verify.files.claims.context.survey import MOST_SAYINGS, NUMBERED_CAPTION, Panel, Survey
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import SETTINGS
from arap_verify.files.claims.layouts.finding import Layout
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.problems import Attribution, Standing
from arap_verify.files.claims.records import Entry, Record
from arap_verify.files.tables.table import Table


class Surroundings:
    """``marked`` is the table of ``layout`` as its file has it, with its footnote marks."""

    def __init__(self, layout: Layout, marked: Table, headings: Headings, omissions: Omissions) -> None:
        self._headings, self._prose = headings, ProseReader(headings)
        self._survey = survey = Survey(layout, marked, self._prose, headings, omissions)
        self._starts = [panel.start for panel in survey.panels[1:]]
        self._titles = self._standings(panel.title for panel in survey.panels)
        self._banners = self._standings(panel.banner for panel in survey.panels)
        self._cell_names = self._standings(name for names in survey.problems_at.values() for name in names)

    def about_claim(self, record: Record) -> list[Saying]:
        """What is said of the whole claim or of some of its cells, the nearest first."""
        survey, panel = self._survey, self._panel_of(record)
        places = dict.fromkeys(self._places(record, record.entries)) if survey.sayings_at else ()
        sayings = [saying for place in places for saying in survey.sayings_at.get(place, ())]
        sayings += [*panel.above, *panel.footnotes[:MOST_SAYINGS], survey.caption]
        return [saying for saying in sayings if saying.matters]

    def pinned_to(self, record: Record, entry: Entry) -> list[Saying]:
        """Of the sayings that are pinned, those on this cell, or on its heading."""
        return [saying for place in self._places(record, [entry]) for saying in self._survey.sayings_at.get(place, ())]

    def is_struck_out(self, record: Record) -> bool:
        struck = self._survey.struck_out
        return bool(struck) and all(
            record.origin(line, index) in struck for _, value, line, index in _results(record) if value
        )

    def attribution(self, record: Record) -> Attribution | None:
        """By the nearest text that names a problem."""
        headings, problems = self._headings, self._headings.problems
        for place in self._places(record, _results(record)) if self._cell_names else ():
            for name in self._survey.problems_at.get(place, ()):
                # A label or a remark that only mentions another problem is no reason to drop its claim.
                is_mention = self._cell_names[name] is Standing.OTHER and not problems.is_name(name)
                is_mention = is_mention and not headings.is_assumed(name) and not headings.chosen_problem()
                return Attribution(Standing.UNSURE if is_mention else self._cell_names[name], name)
        panel = self._panel_of(record)
        for text, standings in ((panel.banner, self._banners), (panel.title, self._titles)):
            if text in standings:
                # "Case 2 (W = 159)" is most likely this benchmark under another limit.
                if self._prose.saying(text).figures and set(standings.values()) == {Standing.UNSURE}:
                    return Attribution(Standing.LIKELY, text)
                return attribution_by_title(text, standings, headings)
        for note in panel.footnotes[:MOST_SAYINGS]:
            if problems.standing(note.text) is Standing.OTHER and not headings.chosen_problem():
                return Attribution(Standing.UNSURE, note.text)
        return None

    def _standings(self, texts: Iterable[str]) -> dict[str, Standing]:
        return self._headings.sort_problems(filter(None, texts))

    def _panel_of(self, record: Record) -> Panel:
        if not self._starts:
            return self._survey.panels[0]
        lines = [record.origin(line, index)[0] or 0 for _, _, line, index in record.entries]
        return self._survey.panels[bisect_right(self._starts, max(lines, default=record.line or 0))]

    def _places(self, record: Record, entries: list[Entry]) -> Iterator[Place]:
        for _, _, line, index in entries:
            line, index = record.origin(line, index)
            yield from ((line, index), *self._survey.line_and_column(line, index))


def attribution_by_title(title: str, standings: dict[str, Standing], headings: Headings) -> Attribution:
    """A numbered caption that names no problem goes with the others, unless one of those is of another problem."""
    standing = standings[title]
    if standing is Standing.UNSURE and not headings.problems.is_mentioned(title):
        named = {each for text, each in standings.items() if headings.problems.is_mentioned(text)}
        if named == {Standing.OWN} and NUMBERED_CAPTION.match(title):
            standing = Standing.LIKELY
    return Attribution(standing, title)


def _results(record: Record) -> list[Entry]:
    return [entry for entry in record.entries if entry.heading.key not in SETTINGS]
