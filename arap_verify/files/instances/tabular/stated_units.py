"""The unit of each figure, wherever the table states it.

From the strongest: the cell itself; a column of units, a footnote or a remark for its row; the heading; a title.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import Numeric, is_blank
from arap_verify.files.instances.tabular.blocks import Block
from arap_verify.files.instances.tabular.columns import Columns
from arap_verify.files.instances.tabular.headings import (
    CHANCES,
    IN_OWN_UNITS,
    RATES,
    TIMES,
    Heading,
    heading_of,
    kind_for,
    loosely,
    resource_word,
)
from arap_verify.files.instances.tabular.log import Aside, Log
from arap_verify.files.instances.tabular.resources import is_about_money
from arap_verify.files.instances.tabular.setting_rows import Setting
from arap_verify.files.spelling import squash
from arap_verify.files.tables.statements import LONGEST_PHRASE, footnote_of, mark_on
from arap_verify.files.tables.units import Unit, figure_and_unit, tokens_of, unit_in, unit_of

_KINDS_OF_RESOURCES = {"cost": "money", "weight": "mass", "volume": "volume", "power": "power"}
_WHOLE_KINDS = {"time": TIMES, "times": TIMES, "durations": TIMES, "rate": RATES, "rates": RATES}
_EXAMPLES = {"rate": "per 10^6 h", "time": "hours", "money": "k$"}
_NO_UNIT = ("", "-", "0-1", "–")

Target = int | str  # a column of the parts, or the place and the key of a setting


class Stated(NamedTuple):
    """``source`` is where the unit stands, and is empty for the heading."""

    unit: Unit
    source: str = ""


class Named(NamedTuple):
    """What a few words of prose name. It ``is_a_kind`` if they are as broad as "times"."""

    targets: tuple[Target, ...]
    is_a_kind: bool = False


def target_of(setting: Setting) -> str:
    return f"{setting.place}/{setting.heading.key}/{setting.heading.word}"


def wanted_kind(heading: Heading) -> str:
    """The kind of unit that the figures under a heading have, where that is known."""
    if heading.key in ("data", "limit"):
        return "money" if is_about_money(heading.word) else _KINDS_OF_RESOURCES.get(resource_word(heading.word), "")
    return "time" if heading.key == "operating_time" else kind_for(heading.key)


class StatedUnits:
    def __init__(self, block: Block, columns: Columns, settings: Sequence[Setting], log: Log) -> None:
        self.block, self._log = block, log
        self.headings: dict[Target, Heading] = dict(columns.figures().items())
        self.headings |= {
            target_of(s): s.heading for s in settings if s.heading.key == "limit" or wanted_kind(s.heading)
        }
        self.of_column: dict[Target, Stated] = {}
        self.of_cell: dict[tuple[Target, int], Stated] = {}
        self.marks = {footnote_of(aside.text)[0] for aside in log.asides} - {""}
        self.subjects = cache(self._subjects)
        for target, heading in self.headings.items():
            place = block.table.place(block.header.line, target) if isinstance(target, int) else target.split("/")[0]
            with log.at(place):
                if unit := self._in_heading(target, heading):
                    self.of_column[target] = Stated(unit, "--column" if heading.unit_told else "")
        for index, owner in columns.units.items():
            self._read_column_of_units(index, owner)

    def of(self, target: Target, line: int, cell: str) -> tuple[str, Unit | None]:
        """A cell's bare figure, and its unit."""
        heading = self.headings.get(target, Heading("", ""))
        plain, mark = (cell, "") if cell[-1:] in "0123456789" and "^" not in cell else mark_on(cell)
        is_marked = mark and (mark in self.marks or not mark.isalnum())
        figure, unit = figure_and_unit(plain if is_marked else cell, wanted_kind(heading))
        column = self.of_column.get(target)
        if unit and column and unit.text == "$" and "$" in column.unit.text:  # whichever dollar the heading names
            unit = unit._replace(base=column.unit.base)
        for outer in (self.of_cell.get((target, line)), column):
            if outer and not (unit and unit.kind != "number" and outer.unit.kind == "number" and not outer.source):
                unit = unit.completed_by(outer.unit) if unit else outer.unit
        if unit and isinstance(cell, Numeric) and unit.scale != 1:  # the format has divided what is shown, not stored
            unit = unit._replace(scale=unit.scale / cell.divisor)
        if unit and unit.is_percent and figure.endswith("%") and not (isinstance(cell, Numeric) and "%" in cell.unit):
            unit = unit._replace(scale=unit.scale * 100)  # the figure's own sign has been applied
        return figure, unit

    def state(self, target: Target, unit: Unit, aside: Aside) -> None:
        """Take the unit that an aside gives, for its lines or else for the whole column."""
        heading = self.headings[target]
        if heading.unit_told:
            return
        unit = _fitted(unit_of(unit.text, wanted_kind(heading)) or unit, heading)
        before = self.of_column.get(target)
        if aside.lines and isinstance(target, int):
            self.of_cell |= {(target, line): Stated(unit, aside.place) for line in aside.lines}
        elif before is None:
            self.of_column[target] = Stated(unit, aside.place)
        elif (unit.kind == "number") != (before.unit.kind == "number"):
            self.of_column[target] = Stated(unit.completed_by(before.unit), aside.place)

    def unit_flag(self, index: int) -> str:
        """What the user types to give a column its unit."""
        heading = self.headings[index]
        meaning = heading.word if heading.key == "data" else f"{heading.key} {heading.end or ''}".strip()
        return self.block.flag(index, f"{meaning} (UNIT)")

    def fitting(self, unit: Unit, targets: Sequence[Target]) -> list[Target]:
        """Those that could be in a unit of this kind."""
        return [target for target in targets if unit.kind == "number" or self.kind_of(target) == unit.kind]

    def kind_of(self, target: Target) -> str:
        stated = self.of_column.get(target)
        return wanted_kind(self.headings[target]) or (stated.unit.kind if stated else "")

    def _subjects(self, phrase: str) -> Named | None:
        """The columns and settings that a few words of prose name: "MTBF", "prices", "all times"."""
        if len(phrase) < 2 and phrase.isascii():
            return None
        if keys := _WHOLE_KINDS.get(phrase.casefold()):
            return Named(tuple(target for target, heading in self.headings.items() if heading.key in keys), True)
        for spelling in (phrase, phrase.removesuffix("s")):
            named = heading_of(spelling)
            if not named.unit and (found := tuple(self._named(named if len(phrase) > 30 else loosely(named) or named))):
                return Named(found)
        return None

    def _named(self, named: Heading) -> Iterator[Target]:
        word, is_money = resource_word(named.word), is_about_money(named.word) and " " not in named.word
        for target, heading in self.headings.items():
            if named.key in ("data", "limit") and heading.key == named.key:
                if resource_word(heading.word) == word or (
                    (is_money or word == "cost") and self.kind_of(target) == "money"
                ):
                    yield target
            elif heading.key == named.key or (heading.key != "limit" and squash(heading.word) == squash(named.word)):
                yield target

    def _in_heading(self, target: Target, heading: Heading) -> Unit | None:
        parts = [part for part in heading.unit.split(", ") if part not in _NO_UNIT]
        if heading.key in CHANCES:
            parts = [part for part in parts if not time_in(part) or heading.key == "availability"]
        if not parts:
            return None
        text, kind = " ".join(parts), wanted_kind(heading)
        unit = unit_of(text, kind) or (_within(text, kind) if heading.key in (*IN_OWN_UNITS, "limit") else None)
        try:
            if unit is None:
                raise InputError(f"{shown(text)} is not a unit that is known here")
            if not heading.unit_told:
                unit = _with_scale_settled(unit, heading)
            return _fitted(unit, heading)
        except InputError as error:
            if not isinstance(target, int):
                raise
            example = _EXAMPLES.get(kind, "×1e-5" if heading.exact else "%")
            flag = self.unit_flag(target)
            raise InputError(
                f"{error}; give {flag}, where UNIT is what one figure stands for, such as {example}"
            ) from None

    def _read_column_of_units(self, index: int, owner: str) -> None:
        """A column of units is about those that its heading names, or else about the nearest before it that fits."""
        block, written = self.block, self.block.header.cell(index)
        before: list[Target] = sorted((t for t in self.headings if isinstance(t, int) and t < index), reverse=True)
        after: list[Target] = [t for t in self.headings if isinstance(t, int) and t > index]
        named: list[Target] = [t for t in (self.subjects(owner) or Named(())).targets if isinstance(t, int)]
        source = f"the column {shown(written)}" if written else block.table.column_name(index)
        for row in block.rows:
            if is_blank(cell := row.cell(index)) or len(row.filled()) == 1:
                continue
            with self._log.at(block.table.place(row.line, index)):
                neighbour = (named or before or after)[0]
                unit = unit_of(cell, wanted_kind(self.headings[neighbour])) or unit_of(cell)
                if unit and unit.kind == "pieces":
                    continue
                targets = named or (self.fitting(unit, [*before, *after])[:1] if unit else [])
                if not named and before and unit and not self.kind_of(before[0]):
                    targets = before[:1] if self.headings[before[0]].key in IN_OWN_UNITS else targets
                if unit is None or not targets or (owner and not named):
                    raise InputError(
                        f"{shown(cell)} is not a unit that a column here can have; mend it, or, if the column changes "
                        f"nothing, give {block.flag(index, 'skip')}"
                    )
                for target in targets:
                    self.state(target, unit, Aside(cell, source, "", [row.line]))


def time_in(text: str) -> tuple[str, Unit] | None:
    """The time that a reliability is for, as in (1000 h), (t = 5 years) or (per year)."""
    figure, unit = figure_and_unit(re.sub(r"(?i)^(?:at|over|for|@|t ?=) ?", "", text), "time")
    if unit is None and (rate := unit_of(text)) and rate.kind == "rate" and not rate.is_percent:
        return str(1 / rate.scale), Unit("time", rate.base, text=rate.base)
    return (figure, unit) if unit and unit.kind == "time" else None


def _fitted(unit: Unit, heading: Heading) -> Unit:
    """Raises InputError for a unit that no figure under this heading can have."""
    kind = wanted_kind(heading)
    if heading.key in (*IN_OWN_UNITS, "limit"):
        if unit.kind == "lot":
            raise InputError(f"{shown(unit.text)} is not for one part, and the {heading.word} of one is needed")
    elif unit.kind not in ("number", kind):
        raise InputError(f"{shown(unit.text)} is not a unit that {heading.key} can have")
    return unit


def _within(text: str, kind: str) -> Unit | None:
    """A resource's unit may come with a gloss, as in (k$, 2024 prices), or be one that is only compared, as hp is."""
    tokens = [token for token in tokens_of(text) if not re.fullmatch("20[0-9]{2}", token)]
    sizes = range(min(len(tokens), LONGEST_PHRASE), 0, -1)
    spans = [(start, start + size) for size in sizes for start in range(len(tokens) - size + 1)]
    for start, end in spans[:200]:
        unit = unit_in(tokens[start:end], kind)
        rest = [*tokens[:start], *tokens[end:]]
        if unit and not _may_scale(rest) and (unit.kind in ("money", "number") or unit.kind == kind):
            return unit._replace(text=text)
    return None if _may_scale(tokens) else Unit("unknown", squash(text), text=text)


def _may_scale(tokens: Sequence[str]) -> bool:
    has_figure = any(token[0].isdigit() or token.casefold() == "per" for token in tokens)
    return has_figure or any((unit := unit_in([token])) and unit.scale != 1 for token in tokens)


def _with_scale_settled(unit: Unit, heading: Heading) -> Unit:
    """Papers head a column λ×10⁶ or λ (×10⁻⁶) and mean the same. It is taken where only one way makes sense."""
    has_power = re.search(r"10 ?[\^⁻⁰¹²³⁴⁵⁶⁷⁸⁹*-]|[eE][-+]?[0-9]|[×x] ?10", unit.text) is not None
    if not has_power or unit.scale == 1:
        return unit
    if heading.key in (*RATES, "unreliability"):
        return unit._replace(scale=min(unit.scale, 1 / unit.scale))
    if unit.scale < 1 or (heading.exact and unit.kind == "number") or heading.key in CHANCES:
        raise InputError(f"{shown(unit.text)} is a scale that may multiply or divide the values")
    return unit
