"""A choice of components and rates for every subsystem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from arap_verify.errors import InputError, shown
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option

_REQUIRED_KEYS, _OPTIONAL_KEYS = ("counts", "failure_rates", "repair_rates"), ("components", "spares")


@dataclass(frozen=True, eq=False)
class Design:
    """What each subsystem is fitted with, in the instance's order.

    Args:
        counts: the number of components, of all types together.
        failure_rates, repair_rates: λ and μ. None stands for no repair and, in format 2, for a rate that is fixed.
        components: the number of each type. It may be left out where every subsystem has one type.
        spares: how many wait in standby. It may be left out where no subsystem has a choice of redundancy.

    Raises:
        InputError: if the lengths differ, a number is not whole, or ``components`` doesn't add up to ``counts``.
    """

    counts: tuple[int, ...]
    failure_rates: tuple[float | None, ...] = ()
    repair_rates: tuple[float | None, ...] = ()
    components: tuple[tuple[int, ...], ...] | None = None
    spares: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        size = len(self.counts)
        for key in ("failure_rates", "repair_rates"):
            rates = getattr(self, key) if len(getattr(self, key)) else [None] * size
            if len(rates) != size:
                raise InputError("a design needs as many failure_rates and repair_rates as counts")
            object.__setattr__(self, key, tuple(None if rate is None else float(rate) for rate in rates))
        object.__setattr__(self, "counts", _whole("counts", self.counts))
        if self.components is not None:
            object.__setattr__(self, "components", tuple(_whole("components", row) for row in self.components))
            if tuple(map(sum, self.components)) != self.counts:
                raise InputError("each subsystem's components must add up to its count")
        if self.spares is not None:
            object.__setattr__(self, "spares", _whole("spares", self.spares))
            if len(self.spares) != size:
                raise InputError("a design needs as many spares as counts")
        for key in _OPTIONAL_KEYS:
            if getattr(self, key) is None:  # the class's None stands in, so vars() of format 1 is n, λ and μ alone
                del vars(self)[key]

    def __eq__(self, other: object) -> bool:
        return self._choices() == other._choices() if isinstance(other, Design) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._choices())

    @property
    def has_only_counts(self) -> bool:
        """Whether counts and rates say it all: each subsystem lists one type, and nothing waits."""
        return not any(self.spares or ()) and all(len(row) == 1 for row in self.components or ())

    def _choices(self) -> tuple[object, ...]:
        """Spelling out the one type of each subsystem, or that nothing waits, makes no other design."""
        components = self.components or tuple((n,) for n in self.counts)
        return components, self.spares or (0,) * len(self.counts), self.failure_rates, self.repair_rates

    @classmethod
    def from_arrays(
        cls, instance: Instance, counts: ArrayLike, failure_rates: ArrayLike, repair_rates: ArrayLike
    ) -> Design:
        """For an instance with one type to a subsystem. Entries for rates that it doesn't have are dropped."""
        numbers, failures, repairs = (np.asarray(row).tolist() for row in (counts, failure_rates, repair_rates))
        if not instance.has_paper_arrays:
            return cls.from_options(instance, cls(numbers).options(instance), failures, repairs)
        pairs = zip(repairs, instance.arrays.repairable, strict=True)
        return cls(numbers, failures, tuple(rate if repairable else None for rate, repairable in pairs))

    @classmethod
    def from_options(
        cls,
        instance: Instance,
        options: Sequence[Option],
        failure_rates: Sequence[float | None] | Floats | None = None,
        repair_rates: Sequence[float | None] | Floats | None = None,
    ) -> Design:
        """An option for each subsystem, in either format. Entries for rates that are not free are ignored."""
        failures: list[float | None] = []
        repairs: list[float | None] = []
        for i, (model, option) in enumerate(zip(instance.models, options, strict=True)):
            failure_range, repair_range = model.rate_ranges(option)
            failures.append(failure_rates[i] if failure_range and failure_rates is not None else None)
            repairs.append(repair_rates[i] if repair_range and repair_rates is not None else None)
            if instance.has_paper_arrays:  # whose fast paths read pinned rates from the design too
                if not failure_range:
                    failures[i] = instance.arrays.failure_low[i]
                if not repair_range:
                    repairs[i] = instance.arrays.repair_low[i] or None
        design = cls(tuple(option.total for option in options), tuple(failures), tuple(repairs))
        if instance.has_paper_arrays:
            return design
        components, spares = zip(*options, strict=True)
        return replace(design, components=components, spares=spares)

    def options(self, instance: Instance) -> list[Option]:
        """Each subsystem's option. Raises InputError if the design leaves out a choice that the instance has."""
        if len(self.counts) != instance.size:
            raise InputError(f"{instance.name} has {instance.size} subsystems; give a count and rates for each")
        if instance.has_paper_arrays and self.components is None and self.spares is None:
            return [Option((n,)) for n in self.counts]
        options = []
        for i, (model, n) in enumerate(zip(instance.models, self.counts, strict=True)):
            components = (n,) if self.components is None else self.components[i]
            if len(components) != len(model.types):
                raise InputError(f"{shown(model.name)} has {len(model.types)} types; give components a count for each")
            spares = (model.spares_allowed(n) or [0]) if self.spares is None else [self.spares[i]]
            if len(spares) > 1:
                raise InputError(f"{shown(model.name)} has a choice of redundancy; give the design's spares")
            options.append(Option(components, spares[0]))
        return options

    def spelt_out(self, instance: Instance) -> Design:
        """The same design, with ``components`` and ``spares`` given."""
        components, spares = zip(*self.options(instance), strict=True)
        return Design(self.counts, self.failure_rates, self.repair_rates, components, spares)

    def to_arrays(self) -> tuple[Ints, Floats, Floats]:
        """Counts, failure rates and repair rates, with 0 for None."""
        failures, repairs = ([rate or 0.0 for rate in row] for row in (self.failure_rates, self.repair_rates))
        return np.array(self.counts, dtype=np.int64), np.array(failures), np.array(repairs)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Design:
        return cls(*(data[key] for key in _REQUIRED_KEYS), *(data.get(key) for key in _OPTIONAL_KEYS))

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {key: list(getattr(self, key)) for key in _REQUIRED_KEYS}
        if self.components is not None:
            data["components"] = [list(row) for row in self.components]
        if self.spares is not None:
            data["spares"] = list(self.spares)
        return data


def _whole(key: str, numbers: Sequence[float]) -> tuple[int, ...]:
    if not all(float(n).is_integer() for n in numbers):
        raise InputError(f"{key} must be whole numbers (Eq. 14), and they are {list(numbers)}")
    return tuple(int(n) for n in numbers)
