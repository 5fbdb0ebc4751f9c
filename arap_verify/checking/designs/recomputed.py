"""A printed design with the figures that follow from it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from arap_verify.checking.designs.ranges import RULES, DesignNumbers
from arap_verify.checking.designs.rate_box import BEST, PRINTED, WORST, RateBox
from arap_verify.checking.findings import equation_of, finite
from arap_verify.problem.arrays import Floats
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option


class Constraint(NamedTuple):
    """One resource at the numbers as printed. ``used`` is None where they give it no value.

    ``equation`` is the paper's number for it, in format 1.
    """

    name: str
    equation: int | None
    used: float | None
    limit: float

    @property
    def slack(self) -> float | None:
        return None if self.used is None else self.limit - self.used


@dataclass(frozen=True, slots=True)
class RecomputedDesign:
    """A printed design, and its figures. Each was worked out in balls, and only then rounded to a double.

    Attributes:
        numbers: The counts and rates as printed, with their ranges.
        limits: The use of each resource that has a limit in force.
        box: The rates that the digits allow; None if the equations have no value there.
        unavailabilities: At the box's worst corner, as printed, and at its best corner. The first and the last
            enclose the whole box.
        uses: Of each resource, at the same three points. Between them it may be more, or less.
        assumed: The assumed values that the recomputed availability rests on.
        options: What each subsystem fits; None if a count makes no sense, as 2.4 doesn't.
        as_printed_in_ranges: Whether every count and rate is in its range with no help from rounding.
        fits: Whether each of the three points is shown to be within the limits, for a design that isn't infeasible.
        use_span: With a target, bounds on the use that is to be least, over the whole box.
    """

    numbers: DesignNumbers
    limits: tuple[Constraint, ...]
    box: RateBox | None
    unavailabilities: tuple[float, ...]
    uses: Mapping[str, tuple[float, ...]]
    assumed: tuple[str, ...]
    options: tuple[Option, ...] | None
    as_printed_in_ranges: bool
    fits: tuple[bool, ...]
    use_span: tuple[float, float] | None

    @property
    def unavailability(self) -> float | None:
        return finite(self.unavailabilities[PRINTED])

    @property
    def use(self) -> dict[str, float | None]:
        """Of each resource, at the numbers as printed."""
        return {name: finite(amounts[PRINTED]) for name, amounts in self.uses.items()}

    def feasible_rows(self) -> list[int]:
        """Of the box, for a design that isn't refuted. The printed point may be outside a range, but no corner is."""
        rows = (BEST, PRINTED, WORST) if self.as_printed_in_ranges or self.is_fixed else (BEST, WORST)
        return [row for row in rows if self.fits[row]]

    @property
    def is_fixed(self) -> bool:
        """Whether it has no rate to choose."""
        return not any(self.numbers.ranges.has_free)

    def rates_allowed(self) -> Floats:
        """By both the digits and the ranges: the rows least λ, most λ, least μ and most μ."""
        assert self.box is not None
        return self.box.within(self.numbers.ranges)

    def constraints_json(self, instance: Instance) -> list[dict[str, Any]]:
        """A range has one slack for each subsystem: the distance to its nearer end, in λ or r as printed."""
        found = [{**limit._asdict(), "slack": limit.slack} for limit in self.limits]
        for name, row in zip(RULES.values(), self.numbers.slacks, strict=True):
            if not np.isnan(row).all():
                slacks = [None if math.isnan(slack) else slack for slack in row.tolist()]
                about = {"name": name, "equation": equation_of(instance, name)}
                found.append({**about, "slack": float(np.nanmin(row)), "slacks": slacks})
        return found

    def parts_json(self) -> dict[str, Any] | None:
        """The counts, components and spares, as ``solve`` prints them."""
        if self.options is None:
            return None
        return {
            "counts": [option.total for option in self.options],
            "components": [list(option.components) for option in self.options],
            "spares": [option.spares for option in self.options],
        }
