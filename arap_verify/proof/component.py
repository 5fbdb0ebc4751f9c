"""A type of component, and its chance of being down at given rates."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from flint import arb, fmpq

from arap_verify.errors import InputError
from arap_verify.proof.arithmetic import ACCURATE_BITS, ONE, ZERO, Number, accurately
from arap_verify.proof.effort import Effort
from arap_verify.proof.poisson import poisson_tails
from arap_verify.proof.reading import exact, require, words
from arap_verify.proof.settings import keys_of, read_settings

AXES = ("failure_rate", "repair_rate")
_LIFE_KEYS, _REPAIR_KEYS = ("reliability", "failure_rate", "mttf", "weibull_scale"), ("repair_rate", "mttr")


@dataclass(frozen=True)
class Component:
    """One type of component. Every range is exact, and its ends are equal if the value is fixed."""

    t: fmpq
    steady: bool
    shape: int
    by_reliability: bool
    quality: tuple[fmpq, fmpq]  # the range of the reliability if ``by_reliability``, and otherwise of λ
    repair_rates: tuple[fmpq, fmpq]  # (0, 0) without repair
    data: dict[str, Number]
    weibull_shape: fmpq = ONE
    by_mean: bool = False  # a Weibull life's λ is 1/scale, which is then ``quality`` times Γ(1 + 1/shape)
    capacity: fmpq | None = None

    @property
    def is_exponential(self) -> bool:
        return bool(self.shape == 1 and self.weibull_shape == 1)

    @property
    def repairable(self) -> bool:
        return bool(self.repair_rates[0] > 0)

    @cached_property
    def axes(self) -> tuple[str, ...]:
        """Which rates are free."""
        ranges = (self.quality, self.repair_rates)
        return tuple(axis for axis, (low, high) in zip(AXES, ranges, strict=True) if low != high)

    def ends(self, axis: str) -> tuple[Number, Number]:
        """The least and greatest value of a rate."""
        if axis == "repair_rate":
            return self.repair_rates
        if self.by_reliability:
            return -arb(self.quality[1]).log() / self.t, -arb(self.quality[0]).log() / self.t
        if self.by_mean:
            rate = self.quality[0] * arb(1 + 1 / self.weibull_shape).gamma()
            return rate, rate
        return self.quality


class Life:
    """A component with its rates chosen. ``rates`` holds the free ones."""

    def __init__(self, component: Component, rates: dict[str, Number], effort: Effort) -> None:
        self.component, self.rates, self.effort = component, rates, effort
        self.failure_rate, self.repair_rate = self._rate("failure_rate"), self._rate("repair_rate")
        self._bits = 64 if rates else ACCURATE_BITS  # a free rate may be a ball, whose error no more bits can mend
        self._reached: dict[tuple[int, int], arb] = {}

    def _rate(self, axis: str) -> Number:
        return self.rates[axis] if axis in self.rates else self.component.ends(axis)[0]

    def exposure(self) -> arb:
        """λt, worked out afresh so that it has the precision now in force."""
        return arb(self._rate("failure_rate") * self.component.t)

    def reached(self, stages: int, running: int = 1) -> arb:
        """The chance that ``running`` components, always replaced, go through at least ``stages`` stages by t."""
        if (stages, running) not in self._reached:
            self._reached[stages, running] = self._tail(stages, running, at_least=True)
        return self._reached[stages, running]

    def _tail(self, stages: int, running: int, at_least: bool) -> arb:
        def compute() -> arb:
            return poisson_tails(running * self.exposure(), stages, self.effort)[at_least]

        return accurately(compute, 10, self.effort, self._bits)

    @cached_property
    def down(self) -> Number:
        """u, the chance that the component is down."""
        component, both = self.component, self.failure_rate + self.repair_rate
        if component.repairable:
            return self.failure_rate / both * (ONE if component.steady else -arb(-both * component.t).expm1())
        if component.by_reliability and not self.rates:
            return 1 - component.quality[0]
        if component.weibull_shape != 1:
            return -(-self._weibull_hazard()).expm1()
        return -(-self.exposure()).expm1() if component.shape == 1 else self.reached(component.shape)

    @cached_property
    def up(self) -> Number:
        """r = 1 − u, computed so that it keeps its digits when it is tiny."""
        component, both = self.component, self.failure_rate + self.repair_rate
        if isinstance(self.down, fmpq) or self.down < 0.5:
            return 1 - self.down
        if component.repairable:
            fresh = ZERO if component.steady else arb(-both * component.t).exp()
            return (self.repair_rate + self.failure_rate * fresh) / both
        if component.weibull_shape != 1:
            return (-self._weibull_hazard()).exp()
        return self._tail(component.shape, 1, at_least=False)

    def _weibull_hazard(self) -> arb:
        return self.exposure() ** arb(self.component.weibull_shape)

    def with_share_of_rate(self, share: fmpq) -> Life:
        """An exponential life at ``share`` of this one's λ, which is repaired as this one is."""
        rates = {"failure_rate": share * self.failure_rate, "repair_rate": self.repair_rate}
        return Life(self.component, rates, self.effort)

    def values(self) -> dict[str, Number]:
        """What the names of rates stand for in a formula."""
        return {"r": self.up, "lambda": self.failure_rate, "mu": self.repair_rate}


def read_component(row: object, t: fmpq, steady: bool, place: str, own_words: Collection[str] = ()) -> Component:
    if not isinstance(row, dict):
        raise InputError(f"{place} must be an object")
    words(row.get("name", ""), f"the name of {place}")
    own = {key: row[key] for key in keys_of("component", own_words) if key in row}
    life, repair = [key for key in _LIFE_KEYS if key in own], [key for key in _REPAIR_KEYS if key in own]
    if len(life) != 1 or len(repair) > 1:
        raise InputError(f"{place} needs one of {', '.join(_LIFE_KEYS)}, and at most one of {', '.join(_REPAIR_KEYS)}")
    given = read_settings("component", own, place)
    shape, weibull_shape, quality = given["shape"], given["weibull_shape"], given[life[0]]
    if "weibull_scale" in own:
        require(
            "weibull_shape" in own and shape == 1, f"{place} has a Weibull scale, and no Weibull shape or two shapes"
        )
        quality = (1 / quality, 1 / quality)
    if weibull_shape != 1:
        is_modelled = life[0] in ("mttf", "weibull_scale") and quality[0] == quality[1] and shape == 1 and not repair
        require(is_modelled, f"{place} has a Weibull life with a rate, a reliability, a range, stages or repair")
    require(shape == 1 or not (repair or "reliability" in own), f"{place} has a shape, with repair or a reliability")
    require("reliability" not in own or quality[1] < 1, f"the reliability of {place} is not below 1")
    if "mttf" in own:
        quality = (shape / quality[1], shape / quality[0])
    repair_rates = given[repair[0]] if repair else (ZERO, ZERO)
    if "mttr" in own:
        repair_rates = (1 / repair_rates[1], 1 / repair_rates[0])
    data = {key: exact(value, f"{key!r} of {place}") for key, value in row.items() if key not in (*own, "name")}
    by_mean = weibull_shape != 1 and "mttf" in own
    by_reliability, capacity = "reliability" in own, given["capacity"]
    return Component(t, steady, shape, by_reliability, quality, repair_rates, data, weibull_shape, by_mean, capacity)
