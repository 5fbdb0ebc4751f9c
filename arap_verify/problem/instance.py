"""One availability-redundancy allocation problem, validated when it is made."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, partial
from typing import Literal

from arap_verify import caps
from arap_verify.errors import InputError, located, shown, suggestion
from arap_verify.problem import values
from arap_verify.problem.arrays import Arrays, arrays_of
from arap_verify.problem.structure import Structure, build_structure
from arap_verify.problem.subsystem import NonRepairable, Repairable, Subsystem, normalise

AVAILABILITIES = ("point", "steady-state")
SCALARS = ("mission_time", "operating_time", "availability", "interconnect_scale", "paths")
_LARGEST_EXPONENT = 300


@dataclass(frozen=True)
class Limits:
    """The right-hand sides of Eqs. 10, 11 and 12."""

    cost: float
    weight: float
    volume: float

    def __post_init__(self) -> None:
        normalise(self, cost=values.non_negative, weight=values.non_negative, volume=values.non_negative)


@dataclass(frozen=True, kw_only=True)
class Instance:
    """Eqs. 9-16 with their data. Each number stands for the shortest decimal that reads back as it."""

    name: str
    mission_time: float
    operating_time: float
    limits: Limits
    subsystems: tuple[Subsystem, ...]
    availability: Literal["point", "steady-state"] = "point"
    interconnect_scale: float | None = None
    paths: tuple[tuple[str, ...], ...] | None = None
    assumed: tuple[str, ...] = ()
    description: str = ""
    source: str = ""

    def __post_init__(self) -> None:
        prose = partial(values.text, may_be_empty=True)
        normalise(self, name=values.text, description=prose, source=prose)
        normalise(self, mission_time=values.positive, operating_time=values.positive, subsystems=_subsystems)
        if self.availability not in AVAILABILITIES:
            raise InputError(
                f"availability is {shown(self.availability)}; {suggestion(self.availability, AVAILABILITIES)}"
            )
        if self.interconnect_scale is not None:
            normalise(self, interconnect_scale=values.positive)
        elif self.s1 == 0:
            raise InputError("missing key: with no non-repairable subsystem, add interconnect_scale (s1 in Eq. 11)")
        if self.paths is not None:
            normalise(self, paths=partial(_paths, names=self.names))
            with located("paths"):
                _ = self.structure
        normalise(self, assumed=self._assumed)
        for subsystem in self.subsystems:
            with located(f"subsystem {shown(subsystem.name)}"):
                self._require_representable(subsystem)

    @property
    def size(self) -> int:
        return len(self.subsystems)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(subsystem.name for subsystem in self.subsystems)

    @cached_property
    def s1(self) -> float:
        """The interconnect scale in force: as given, or the number of non-repairable subsystems."""
        return self.interconnect_scale or float(sum(isinstance(s, NonRepairable) for s in self.subsystems))

    @cached_property
    def structure(self) -> Structure:
        index = {name: i for i, name in enumerate(self.names)}
        return build_structure(self.size, [[index[name] for name in path] for path in self.paths or [self.names]])

    @cached_property
    def arrays(self) -> Arrays:
        return arrays_of(self.subsystems, self.mission_time, self.operating_time)

    def with_budget(self, budget: float) -> Instance:
        """The same problem under another cost limit."""
        return replace(self, limits=replace(self.limits, cost=budget))

    def with_counts(self, counts: Sequence[int]) -> Instance:
        """The same problem with every count pinned, which leaves only the rates to choose."""
        pinned = (replace(s, count=values.CountRange(n, n)) for s, n in zip(self.subsystems, counts, strict=True))
        return replace(self, subsystems=tuple(pinned))

    def _assumed(self, key: str, entries: object) -> tuple[str, ...]:
        if not isinstance(entries, list | tuple):
            raise InputError(f'{key} is {shown(entries)}; write a list such as ["mission_time", "S7.volume"]')
        if not entries:
            return ()
        known = dict.fromkeys([*SCALARS, *(f"limits.{limit.name}" for limit in fields(Limits))])
        known |= {f"{s.name}.{f.name}": None for s in self.subsystems for f in fields(s)}
        for entry in entries:
            if not isinstance(entry, str) or entry not in known:
                raise InputError(f"{key} lists {shown(entry)}, which is not a value here; {suggestion(entry, known)}")
        return tuple(entries)

    def _require_representable(self, subsystem: Subsystem) -> None:
        """Refuse data whose cost or weight would overflow a double somewhere in its ranges."""
        if subsystem.count.high / self.s1 > _LARGEST_EXPONENT:
            raise InputError(
                f"exp(n/s1) overflows at count {subsystem.count.high}; lower the count or raise interconnect_scale "
                f"so that n/s1 is at most {_LARGEST_EXPONENT}"
            )
        rates = subsystem.failure_rates(self.mission_time)
        if isinstance(subsystem, Repairable):
            powers = {"p": (subsystem.p, [*rates]), "q": (subsystem.q, [*subsystem.repair_rate])}
        else:
            ratio = self.operating_time / self.mission_time
            powers = {"beta": (subsystem.beta, [*rates, ratio, ratio / rates.low, ratio / rates.high])}
        for key, (exponent, bases) in powers.items():
            if any(not 0 < base < math.inf or abs(exponent * math.log(base)) > _LARGEST_EXPONENT for base in bases):
                raise InputError(f"the cost overflows with {key} = {exponent:g}; check {key} and the range of rates")


def _subsystems(key: str, given: object) -> tuple[Subsystem, ...]:
    if not isinstance(given, list | tuple) or not given or not all(isinstance(s, Subsystem) for s in given):
        raise InputError("there is no subsystem; add at least one [[subsystem]]")
    caps.require_within(len(given), caps.SUBSYSTEMS, key)
    caps.require_within(sum(s.count.high - s.count.low + 1 for s in given), caps.CHOICES, "choices of count in all")
    name, uses = Counter(s.name for s in given).most_common(1)[0]
    if uses > 1:
        raise InputError(f"{uses} subsystems are named {shown(name)}; give each its own name")
    return tuple(given)


def _paths(key: str, given: object, names: Sequence[str]) -> tuple[tuple[str, ...], ...]:
    if not isinstance(given, list | tuple) or not given:
        raise InputError(f'{key} is {shown(given)}; write lists of names such as [["S1", "S2"], ["S3"]], or omit it')
    caps.require_within(len(given), caps.PATHS, key)
    known = set(names)
    for position, path in enumerate(given, 1):
        with located(f"{key}, path {position}"):
            if not isinstance(path, list | tuple) or not path:
                raise InputError(f'{shown(path)} is not a path; write a list of names such as ["S1", "S2"]')
            for name in path:
                if not isinstance(name, str) or name not in known:
                    raise InputError(f"no subsystem is named {shown(name)}; {suggestion(name, names)}")
            if len(set(path)) < len(path):
                raise InputError(f"{shown(Counter(path).most_common(1)[0][0])} is listed twice; list it once")
    return tuple(tuple(path) for path in given)
