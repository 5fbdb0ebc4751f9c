"""From the cells that hold a claim's availabilities, statistics and resources to the fields of a ``Claim``."""

from __future__ import annotations

from collections.abc import Callable
from decimal import Context, Decimal
from typing import Any

from arap_verify import caps
from arap_verify.errors import InputError, shown
from arap_verify.files.cells import is_blank
from arap_verify.files.claims.claim import Improvement, ResourceFigure
from arap_verify.files.claims.headings.heading import Heading
from arap_verify.files.claims.headings.vocabulary import AVAILABILITIES, OTHER_END, STATISTICS, UNAVAILABILITY
from arap_verify.files.claims.records import Value, number_in
from arap_verify.files.numbers import Notation, split_vector
from arap_verify.files.printed import Printed
from arap_verify.problem.instance import Instance

_EXACT = Context(prec=1_000)  # so that 1 − U keeps every digit of the smallest U
_COMPUTED_UNIT = Printed.computed(1).unit
# Below this, a number above 1 is more likely a false availability than a percentage.
_LEAST_PERCENTAGE = 10


class Figures:
    """Gathers the figures of one claim. ``over`` is the resource that a target asks the least of."""

    def __init__(self, instance: Instance, over: str, notation: Notation, note: Callable[[str], None]) -> None:
        self._instance, self._over, self._notation, self._note = instance, over, notation, note
        self._numbers: dict[str, Printed] = {}
        self._statistics_of: dict[str, str] = {}
        self._extremes: set[str] = set()  # those that were headed Min or Max
        self._resources: dict[str, dict[object, ResourceFigure]] = {"budget": {}, "total": {}, "slack": {}}
        self._improvements: list[Improvement] = []

    @property
    def claims_something(self) -> bool:
        return bool(self._resources["total"]) or any(key in self._numbers for key in AVAILABILITIES)

    def add(self, heading: Heading, value: Value) -> None:
        key = heading.key
        if key == "slack":
            self._add_slacks(heading, value)
        elif key == "improvement":
            self._add_improvement(heading, number_in(heading, value, self._notation))
        elif key in self._resources:
            self._add_amount(heading, number_in(heading, value, self._notation))
        else:
            self._add_number(heading, number_in(heading, value, self._notation))

    def fields(self, has_design: bool, target: Printed | None = None) -> dict[str, Any]:
        """``target`` is that of a claim which prints none."""
        if target is not None:
            self._numbers.setdefault("target", target)
        if has_design and self._numbers.keys() & {*AVAILABILITIES} == {"best"} and not self._subject_of_statistics():
            self._numbers["claimed"] = self._numbers.pop("best")  # the best design, and what it gives
            self._statistics_of.clear()
        limits = {figure.resources[0]: figure for figure in self._resources["budget"].values()}
        budget = limits.pop(self._instance.budget_resource(), None) if limits else None
        of = self._subject_of_statistics()
        alternatives = self._settle_percentages(of)
        totals = self._resources["total"]
        if "target" in self._numbers and not self._statistics_of and len(totals) == 1 and self._over not in totals:
            of = str(*totals)  # the one total beside a target is what was made least
        return self._numbers | {
            "budget": budget and budget.value,
            "limits": tuple(limits.values()),
            "totals": tuple(self._resources["total"].values()),
            "slacks": tuple(self._resources["slack"].values()),
            "improvements": tuple(self._improvements),
            "statistics_of": of,
            "alternatives": alternatives,
        }

    def _add_number(self, heading: Heading, number: Printed) -> None:
        key = heading.key
        if key == "runs" and not (1 <= number.value <= caps.RUNS and number.value % 1 == 0):
            raise InputError(f"runs is {number}; it must be a whole number from 1 to the limit of {caps.RUNS:,}")
        if heading.of == UNAVAILABILITY:
            number = number if key == "sd" else complement(number)
        elif key in STATISTICS:
            self._statistics_of[key] = heading.of
            if heading.is_extreme:
                self._extremes.add(key)
        earlier = self._numbers.setdefault(key, number)
        if not _is_same(earlier, number):
            # A and U may both be printed, to different digits. The finer one says all that the other does.
            is_both = key != "sd" and earlier.text.startswith("1 − ") != number.text.startswith("1 − ")
            if not is_both or abs(earlier.value - number.value) > max(earlier.unit, number.unit):
                raise InputError(f"{key} is given as both {earlier} and {number}; keep one")
            self._numbers[key] = min(earlier, number, key=lambda each: each.unit)

    def _add_amount(self, heading: Heading, number: Printed) -> None:
        if number.text.endswith("%") and heading.key != "slack":
            raise InputError(f"{number} is a share of something; write the {heading.of} itself")
        if heading.key == "budget" and not (number.value == 0 or 1e-100 <= number.value <= 1e100):
            raise InputError(f"the budget is {number}; it must be 0, or lie between 1e-100 and 1e100")
        figure = ResourceFigure(heading.text, (heading.of,), number)
        earlier = self._resources[heading.key].setdefault(heading.of, figure)
        if not _is_same(earlier.value, number):
            what = "budget" if heading.key == "budget" else f"the {heading.key} of {heading.of}"
            raise InputError(f"{what} is given as both {earlier.value} and {number}; keep one")

    def _add_slacks(self, heading: Heading, value: Value) -> None:
        resources = self._instance.resources
        if heading.of in resources:
            self._add_amount(heading, number_in(heading, value, self._notation))
            return
        items = split_vector(value, (len(resources), 1)) if isinstance(value, str) else value
        for item in [items] if isinstance(items, Printed) else items:
            if not (isinstance(item, str) and is_blank(item)):
                figure = ResourceFigure(heading.text, tuple(resources), number_in(heading, item, self._notation))
                self._resources["slack"][heading.of or len(self._resources["slack"])] = figure
        if len(self._resources["slack"]) > len(resources):
            raise InputError(f"there are more slacks than the instance has limits, which are {shown(resources)}")

    def _add_improvement(self, heading: Heading, number: Printed) -> None:
        readings = (number,) if number.text.endswith("%") else (_hundredth(number), number)
        formulas = ("mpi",) if heading.of else ("mpi", "relative", "difference")
        if (improvement := Improvement(heading.text, readings, formulas, ())) not in self._improvements:
            self._improvements.append(improvement)

    def _subject_of_statistics(self) -> str | None:
        """Beside a target, plain statistics above 1 are of what it costs to reach it."""
        if named := next(filter(None, self._statistics_of.values()), None):
            return named
        numbers = self._numbers
        values = [numbers[key].value for key in self._statistics_of if key != "sd"]
        if "target" not in numbers or not values or min(values) <= 1:
            return None
        if numbers["target"].value > 1 and numbers["target"].value - 1 <= min(values) <= max(values) <= 100:
            return None  # all are percentages
        # Max was taken for the best, as of an availability. Of a cost it is the worst.
        swapped = {OTHER_END[key]: numbers.pop(key) for key in self._extremes}
        numbers |= swapped
        self._statistics_of["best"] = self._over
        return self._over

    def _settle_percentages(self, of: str | None) -> tuple[tuple[tuple[str, Printed], ...], ...]:
        """93.17 can only be a percentage. An SD beside percentages may be in points, or a fraction all the same."""
        numbers = self._numbers
        keys = [key for key in ("claimed", "target", *(() if of else STATISTICS[:-1])) if key in numbers]
        for key in keys:
            if _LEAST_PERCENTAGE <= numbers[key].value <= 100 and not numbers[key].text.endswith("%"):
                self._note("availabilities from 10 to 100 with no percent sign are read as percentages")
                numbers[key] = _hundredth(numbers[key])
        sd = numbers.get("sd")
        if of or sd is None or sd.text.endswith("%") or not any(numbers[key].text.endswith("%") for key in keys):
            return ()
        if not all(numbers[key].text.endswith("%") for key in keys):
            return ((("sd", _hundredth(sd)),),)
        numbers["sd"] = _hundredth(sd)
        return ((("sd", sd),),)


def _is_same(first: Printed, second: Printed) -> bool:
    return (first.value, first.unit) == (second.value, second.unit)


def _hundredth(number: Printed) -> Printed:
    return Printed(f"{number.text}%", number.value.scaleb(-2, _EXACT), number.unit.scaleb(-2, _EXACT))


def complement(down: Printed) -> Printed:
    """1 − U. Where U was cut, A lies up to a whole unit below that, so the unit is doubled."""
    return Printed(f"1 − {down.text}", _EXACT.subtract(Decimal(1), down.value), max(2 * down.unit, _COMPUTED_UNIT))
