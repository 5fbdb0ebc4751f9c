"""The unit of each printed figure, wherever it is stated, and what turns the figure into the instance's unit."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from arap_verify.errors import InputError, shown
from arap_verify.files.cells import Numeric
from arap_verify.files.claims.claim import Doubt
from arap_verify.files.claims.context.sayings import Saying, Subject, subject_of
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.lookup import Headings
from arap_verify.files.claims.headings.vocabulary import AVAILABILITIES, OTHER_END, STATISTICS, UNAVAILABILITY
from arap_verify.files.claims.omissions import Omissions
from arap_verify.files.claims.records import Entry, Value, rough_value
from arap_verify.files.numbers import is_number
from arap_verify.files.tables.directions import column_flag
from arap_verify.files.tables.statements import Statement, is_hedged
from arap_verify.files.tables.units import PER_HOUR, Unit, figure_and_unit, unit_of

_KINDS = {"money": "cost|price|capex|opex|budget", "mass": "weight|mass", "volume": "volume", "power": "power"}
_BARE_HEADING = re.compile(r"(?!.*(?:availab|reliab|(?-i:\b[AR]s?\b)))", re.IGNORECASE)
# With any currency, these are what an instance that states no unit is taken to be in.
_USUAL_UNITS = (("kg", 1), ("m3", 1), ("W", 1), ("W", 1_000))
_IN_CELLS = "its cells"
_SMALL_SD = 0.01  # a choice: nobody scales a column and leaves it this small


class _Stated(NamedTuple):
    """A unit, and where it stands. One that is not ``is_firm`` can't be applied, so it must change nothing."""

    unit: Unit
    source: str
    is_firm: bool = True


class UnitConverter:
    """Converts the figures of one file, and tells ``omissions`` how each column was taken."""

    def __init__(self, headings: Headings, omissions: Omissions) -> None:
        self._headings, self._omissions = headings, omissions
        instance = headings.instance
        columns = instance.reading.columns if instance.reading else ()
        stated = {column.meaning: unit_of(column.unit) for column in columns if column.unit}
        self._own_units = {name: unit for name in instance.resources if (unit := stated.get(name))}
        times = [unit for unit in stated.values() if unit and unit.kind in ("time", "rate")]
        self._may_be_in_hours = all(unit.base == "hours" for unit in times)
        self._first_units: dict[str, Unit] = {}

    def converted(self, entry: Entry, sayings: Sequence[Saying], doubts: list[Doubt]) -> Entry:
        """With its heading's ``factor`` set, and its cell without a unit. What rests on a guess adds to ``doubts``."""
        heading, value = entry.heading, entry.value
        is_bare = _is_bare(value) and not heading.unit and heading.of != UNAVAILABILITY  # nearly every cell
        if (is_bare and not sayings) or not (subject := subject_of(heading)):
            self._omissions.use(heading)
            return entry
        stated: list[_Stated] = []
        if isinstance(value, str):
            value, in_cell = _figure_apart(value, "rate" * (subject.kind in ("lambda", "mu")))
            stated += [_Stated(in_cell, _IN_CELLS)] if in_cell else []
        stated += self._said(subject, [saying for saying in sayings if saying.is_of_row], _IN_CELLS)
        stated += [_Stated(heading.unit, "--column" * heading.is_unit_told)] if heading.unit else []
        if heading.key in STATISTICS and not subject.resource and any(own.unit.kind == "money" for own in stated):
            subject = Subject("amount", self._headings.over)
        if heading.is_unit_told:  # a cell's own unit still outranks what is said of its column
            stated = stated[:1] if stated[0].unit.scale != 1 else stated[-1:]
        else:
            # What is said of all the figures doesn't bear on an SD that has a scale of its own.
            has_own = subject.kind == "sd" and heading.unit is not None
            stated += [] if has_own else self._said(subject, [saying for saying in sayings if not saying.is_of_row])
        if not subject.resource and not heading.is_unit_told:
            stated = [_scaled_down(own) for own in stated]
        unit = _agreed(stated, heading)
        factor: Fraction | int
        if subject.kind in ("limit", "amount"):
            factor = self._of_amount(heading, subject.resource, unit, doubts) if unit else 1
        elif subject.kind in ("lambda", "mu"):
            factor = self._of_rate(heading, unit, doubts) if unit else 1
        else:
            heading, factor = self._of_probability(heading, value, unit, sayings)
            self._doubt_meaning(heading, value, factor, sayings, doubts)
        if unit and (unit.unit.base or factor != 1):
            self._omissions.use(heading, unit.unit.text, unit.source)
        else:
            self._omissions.use(heading)
        return Entry(heading if factor == 1 else heading._replace(factor=factor), value, entry.line, entry.column)

    def _said(self, subject: Subject, sayings: Sequence[Saying], source: str = "") -> list[_Stated]:
        stated = []
        for saying in sayings:
            for statement in saying.units:
                if statement.unit and self._is_about(statement, statement.unit, subject, saying, sayings):
                    # However it is worded, a power of ten can only have made a small number larger.
                    is_clear = statement.plain or (not subject.resource and not is_hedged(saying.text))
                    stated.append(_Stated(statement.unit, source or saying.place, is_clear and not saying.is_vague))
        return stated

    def _is_about(
        self, statement: Statement[Subject], unit: Unit, subject: Subject, saying: Saying, sayings: Sequence[Saying]
    ) -> bool:
        is_amount = subject.kind in ("limit", "amount")
        if is_amount:
            is_named = any(named.resource == subject.resource for named in statement.subjects)
            if is_named and len({named.resource for named in statement.subjects}) == 1:
                return unit.kind not in ("time", "rate", "usage") and not unit.is_percent
            is_fitting = self._is_unit_of(unit, subject.resource) or (unit.kind == "number" and unit.scale > 1)
            is_of_others = any(named.resource or named.kind == "other" for named in statement.subjects)
            return is_fitting and (is_named or not (is_of_others or (statement.subjects and unit.kind == "number")))
        kinds = {named.kind for named in statement.subjects}
        if subject.kind in ("lambda", "mu"):
            is_implied = not kinds and (unit.kind == "rate" or saying.is_pinned)
            return unit.kind in ("rate", "number") and (subject.kind in kinds or is_implied)
        if unit.kind != "number" or subject.kind == "other":
            return False
        if subject.kind == "sd" and "availability" in kinds:
            # An SD beside percentages is tried both ways.
            has_own = any(
                other.is_pinned or Subject("sd") in each.subjects for other in sayings for each in other.units
            )
            return not unit.is_percent and (saying.is_pinned or not has_own)
        return subject.kind in kinds or (not kinds and (unit.scale < 1 or "10" in unit.text))

    def _is_unit_of(self, unit: Unit, resource: str) -> bool:
        if own := self._own_units.get(resource):
            return own.kind == unit.kind
        return unit.kind in _KINDS and re.search(_KINDS[unit.kind], resource, re.IGNORECASE) is not None

    def _of_amount(self, heading: Heading, resource: str, stated: _Stated, doubts: list[Doubt]) -> Fraction:
        unit, own = stated.unit, self._own_units.get(resource)
        if unit.kind == "number" and heading.is_unit_told:
            return unit.scale
        as_printed, said = _flag(heading, "×1"), f"{shown(heading.text)} is in {shown(unit.text)}{_where(stated)}"
        # "Cost (×10³)" is the cost in thousands to one author, and a thousand times the cost to the next.
        is_either_way = unit.kind == "number" and "10" in unit.text
        if own and not is_either_way:
            factor = (own._replace(scale=unit.scale) if unit.kind == "number" else unit).factor_to(own)
            if factor is None:
                raise InputError(
                    f"{said}, and the instance's {resource} in {shown(own.text)}; convert the figures, "
                    f"or add {as_printed} if they are in {shown(own.text)} already"
                )
            if factor != 1 and not stated.is_firm:
                raise InputError(f"{said}, it seems; add {_flag(heading, unit.text)} if so, or else {as_printed}")
            return factor
        if heading.is_unit_told:
            return unit.scale
        is_scaled = unit.scale != 1 and not (unit.kind in ("power", "energy") and unit.text.isalpha())  # kW is like kg
        if is_scaled and stated.source == _IN_CELLS:  # the next cell may have another scale
            raise InputError(
                f"{said}, and the instance states no unit for it; add {_flag(heading, unit.base or '×1')} if that is "
                f"{float(unit.scale):g} in the instance, or else write the figures in the instance's unit"
            )
        if is_scaled:
            raise InputError(
                f"{said}, and {'that may multiply or divide' if own else 'the instance states no unit for it'}; add "
                f"{_flag(heading, _power(unit.scale))} if a printed 1 is {float(unit.scale):g} in the instance, "
                f"or {as_printed} if it is 1"
            )
        if (first := self._first_units.setdefault(resource, unit)).factor_to(unit) != 1:
            raise InputError(
                f"{said}, and an earlier {resource} in {shown(first.text)}, and the instance states no unit for it; "
                "write them all in the instance's unit"
            )
        said += ", and the instance states no unit for it"
        if unit.kind == "money" or (unit.base, float(unit.scale)) in _USUAL_UNITS:
            self._omissions.choices[f"{said}, so it is taken as printed"] = None
        else:
            doubts.append(Doubt(f"{said}; if it has the same, add {as_printed}", "amounts", resource))
        return Fraction(1)

    def _of_rate(self, heading: Heading, stated: _Stated, doubts: list[Doubt]) -> Fraction:
        """An instance's times are in hours as a rule, but it needn't say so."""
        unit = stated.unit
        if unit.kind not in ("rate", "number"):
            raise InputError(f"{shown(unit.text)} is no unit of a rate; write one such as 1/h, or take it out")
        if unit.kind == "number":
            return _factor_down(heading, stated)
        if heading.is_unit_told:
            return unit.factor_to(PER_HOUR) or unit.scale
        if unit.base != "hours" or not self._may_be_in_hours:
            message = (
                f"{shown(heading.text)} is in {shown(unit.text)}; add {_flag(heading, unit.text)} if the instance's "
                f"times are in hours, or {_flag(heading, _power(unit.scale))} if they are in {unit.base}"
            )
            doubts.append(Doubt(message, "refutation"))
        return _factor_down(heading, stated)

    def _of_probability(
        self, heading: Heading, value: Value, stated: _Stated | None, sayings: Sequence[Saying]
    ) -> tuple[Heading, Fraction]:
        number, factor = rough_value(value), Fraction(1)
        has_own_scale = heading.percent or str(value).endswith("%")
        if stated and stated.unit.kind == "number" and not (has_own_scale and stated.unit.is_percent):
            is_general = stated.source not in ("", "--column", _IN_CELLS)
            # What a title says of all the figures is not about one that is written in full.
            has_exponent = re.search("[0-9] ?[eE×]", str(value)) and not stated.unit.is_percent
            is_in_full = has_exponent or (heading.key == "sd" and 0 < (number or 0) < _SMALL_SD)
            factor = factor if is_general and is_in_full else _factor_down(heading, stated)
        elif stated and stated.unit.scale != 1 and not stated.unit.is_percent:
            raise InputError(f"{shown(stated.unit.text)} is no unit of {heading.meaning}; take it out")
        is_availability = not heading.of and heading.key not in ("sd", "improvement")
        if not is_availability or (heading.is_unit_told and not heading.whole) or number is None:
            return heading, factor
        is_bare = heading.key in STATISTICS and not heading.is_told and _BARE_HEADING.match(heading.text)
        is_small = number * factor * (0.01 if has_own_scale else 1) < 0.5
        if is_bare and is_small and any(saying.topic == "unavailability" for saying in sayings):
            key = OTHER_END[heading.key] if heading.is_extreme else heading.key
            return heading._replace(key=key, of=UNAVAILABILITY), factor
        # A scale over a mean and its SD, or in a title, is not meant for what is an availability as it stands.
        return heading, Fraction(1) if 0.5 <= number <= 1 else factor

    def _doubt_meaning(
        self, heading: Heading, value: Value, factor: Fraction, sayings: Sequence[Saying], doubts: list[Doubt]
    ) -> None:
        """A figure that is hardly the probability that its heading makes it."""
        number = (rough_value(value) or 0) * factor / (100 if heading.percent or str(value).endswith("%") else 1)
        if heading.of == UNAVAILABILITY and number > 1:
            raise InputError(f"{shown(value)} is above 1; give its unit, as in {_flag(heading, '%')} for a percentage")
        if heading.key not in AVAILABILITIES or heading.key == "sd" or heading.of:
            return
        if -1 <= number <= -0.5:
            doubts.append(Doubt(f"its {heading.key} is negative, as a minimiser prints it; take the sign off"))
        if heading.key == "claimed" or heading.is_told or not _BARE_HEADING.match(heading.text):
            return
        for saying in sayings:
            if saying.topic == "effort":
                doubts.append(Doubt(f"{saying}, so these may be no availabilities; if they are, {saying.undo}"))
            elif saying.topic not in ("", "unavailability") and number > 1:
                message = f"{saying}, so these may be statistics of the {saying.topic}; if so, give --target"
                doubts.append(Doubt(message, "refutation", saying.topic))


def _is_bare(value: Value) -> bool:
    """Whether it is digits and a point, with no unit in its format."""
    is_plain = type(value) is str or (type(value) is Numeric and not value.unit)
    return is_plain and str(value).replace(".", "", 1).isdecimal()


def _figure_apart(cell: str, wanted: str) -> tuple[str, Unit | None]:
    """A cell's figure and its unit. A format that shows only the thousands has left the stored number as it was."""
    if not isinstance(cell, Numeric) and (_is_bare(cell) or is_number(cell)):
        return cell, None
    figure, unit = figure_and_unit(cell, wanted)
    if unit and isinstance(cell, Numeric):
        if unit.is_percent or (unit.kind == "unknown" and not any(map(str.isalnum, unit.text))):  # or a footnote mark
            return figure, None
        return figure, unit._replace(scale=unit.scale / cell.divisor if unit.scale != 1 else unit.scale)
    return (figure, unit) if is_number(figure) else (cell, None)


def _agreed(stated: Sequence[_Stated], heading: Heading) -> _Stated | None:
    """One unit from all that is said. "In thousands" and "$" make k$."""
    if not stated:
        return None
    agreed = stated[0]
    for other in stated[1:]:
        first, second = agreed.unit, other.unit
        if (first.kind, first.base, first.scale) == (second.kind, second.base, second.scale):
            agreed = agreed if agreed.is_firm else other
            continue
        is_one_base = first.base == second.base or "number" in (first.kind, second.kind)
        if not is_one_base or (1 not in (first.scale, second.scale) and first.scale != second.scale):
            raise InputError(
                f"{shown(heading.text)} is in {shown(first.text)}{_where(agreed)}, and also in {shown(second.text)}"
                f"{_where(other)}; say which, as in {_flag(heading, first.text)} or {_flag(heading, second.text)}"
            )
        scaled, plain = (agreed, other) if first.scale != 1 else (other, agreed)
        if scaled.unit.base and plain.unit.base and plain.source != _IN_CELLS:  # $ and k$: either may be the slip
            scaled = scaled._replace(is_firm=False)
        agreed = scaled._replace(unit=scaled.unit.completed_by(plain.unit))
    return agreed


def _scaled_down(stated: _Stated) -> _Stated:
    """So that ×10⁴ agrees with ×10⁻⁴, and a hint names the scale that multiplies."""
    if stated.unit.kind != "number" or stated.unit.scale <= 1:
        return stated
    return stated._replace(unit=Unit("number", scale=1 / stated.unit.scale, text=_power(1 / stated.unit.scale)))


def _factor_down(heading: Heading, stated: _Stated) -> Fraction:
    """Papers head a column SD×10⁵ or SD (×10⁻⁵) and mean the same. Nobody makes a small number smaller to print it."""
    scale = stated.unit.scale if heading.is_unit_told else min(stated.unit.scale, 1 / stated.unit.scale)
    if scale != 1 and not stated.is_firm:
        raise InputError(
            f"{shown(heading.text)} may be in {shown(stated.unit.text)}{_where(stated)}; "
            f"add {_flag(heading, _power(scale))} if so, or else {_flag(heading, '×1')}"
        )
    return scale


def _flag(heading: Heading, unit: str) -> str:
    return column_flag(heading.text, f"{(heading.whole or heading).meaning} ({unit})")


def _power(scale: Fraction) -> str:
    return "×1" if scale == 1 else f"×{float(scale):.0e}".replace("e+0", "e").replace("e-0", "e-")


def _where(stated: _Stated) -> str:
    return f" (from {stated.source})" if stated.source else ""
