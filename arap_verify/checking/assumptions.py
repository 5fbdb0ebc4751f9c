"""Which of an instance's assumed values each kind of finding rests on."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache

import numpy as np

from arap_verify.errors import in_full
from arap_verify.problem.arrays import Bools
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.problem.schema import value_of
from arap_verify.problem.settings import REPAIR_KEYS, keys_where

Keys = tuple[str, ...]
_LIFE_KEYS = keys_where(bears_on="life")
_RATE_KEYS = (*_LIFE_KEYS, *REPAIR_KEYS)
_SCHEME_KEYS, _SPARES_KEYS = keys_where(bears_on="scheme"), keys_where(bears_on="spares")
_COST_FIELDS = ("kind", "alpha", "beta", "a", "b", "p", "q")


def assumed_text(instance: Instance, key: str) -> str:
    value = value_of(instance, key)
    return f"{key} = {in_full(value)}" if isinstance(value, float) else f"{key} = {value}"


def assumptions_of(instance: Instance) -> Assumptions:
    return PaperAssumptions(instance) if instance.has_paper_arrays else Assumptions(instance)


class Assumptions:
    """Each method gives entries of ``assumed``, in the instance's order.

    ``as_reliability`` marks the subsystems whose r was printed, and ``clipped`` those whose printed rates were cut
    down by their ranges. ``own`` names the limits that the claim brought with it.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance

    def among(self, keys: Collection[str]) -> Keys:
        return tuple(key for key in self.instance.assumed if key in keys)

    def setting(self, i: int, *fields: str) -> Keys:
        """A subsystem's own values of these fields, and the instance's defaults for them."""
        return self.among([*fields, *(f"{self.instance.names[i]}.{field}" for field in fields)])

    def failure_range(self, i: int, kind: int, as_reliability: bool) -> Keys:
        """Holding r against a range of λ, or λ against a range of r, takes the mission time."""
        crossed = as_reliability != (self.instance.models[i].types[kind].reliabilities is not None)
        return self.among([*self._of_types(i, [kind], _LIFE_KEYS), *["mission_time"] * crossed])

    def repair_range(self, i: int, kind: int) -> Keys:
        return self.among(self._of_types(i, [kind], REPAIR_KEYS))

    def use(self, name: str, options: Sequence[Option], as_reliability: Bools, clipped: Bools) -> Keys:
        """What a design's use of a resource rests on, apart from the limit."""
        keys = [f"use.{name}"]
        for i, option in enumerate(options if self.instance.assumed else ()):
            read = self.instance.models[i].formulas[name].names
            rates = _RATE_KEYS if read & {"r", "lambda", "mu"} else ()
            keys += [f"{self.instance.names[i]}.use.{name}", *self._of_types(i, option.fitted, [*read, *rates])]
            keys += ["mission_time", "availability"] if rates or "t" in read else []
        return self.among(keys)

    def availability(self, options: Sequence[Option], as_reliability: Bools, clipped: Bools) -> Keys:
        keys = ["demand", "paths", "structure", "terminals"]
        keys += [key for key in self.instance.assumed if key.endswith(".joins")]
        for i, option in enumerate(options if self.instance.assumed else ()):
            keys += self.setting(i, *_SCHEME_KEYS, *(_SPARES_KEYS if option.spares else ()))
            for j in option.fitted:
                keys += self._life(i, j, bool(as_reliability[i]), bool(clipped[i]))
        return self.among(keys)

    def optimum(self, own: Collection[str]) -> Keys:
        idle = {f"limits.{name}" for name in own} | self._idle()
        return tuple(key for key in self.instance.assumed if key not in idle and not key.endswith(".name"))

    def _life(self, i: int, kind: int, as_reliability: bool, clipped: bool) -> list[str]:
        """What one fitted type's chance of being down rests on."""
        part = self.instance.models[i].types[kind]
        failure_is_free, repair_is_free = part.free
        rates_are_printed = failure_is_free and (repair_is_free or not part.repairable) and not clipped
        keys = self._of_types(i, [kind], [*(["shape"] if rates_are_printed else _RATE_KEYS), *_SCHEME_KEYS])
        by_reliability = as_reliability if failure_is_free else part.reliabilities is not None
        if part.repairable:
            keys.append("availability")
            takes_time = by_reliability or not part.steady_state
        else:
            takes_time = not by_reliability
        return [*keys, "mission_time"] if takes_time or clipped else keys

    def _idle(self) -> set[str]:
        """The values that drop out of the equations."""
        return set() if self.instance.has_repair else {"availability"}

    def _of_types(self, i: int, kinds: Iterable[int], fields: Sequence[str]) -> list[str]:
        model = self.instance.models[i]
        owners = [model.name, *(f"{model.name}.{model.types[j].name}" for j in kinds)]
        return [f"{owner}.{field}" for owner in owners for field in fields]


class PaperAssumptions(Assumptions):
    """Format 1 names T, s1 and the cost's coefficients itself. Where r was printed, Eqs. 9 and 10 don't involve t."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self.repairable = instance.arrays.repairable
        # The rows of a table share few masks, and an array is no key.
        self._use, self._availability = lru_cache(1024)(self._use_with), lru_cache(1024)(self._availability_with)

    def use(self, name: str, options: Sequence[Option], as_reliability: Bools, clipped: Bools) -> Keys:
        return self._use(name, as_reliability.tobytes(), clipped.tobytes()) if self.instance.assumed else ()

    def availability(self, options: Sequence[Option], as_reliability: Bools, clipped: Bools) -> Keys:
        return self._availability(as_reliability.tobytes(), clipped.tobytes()) if self.instance.assumed else ()

    def _use_with(self, name: str, *masks: bytes) -> Keys:
        if name != "cost":
            return self.among([*["interconnect_scale"] * (name == "weight"), *self._fields([name])])
        as_reliability, clipped = (np.frombuffer(mask, dtype=bool) for mask in masks)
        keys = self._fields(_COST_FIELDS) + self._ranges(as_reliability, clipped)
        keys += [] if self.repairable.all() else ["operating_time", "interconnect_scale"]
        keys += ["mission_time"] if (~self.repairable & ~as_reliability).any() else []
        return self.among(keys)

    def _availability_with(self, *masks: bytes) -> Keys:
        as_reliability, clipped = (np.frombuffer(mask, dtype=bool) for mask in masks)
        timeless = as_reliability | (self.repairable & (self.instance.availability == "steady-state"))
        keys = ["paths", *self._fields(["kind"]), *self._ranges(as_reliability, clipped)]
        keys += ["availability"] if self.repairable.any() else []
        keys += [] if timeless.all() else ["mission_time"]
        return self.among(keys)

    def _fields(self, names: Iterable[str]) -> list[str]:
        """The assumed values of these kinds, in any subsystem."""
        endings = tuple(f".{name}" for name in names)
        return [key for key in self.instance.assumed if key.endswith(endings) and not key.startswith("limits.")]

    def _idle(self) -> set[str]:
        steady = self.instance.availability == "steady-state"
        timeless = all(
            steady if repairable else subsystem.failure_rate is None
            for subsystem, repairable in zip(self.instance.paper_subsystems, self.repairable, strict=True)
        )
        idle = {"mission_time": timeless, "operating_time": self.repairable.all()}
        return super()._idle() | {key for key, drops_out in idle.items() if drops_out}

    def _ranges(self, as_reliability: Bools, clipped: Bools) -> list[str]:
        keys: list[str] = []
        for i in clipped.nonzero()[0].tolist():
            keys += [*self.failure_range(i, 0, bool(as_reliability[i])), *self.repair_range(i, 0)]
        return keys
