"""A type of component, as users declare it in format 2."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

from arap_verify.errors import InputError, shown
from arap_verify.problem import values
from arap_verify.problem.formula import FUNCTIONS, VARIABLES
from arap_verify.problem.named_values import named_values
from arap_verify.problem.settings import LIFE_KEYS, OF_COMPONENT, REPAIR_KEYS, RESERVED_KEYS, check_settings

Amount = float | tuple[float, float]


@dataclass(frozen=True, kw_only=True)
class Component:
    """One type of component in a subsystem's catalogue. A pair (low, high) is a range for the optimiser to choose from.

    Args:
        name: by default T1, T2, … by its place in the catalogue.
        reliability, failure_rate, mttf: its life; give exactly one. ``reliability`` is for the mission time.
        shape: the number of stages of an Erlang life, each at ``failure_rate``; ``mttf`` is the mean of all of them.
        weibull_shape, weibull_scale: a Weibull life, with its scale or else its mean ``mttf``. Shape 1 is exponential.
        repair_rate, mttr: give one to make it repairable.
        capacity: what it delivers while it is up, towards a ``demand`` of its subsystem or of the system.
        data: its figures for the resources and their formulas, as in ``{"cost": 2, "weight": 5}``.

    Raises:
        InputError: if a value is out of range, or the keys don't go together.
    """

    name: str = ""
    reliability: Amount | None = None
    failure_rate: Amount | None = None
    mttf: Amount | None = None
    shape: int = 1
    repair_rate: Amount | None = None
    mttr: Amount | None = None
    capacity: float | None = None
    data: Mapping[str, float] = field(default_factory=dict)
    weibull_shape: float | None = None
    weibull_scale: float | None = None

    def __post_init__(self) -> None:
        values.normalise(self, name=partial(values.text, may_be_empty=True))
        values.normalise(self, data=partial(named_values, check=values.number))
        check_settings(self, OF_COMPONENT)
        lives, repairs = ([k for k in keys if getattr(self, k) is not None] for keys in (LIFE_KEYS, REPAIR_KEYS))
        if not lives and self.weibull_shape is not None:
            raise InputError("missing key: a Weibull life needs weibull_scale, or its mean as mttf")
        if not lives:
            raise InputError("missing key: add reliability, failure_rate or mttf, as a number or as [low, high]")
        for given in (lives, repairs):
            if len(given) > 1:
                raise InputError(f"both {given[0]} and {given[1]} are given; keep one")
        if self.shape > 1 and repairs:
            raise InputError(f"an Erlang life (shape = {self.shape}) with repair is not modelled; remove one of them")
        if self.shape > 1 and self.reliability is not None:
            raise InputError(f"shape = {self.shape} needs the rate of a stage; give failure_rate, not reliability")
        self._require_whole_weibull(lives[0], repairs)
        for name in self.data:
            if name in RESERVED_KEYS:
                raise InputError(f"{shown(name)} is a key of the format, so it can't name data; rename it")
            if name in (*VARIABLES, *FUNCTIONS):
                raise InputError(f"{shown(name)} has a fixed meaning in formulas, so it can't name data; rename it")

    def _require_whole_weibull(self, life: str, repairs: list[str]) -> None:
        if self.weibull_shape is None and life == "weibull_scale":
            raise InputError("missing key: weibull_scale needs weibull_shape; add it, or give mttf instead")
        if self.weibull_shape in (None, 1) and life != "weibull_scale":
            return
        if self.shape > 1:
            raise InputError(f"both weibull_shape and the Erlang shape = {self.shape} are given; keep one")
        if life not in ("mttf", "weibull_scale"):
            raise InputError(f"a Weibull life is not given by {life}; give weibull_scale or mttf, or no weibull_shape")
        if repairs and self.weibull_shape != 1:
            raise InputError(f"a Weibull life with repair is not modelled; remove weibull_shape or {repairs[0]}")
        if isinstance(self.mttf, tuple):
            raise InputError("a Weibull life with a range is not modelled; give mttf one value")
