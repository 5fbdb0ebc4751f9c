"""What titles, footnotes and remarks say about units and figures. It is applied if it is plain, and else must agree."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import is_blank
from arap_verify.files.instances.tabular.columns import Columns
from arap_verify.files.instances.tabular.headings import CHANCES
from arap_verify.files.instances.tabular.log import Aside, Log
from arap_verify.files.instances.tabular.setting_rows import Setting
from arap_verify.files.instances.tabular.stated_units import Named, StatedUnits, Target, target_of
from arap_verify.files.instances.tabular.worded_values import is_year
from arap_verify.files.numbers import Notation
from arap_verify.files.tables.statements import Statement, footnote_of, mark_on, statements_in
from arap_verify.files.tables.units import Unit, unit_of

_Said = Statement[Named]
_TIMED = ("time", "rate", "lot", "usage", "unknown")
_MAY_STATE = re.compile(r"[^\W\d]|[$€£¥₹%×]")


def with_footnotes_placed(asides: Sequence[Aside], units: StatedUnits, settings: Sequence[Setting]) -> list[Aside]:
    """A footnote is about the headings, the cells and the rows that carry its mark."""
    places: dict[str, list[tuple[list[int], list[int], str]]] = defaultdict(list)
    block = units.block
    for row in (block.header, *block.rows) if units.marks else ():
        for index, cell in row.filled():
            if mark := mark_on(cell)[1]:
                lines = [] if row is block.header else [row.line]
                places[mark].append((lines, [index] if index in units.headings else [], ""))
    for setting in settings:
        for cell in setting.cells[:1]:
            places[mark_on(cell)[1]].append(([], [], setting.place))
    placed = []
    for aside in asides:
        mark, text = footnote_of(aside.text)
        if mark and mark in places and not (aside.lines or aside.columns):
            for lines, columns, place in places[mark]:
                placed.append(aside._replace(text=text, lines=lines, columns=columns, setting=place))
        else:
            placed.append(aside)
    return placed


class ProseUnits:
    """``apply`` comes first, so that ``require_agreement`` holds the other statements against the whole reading."""

    def __init__(self, units: StatedUnits, columns: Columns, settings: Sequence[Setting], log: Log) -> None:
        self._units, self._log = units, log
        self._rows = {row.line: row for row in units.block.rows}
        self._settings = {target_of(setting): setting for setting in settings if setting.cells}
        named = [index for index in (columns.subsystem, columns.type_name) if index is not None]
        names = {row.cell(index).casefold() for row in units.block.rows for index in named}
        self._names = {name for name in names if len(name) > 2 and not units.subjects(name)}
        self._said: list[tuple[Aside, _Said, list[Target]]] = []

    def apply(self, asides: Sequence[Aside]) -> None:
        parsed: dict[str, list[_Said]] = {}
        for aside in asides:
            if aside.kind != "name" and _MAY_STATE.search(aside.text):
                if aside.text not in parsed:
                    parsed[aside.text] = statements_in(aside.text, self._units.subjects)
                self._said += [(aside, said, self._targets(aside, said)) for said in parsed[aside.text]]
        for aside, said, targets in self._said:
            if said.plain and said.unit and not said.figure and not self._names_a_part(aside, said):
                with suppress(InputError):  # then it disagrees with the reading, and is refused below
                    self._apply(aside, said, said.unit, targets)

    def _apply(self, aside: Aside, said: _Said, unit: Unit, targets: list[Target]) -> None:
        is_sure = bool(said.subjects or aside.columns or aside.setting)
        if not is_sure:
            # "All in hours" is for those that state no unit. In one row, it must be clear which figure is meant.
            bare = [target for target in targets if target not in self._units.of_column]
            targets = bare or (targets if aside.lines else [])
            if unit.kind == "number" or (aside.lines and len(targets) > 1):
                return
            if unit.kind == "rate" and len(targets) > 1 and re.search("(?i)fail|fit|fpmh", unit.text):
                targets = [target for target in targets if self._units.headings[target].key == "failure_rate"]
        for target in targets:
            self._units.state(target, unit, aside)

    def require_agreement(self, notation: Notation) -> None:
        for aside, said, targets in self._said:
            for target in targets:
                heading = self._units.headings[target]
                if heading.unit_told and not said.figure:
                    continue
                if read := next(self._disagreements(aside, said, target, notation), None):
                    fix = "state it in the table itself"
                    if isinstance(target, int) and not aside.lines and not said.figure:
                        fix = f"give the unit of the whole column with {self._units.unit_flag(target)}"
                    self._log.fault(
                        f"{aside.place}: {shown(aside.text)} may change what {shown(heading.word)} means, "
                        f"which {read}; {fix}, or, if it changes nothing, give {aside.flag}"
                    )
                    break

    def _targets(self, aside: Aside, said: _Said) -> list[Target]:
        units = self._units
        everything = [target for target in units.headings if isinstance(target, int) or not aside.lines]
        named = [target for subject in said.subjects for target in subject.targets if target in everything]
        if aside.setting:
            near = [target for target in everything if str(target).startswith(f"{aside.setting}/")]
        else:
            near = [target for target in everything if target in aside.columns]
        if named:
            return [target for target in named if target in near] or named
        if said.unit is None or (said.unit.kind == "unknown" and not near):
            return []
        if len(near) == 1 and (said.plain or said.unit.kind == "unknown"):
            return near
        if said.unit.kind == "lot":  # "sold in pairs"
            return [target for target in everything if units.kind_of(target) == "money" and isinstance(target, int)]
        has_no_rate = said.unit.kind == "rate" and aside.lines and not units.fitting(said.unit, everything)
        if said.plain and (said.unit.kind == "usage" or has_no_rate):  # "per demand", or "in FIT" beside an MTBF
            return [target for target in everything if units.kind_of(target) in ("rate", "time")]
        if said.unit.kind == "number" and (said.unit.is_percent or not said.plain):
            return []
        # Whether "all in k$" holds for the budget too is told by its size.
        return units.fitting(said.unit, near or [t for t in everything if units.headings[t].key != "limit"])

    def _names_a_part(self, aside: Aside, said: _Said) -> bool:
        """A note on the whole table such as "Valve MTBF in years" is about some rows only."""
        return not aside.lines and any(name in said.clause.casefold() for name in self._names)

    def _disagreements(self, aside: Aside, said: _Said, target: Target, notation: Notation) -> Iterator[str]:
        units = self._units
        if isinstance(target, int):
            rows = [self._rows[line] for line in aside.lines or self._rows if line in self._rows]
            cells = [(row.line, row.cell(target)) for row in rows if not is_blank(row.cell(target))]
        else:
            cells = [(0, self._settings[target].cells[0])] if target in self._settings else []
        read = [units.of(target, line, cell) for line, cell in cells]
        if not said.figure:
            yield from self._other_units(aside, said, target, [unit for _, unit in read])
        elif read and self._is_a_figure_of(aside, said, target) and not any(_is_same(said, *x, notation) for x in read):
            yield f"is {cells[0][1]}" if len(cells) == 1 else "has no such figure"

    def _is_a_figure_of(self, aside: Aside, said: _Said, target: Target) -> bool:
        """Whether the figure is a value of the target: not so in "price as of 2024" or in "MTBF at 40 °C"."""
        is_when = self._units.headings[target].key in CHANCES or (said.unit is None and is_year(said.figure))
        is_when = is_when or (said.unit is None and len(said.figure) < 3 and not said.clause.endswith(said.figure))
        is_alike = said.unit is None or bool(self._units.fitting(said.unit, [target]))
        is_setting = any(setting.place == aside.place for setting in self._settings.values()) and not aside.setting
        return aside.kind == "remark" and is_alike and not (is_when or is_setting or _is_general(aside, said))

    def _other_units(self, aside: Aside, said: _Said, target: Target, read: list[Unit | None]) -> Iterator[str]:
        assert said.unit is not None
        unit = unit_of(said.unit.text, self._units.kind_of(target)) or said.unit
        if not aside.lines and (stated := self._units.of_column.get(target)):
            read = [stated.unit]  # a cell may have a unit of its own
        # Times with no unit are in one unit, which may as well be hours; and so may a whole column be in any currency.
        is_usual = unit.scale == 1 and (unit.base == "hours" or not (unit.kind in _TIMED or aside.lines))
        # "All in hours" yields to a heading that says years, and "inspected once per year" is about neither.
        is_overruled = _is_general(aside, said) and unit.kind in _TIMED and not (said.plain and aside.lines)
        for own in read:
            if own is None and not is_usual and (aside.kind == "remark" or said.subjects):
                yield "states no unit"
            elif own and unit.kind != "unknown" and not is_overruled and not _agree(unit, own):
                yield f"is in {own.text}"


def _is_general(aside: Aside, said: _Said) -> bool:
    """Whether it is about no figure in particular, or about a whole kind, such as all times."""
    if said.subjects:
        return all(subject.is_a_kind for subject in said.subjects)
    return not (aside.columns or aside.setting)


def _agree(said: Unit, own: Unit) -> bool:
    """ "In euros" agrees with k€, and so does "in thousands"."""
    if said.kind == "number":
        return said.scale == own.scale
    return said.factor_to(own) == 1 or (said.kind == "money" and said.base == own.base and said.scale == 1)


def _is_same(said: _Said, figure: str, unit: Unit | None, notation: Notation) -> bool:
    """Whether a figure in prose is the one in the cell."""
    factor = said.unit.factor_to(unit) if said.unit and unit else 1
    try:
        ends = notation.ends(figure)
    except InputError:
        return True  # the cell's own fault is reported
    value = float(re.sub(r"[^0-9.]", "", said.figure) or "nan") * float(factor or 0)
    return any(abs(value - end) <= 1e-9 * abs(end) for end in ends)
