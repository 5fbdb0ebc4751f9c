"""The numbers of a table, with its times and rates brought to one unit, and each resource to its own."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import Faulty, Numeric, is_blank
from arap_verify.files.instances.tabular.headings import IN_OWN_UNITS, RANGES, RATES, Heading
from arap_verify.files.instances.tabular.log import Log
from arap_verify.files.instances.tabular.setting_rows import Setting
from arap_verify.files.instances.tabular.stated_units import StatedUnits, Target, target_of, wanted_kind
from arap_verify.files.numbers import Notation
from arap_verify.files.tables.directions import quoted
from arap_verify.files.tables.units import HOURS, Unit, figure_and_unit

_EITHER_WAY = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_DECIMAL_MARK = re.compile(r"[-−]?[0-9]*([.,])[0-9]+ ?(?:%|[eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2},000")
_CLOCK = re.compile(r"([0-9]+):([0-5][0-9])(?::([0-5][0-9]))?")
_LONGEST_MISSION = 100 * 8760  # hours. A longer one that borrows its unit was surely meant in another


def notation_of(cells: Iterable[str], separator: str | None) -> Notation:
    """In a table that shows its decimal mark, the other mark in 50,000 or 50.000 parts thousands."""

    def evidence() -> list[str]:
        amounts = [figure_and_unit(cell) for cell in cells if not isinstance(cell, Numeric | Faulty)]
        numbers = [number for number, _ in amounts]
        sure = (_DECIMAL_MARK.fullmatch(number) for number in numbers if not _EITHER_WAY.fullmatch(number))
        marks = {found[1] for found in sure if found}
        # Where the comma is the decimal mark, spreadsheets part cells by semicolons, and money is not in $ or £.
        if not marks and (separator == "," or any(unit and unit.base in ("USD", "GBP") for _, unit in amounts)):
            marks = {"."}
        has_round_thousands = any(_EITHER_WAY.fullmatch(number) and number.endswith("0") for number in numbers)
        # Notation goes by examples. One with both marks settles them, and two that clash leave 1,000 refused.
        if len(marks) == 1:
            return [*numbers, "1,000,000.5" if marks == {"."} else "1.000.000,5"]
        return [*numbers, *(["0.5", "0,5"] if separator == ";" or has_round_thousands else [])]

    return Notation(evidence)


class Amounts:
    """Reads a cell as a number, or as a range where its heading may have one.

    ``time`` is the unit of the instance's times, and ``resources`` that of each column of a resource, where stated.
    ``units_found`` has every unit that a target's figures have, with a line that has it. None stands for a bare figure.
    """

    def __init__(self, notation: Notation, units: StatedUnits, settings: Sequence[Setting], log: Log) -> None:
        self.notation, self.units, self._log = notation, units, log
        self._settings = {target_of(setting): setting for setting in settings if setting.cells}
        self.units_found = {target: dict(self._units_under(target)) for target in units.headings}
        self.time = "hours"
        self.resources: dict[Target, Unit | None] = {}
        self._clocks = {target for target in units.headings if self._holds_clock_times(target)}
        with log.at():
            self.time = self._common_time()
        for target, heading in units.headings.items():
            if heading.key in IN_OWN_UNITS:
                with log.at():
                    self.resources[target] = self._common_unit(target, heading)

    @property
    def has_time_unit(self) -> bool:
        """Whether any time or rate states one. If not, ``time`` is only a name."""
        return any(unit and unit.kind in ("time", "rate") for found in self.units_found.values() for unit in found)

    def value(self, heading: Heading, cell: str, target: Target = "", line: int = 0) -> float | list[float]:
        """A limit comes as it is written, since its unit can only be held against its resource's."""
        figure, unit = self.units.of(target, line, cell)
        if unit and unit.base in ("USD", "GBP") and isinstance(target, str) and _THOUSANDS.fullmatch(figure):
            figure = figure.replace(",", "")  # a limit in prose has no neighbours to show its decimal mark
        if target in self._clocks and (clock := _CLOCK.fullmatch(figure)):
            hours, minutes, seconds = (int(part or 0) for part in clock.groups())
            figure = Numeric(repr((3600 * hours + 60 * minutes + seconds) / 3600))
        may_be_range = heading.key in RANGES and not heading.end
        ends = self.notation.ends(figure) if may_be_range else [self.notation.number(figure)]
        if target not in self.units.headings and heading.unit == "%" and not figure.endswith("%"):
            unit = Unit("number", scale=Fraction(1, 100))
        if unit and heading.key != "limit" and (factor := self._factor(heading, target, unit, cell)) != 1:
            ends = [scaled(end, factor) for end in ends]
        if heading.key in ("count", "needed"):  # 4.0 is 4
            ends = [int(end) if end == int(end) else end for end in ends]
        return ends[0] if ends[0] == ends[-1] else ends

    def _factor(self, heading: Heading, target: Target, unit: Unit, cell: str) -> Fraction:
        kind = wanted_kind(heading)
        if heading.key in IN_OWN_UNITS:
            own = self.resources.get(target)
            return (unit.factor_to(own) if own and unit.kind == own.kind else unit.scale) or Fraction(1)
        if unit.kind == "number" or (unit.kind == "pieces" and not kind):
            return unit.scale
        if not kind:
            raise InputError(f"{shown(cell)} has a unit, and {heading.key} has none; take it out")
        if (factor := unit.factor_to(Unit(kind, self.time))) is None:
            example = "1/h, per year, FIT or per million hours" if heading.key in RATES else "h, days or years"
            raise InputError(
                f"{shown(unit.text)} is not a unit that {heading.key} can have; write one such as {example}"
            )
        return factor

    def _cells(self, target: Target) -> Iterator[tuple[int, str]]:
        if isinstance(target, int):
            yield from ((row.line, cell) for row in self.units.block.rows if not is_blank(cell := row.cell(target)))
        elif target in self._settings and not is_blank(cell := self._settings[target].cells[0]):
            yield 0, cell

    def _units_under(self, target: Target) -> Iterator[tuple[Unit | None, int]]:
        """Each unit that a figure has, with a line that has it."""
        for line, cell in reversed(list(self._cells(target))):
            if any(map(str.isdigit, cell)):
                yield self.units.of(target, line, cell)[1], line

    def _holds_clock_times(self, target: Target) -> bool:
        """4:30 is a range, unless its column has a time such as 4:00 or 12:05, which no range is."""
        if self.units.headings[target].key != "mttr" or any(
            unit and unit.base != "hours" for unit in self.units_found[target]
        ):
            return False
        clocks = [clock for _, cell in self._cells(target) if (clock := _CLOCK.fullmatch(cell))]
        is_sure = any(_is_no_range(*clock.groups()) for clock in clocks)
        if is_sure:
            self._log.note(f"{shown(clocks[0][0])} and the like are hours and minutes")
        return is_sure

    def _common_time(self) -> str:
        """The unit to work in: the one of all the parts, or else hours. Raises InputError if one would be a guess."""
        timed = {
            t: h for t, h in self.units.headings.items() if wanted_kind(h) in ("time", "rate") and self.units_found[t]
        }
        bases = {
            t: {unit.base if unit and unit.kind in ("time", "rate") else "" for unit in self.units_found[t]}
            for t in timed
        }
        stated = {base for each in bases.values() for base in each if base}
        bare = [target for target in timed if "" in bases[target]]
        of_parts = {base for target, each in bases.items() for base in each if base and isinstance(target, int)}
        time = "hours" if len(of_parts) > 1 else next(iter(of_parts or stated), "hours")
        if bare and stated - {"hours"} and (len(stated) > 1 or not all(self._may_borrow(t, time) for t in bare)):
            raise self._no_unit(bare[0], timed, bases)
        if len(bare) > 1 and not stated:
            self._log.note("no time or rate states a unit, so all are taken to be in the same one")
        elif bare and stated:
            words = " and ".join(dict.fromkeys(shown(timed[target].word) for target in bare))
            self._log.note(f"no unit is stated for {words}, so {time} are taken, as for the other times")
        return time

    def _may_borrow(self, target: Target, time: str) -> bool:
        """Only a mission time takes the unit of the parts, and only if that makes a mission that there could be."""
        hours = Unit("time", time).factor_to(HOURS) or 1
        lengths = (self.notation.number(cell) * hours for _, cell in self._cells(target))
        return isinstance(target, str) and all(length <= _LONGEST_MISSION for length in lengths)

    def _no_unit(self, bare: Target, timed: Mapping[Target, Heading], bases: Mapping[Target, set[str]]) -> InputError:
        key, base = next(
            (timed[t].key, base) for t, each in bases.items() for base in each if base not in ("", "hours")
        )
        own = timed[bare].key
        if isinstance(bare, int):
            flag = self.units.unit_flag(bare)
        else:
            flag = f"--set {quoted(f'{own}={self._settings[bare].cells[0]} UNIT')}"
        example = "per hour or per year" if own in RATES else "hours or years"
        return InputError(f"{key} is in {base}, and {own} has no unit; give {flag}, with a UNIT such as {example}")

    def _common_unit(self, target: Target, heading: Heading) -> Unit | None:
        """The column's unit, or the one that all its figures have, or else their base. Others are converted to it."""
        stated = {unit: line for unit, line in reversed(self.units_found[target].items()) if unit}
        if not stated:
            return None
        table, column = self.units.block.table, self.units.of_column.get(target)
        if heading.exact and all(unit.kind == "number" for unit in stated):
            return None  # a coefficient is scaled, since no limit shares its unit
        first = next((unit for unit in stated if unit.kind != "number"), next(iter(stated)))
        if column and (column.unit.kind == first.kind or column.unit.kind != "number"):
            common = column.unit
        elif len({unit[:3] for unit in stated}) == 1 and None not in self.units_found[target]:
            common = first
        else:
            common = first._replace(scale=Fraction(1), text=first.text if first.scale == 1 else first.base)
        for unit, line in stated.items():
            if unit.kind == "lot":
                raise InputError(
                    f"{table.place(line)}: {shown(unit.text)} is not for one part; give the {heading.word} of one"
                )
            if unit.kind != "number" and unit.factor_to(common) is None:
                where = table.place(stated.get(common) or self.units.block.header.line)
                raise InputError(
                    f"{heading.word} is in {common.text} ({where}) and in {unit.text} ({table.place(line)}), which "
                    "can't be converted; give all its figures in one unit"
                )
        is_by_row = any((target, line) in self.units.of_cell for line in stated.values())
        if None in self.units_found[target] and (is_by_row or len({unit.base for unit in stated} - {""}) > 1):
            flag = self.units.unit_flag(int(target))
            raise InputError(
                f"{table.place(self.units_found[target][None])}: {heading.word} has no unit here, and is in "
                f"{first.text} at {table.place(stated[first])}; give the unit of the others with {flag}"
            )
        return common


def _is_no_range(hours: str, minutes: str, seconds: str | None) -> bool:
    return bool(seconds) or hours.startswith("0") or minutes.startswith("0") or int(hours) > int(minutes)


def scaled(value: float, factor: Fraction) -> float:
    try:
        return float(Fraction(repr(value)) * factor)
    except OverflowError:
        raise InputError(f"{value:g} is too large; change units") from None
