"""A design as a point: its use of the resource that is traded, and its unavailability."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

from flint import arb, fmpq

from arap_verify.errors import InputError, shown
from arap_verify.proof.arithmetic import Number
from arap_verify.proof.claims import STATED
from arap_verify.proof.design import DESIGN_KEYS, Fitted, read_design
from arap_verify.proof.model import Model
from arap_verify.proof.reading import exact, items, record, require
from arap_verify.proof.units import Units

_LARGEST = fmpq(10**300)  # so that a double can hold it


class Point(NamedTuple):
    """Each is a rational where it is seen to be one, and otherwise a ball."""

    use: Number
    unavailability: Number


class Step(NamedTuple):
    """The claim that no design within ``capacities`` has U below ``bound``; for None, that there is no such design.

    It need hold only of designs that use at most ``amount`` of the resource that is traded.
    """

    capacities: Units
    amount: fmpq
    bound: fmpq | None


def resource_of(model: Model, over: object) -> int:
    if not isinstance(over, str) or over not in model.resources:
        raise InputError(f"the claim is over {shown(over)}, on which the instance has no limit")
    return model.resources.index(over)


class PointReader:
    """The designs of a front mostly share their options, so each subsystem's figures are remembered."""

    def __init__(self, model: Model, resource: int) -> None:
        self.model, self.resource = model, resource
        self._known: dict[tuple[int, str], Fitted] = {}

    def read(self, value: object) -> Point:
        """Reject the design unless it meets every range, and every limit but that on the resource."""
        totals, unavailability = self.figures(value)
        return Point(totals[self.resource], unavailability)

    def figures(self, value: object) -> tuple[list[Number], Number]:
        """As ``read``, with the use of every resource."""
        model, size = self.model, len(self.model.subsystems)
        data = record(value, "design", DESIGN_KEYS)
        rows = zip(*(items(data[key], key, size, size) for key in DESIGN_KEYS), strict=True)
        design = [self._fitted(i, row) for i, row in enumerate(rows)]
        model.effort.spend(3 * size * len(model.resources))
        totals = model.totals(design)
        for k, (name, used, limit) in enumerate(zip(model.resources, totals, model.limits, strict=True)):
            if k != self.resource:
                require(used <= limit, f"a design's use of {shown(name)} is not shown to be within the limit")
        rational = model.exact_unavailability(design)
        return totals, model.unavailability(design) if rational is None else rational

    def _fitted(self, i: int, row: tuple[object, ...]) -> Fitted:
        if (key := (i, repr(row))) not in self._known:
            alone = {name: [entry] for name, entry in zip(DESIGN_KEYS, row, strict=True)}
            self._known[key] = _Evaluated(*read_design(self.model.subsystems[i : i + 1], alone)[0])
        return self._known[key]


class _Evaluated(Fitted):
    @cached_property
    def _figures(self) -> tuple[list[Number], Number]:
        return super().uses(), super().down()

    def uses(self) -> list[Number]:
        return self._figures[0]

    def down(self) -> Number:
        return self._figures[1]


def require_stated(actual: Number, stated: object, what: str) -> None:
    if (number := exact(stated, what)) and not 1 / _LARGEST <= abs(number) <= _LARGEST:
        raise InputError(f"{what} must be 0, or from 1e-300 to 1e300")
    require(abs(actual - number) <= abs(actual) * STATED, f"{what} is not that of its design")


def capacities_below(model: Model, resource: int, amount: fmpq) -> Units:
    """Units that hold every design that uses less than ``amount``, since a use in units is rounded down (Lemma F1)."""
    capacities = list(model.capacities)
    capacities[resource] = int((amount * model.scales[resource]).ceil()) - 1
    return tuple(capacities)


def rational_above(value: Number) -> fmpq:
    if isinstance(value, fmpq):
        return value
    require(value == 0 or arb(2) ** -4000 < abs(value) < arb(2) ** 4000, "a figure is too small or large to compare")
    mantissa, exponent = value.upper().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def whole_above(value: Number) -> int:
    return int(rational_above(value).ceil())
