"""Eqs. 9-16 in ball arithmetic. Rationals stay exact for as long as they can, so that ties are decided."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from flint import arb, fmpq

from arap_verify import caps
from arap_verify.errors import InputError
from arap_verify.proof.arithmetic import Number
from arap_verify.proof.diagram import Diagram
from arap_verify.proof.effort import Effort
from arap_verify.proof.elementary import log_complement
from arap_verify.proof.paths import diagram_of_paths, read_paths
from arap_verify.proof.reading import exact, items, non_negative, positive, record, require, whole, words

LIMITS = ("cost", "weight", "volume")
_ZERO = fmpq(0)


class Choice(NamedTuple):
    """n, λ and μ of one subsystem; μ is 0 where there is no repair."""

    n: int
    failure_rate: Number
    repair_rate: Number


class CostTerms(NamedTuple):
    """A subsystem's cost at one count is a λ^p + b μ^q + c, with a, b, q ≥ 0 and p ≤ 0."""

    a: Number
    p: Number
    b: Number
    q: Number
    c: Number


@dataclass(frozen=True)
class Ranges:
    """What may be chosen in a subsystem."""

    name: str
    repairable: bool
    counts: tuple[int, int]
    failure_rates: tuple[Number, Number]
    repair_rates: tuple[Number, Number]


@dataclass(frozen=True)
class Part(Ranges):
    """A subsystem. One component costs a λ^p + b μ^q; for a non-repairable one a = α (T/t)^β, p = −β and b = 0."""

    a: Number
    p: fmpq
    b: fmpq
    q: fmpq
    weight: fmpq
    volume: fmpq


class CountSystem(ABC):
    """What the proof of version 1 is about: in each subsystem i, n like components in active parallel.

    ``limits`` has that on cost first, and then those on the resources that no rate changes.
    """

    parts: Sequence[Ranges]
    limits: list[fmpq]
    series: bool
    t: fmpq
    steady: bool
    effort: Effort

    @abstractmethod
    def diagram(self, order: tuple[int, ...]) -> Diagram: ...

    @abstractmethod
    def cost_terms(self, i: int, n: int) -> CostTerms: ...

    @abstractmethod
    def other_uses(self, i: int, n: int) -> tuple[Number, ...]: ...

    @abstractmethod
    def least_usage(self, i: int, cheapest: Choice, most: int) -> tuple[Number, ...]:
        """Lemma 2: at most what any count from this one to ``most`` uses, with no greater λ and no less μ."""

    def log_down(self, part: Ranges, failure_rate: Number, repair_rate: Number) -> arb:
        """log u, where u is the chance that one component is down (Eq. 9)."""
        total = arb(failure_rate + repair_rate)
        if self.steady and part.repairable:
            return -arb(repair_rate / failure_rate).log1p()
        down = failure_rate / total * -(-total * self.t).expm1()
        if down < 0.5:
            return arb(down).log()
        return arb(-(repair_rate + failure_rate * (-total * self.t).exp()) / total).log1p()


class System(CountSystem):
    """An instance of format 1. Making one checks every sign that the lemmas in docs/proofs/version-1.md rely on."""

    parts: list[Part]

    def __init__(self, instance: object, effort: Effort | None = None) -> None:
        optional = ("description", "source", "assumed", "availability", "interconnect_scale", "paths")
        required = ("format", "name", "mission_time", "operating_time", "limits", "subsystem")
        data = record(instance, "instance", required, optional)
        whole(data["format"], "the instance's format", 1, 1)
        self.effort = effort or Effort()
        self.name, _, _ = (words(data.get(key, ""), key) for key in ("name", "description", "source"))
        self.assumed = [words(key, "each of assumed") for key in items(data.get("assumed", []), "assumed")]
        self.t, self.operating_time = (positive(data[key], key) for key in ("mission_time", "operating_time"))
        self.steady = data.get("availability") == "steady-state"
        if not self.steady and data.get("availability", "point") != "point":
            raise InputError('availability must be "point" or "steady-state"')
        self.limits = [non_negative(record(data["limits"], "limits", LIMITS)[key], key) for key in LIMITS]
        self.parts = [self._part(row) for row in items(data["subsystem"], "subsystem", 1, caps.SUBSYSTEMS)]
        caps.require_within(sum(part.counts[1] - part.counts[0] for part in self.parts), caps.CHOICES, "counts")
        self.s1 = positive(data.get("interconnect_scale", sum(not part.repairable for part in self.parts)), "s1")
        index = {part.name: i for i, part in enumerate(self.parts)}
        require(len(index) == len(self.parts), "two subsystems have the same name")
        self.paths = read_paths(data.get("paths", [list(index)]), index, self.effort)
        self.series = self.paths == {(1 << len(index)) - 1}
        self._diagrams: dict[tuple[int, ...], Diagram] = {}

    def diagram(self, order: tuple[int, ...]) -> Diagram:
        if order not in self._diagrams:
            self._diagrams[order] = diagram_of_paths(self.paths, order, self.effort)
        self.effort.spend(8 * len(self._diagrams[order].questions))
        return self._diagrams[order]

    def _part(self, row: object) -> Part:
        common = ("name", "kind", "count", "weight", "volume")
        repairable = isinstance(row, dict) and row.get("kind") == "repairable"
        quality = "reliability" if not repairable and isinstance(row, dict) and "reliability" in row else "failure_rate"
        own = ("a", "b", "p", "q", "repair_rate") if repairable else ("alpha", "beta")
        data = record(row, "a subsystem", (*common, quality, *own))
        name = words(data["name"], "a subsystem's name")
        if data["kind"] not in ("repairable", "non-repairable"):
            raise InputError('the kind of a subsystem must be "repairable" or "non-repairable"')

        def ends(key: str) -> tuple[fmpq, fmpq]:
            low, high = (positive(end, key) for end in items(data[key], key, 2, 2))
            require(low <= high and (key != "reliability" or high < 1), f"{key} is not a valid range")
            return low, high

        low, high = (whole(end, "count", 1, caps.COUNT) for end in items(data["count"], "count", 2, 2))
        require(low <= high, "count is not a valid range")
        failure_rates: tuple[Number, Number] = ends(quality)
        if quality == "reliability":
            failure_rates = (-arb(failure_rates[1]).log() / self.t, -arb(failure_rates[0]).log() / self.t)
        if repairable:
            a, b, q = (non_negative(data[key], key) for key in "abq")
            p, repair_rates = exact(data["p"], "p"), ends("repair_rate")
        else:
            b, q, p, repair_rates = _ZERO, _ZERO, -exact(data["beta"], "beta"), (_ZERO, _ZERO)
            a = monomial(non_negative(data["alpha"], "alpha"), self.operating_time / self.t, -p)
        require(p <= 0, "p is positive, or beta is negative")
        weight, volume = non_negative(data["weight"], "weight"), non_negative(data["volume"], "volume")
        return Part(name, repairable, (low, high), failure_rates, repair_rates, a, p, b, q, weight, volume)

    def unavailability(self, design: Sequence[Choice]) -> arb:
        """1 − A (Eq. 9)."""
        logs = [n * self.log_down(part, *rates) for part, (n, *rates) in zip(self.parts, design, strict=True)]
        if self.series:
            return -sum(map(log_complement, logs), arb(0)).expm1()
        return self.diagram(tuple(range(len(logs)))).unavailability([log.exp() for log in logs])

    def copies(self, part: Part, n: int) -> Number:
        """What one component's cost is multiplied by in Eq. 10."""
        return n if part.repairable else n + arb(n / self.s1).exp()

    def cost(self, part: Part, n: int, failure_rate: Number, repair_rate: Number) -> Number:
        """Eq. 10."""
        each = monomial(part.a, failure_rate, part.p) + monomial(part.b, repair_rate, part.q)
        return _ZERO if each == 0 else self.copies(part, n) * each

    def weight(self, part: Part, n: int) -> Number:
        """Eq. 11."""
        return part.weight * n * arb(n / self.s1).exp()

    def volume(self, part: Part, n: int) -> fmpq:
        """Eq. 12."""
        return part.volume * n * n

    def usage(self, part: Part, choice: Choice) -> tuple[Number, Number, Number]:
        return self.cost(part, *choice), self.weight(part, choice.n), self.volume(part, choice.n)

    def cost_terms(self, i: int, n: int) -> CostTerms:
        part = self.parts[i]
        copies = self.copies(part, n)
        return CostTerms(copies * part.a, part.p, copies * part.b, part.q, _ZERO)

    def other_uses(self, i: int, n: int) -> tuple[Number, ...]:
        return self.weight(self.parts[i], n), self.volume(self.parts[i], n)

    def least_usage(self, i: int, cheapest: Choice, most: int) -> tuple[Number, ...]:
        return self.usage(self.parts[i], cheapest)

    def totals(self, design: Sequence[Choice]) -> list[Number]:
        """The left-hand sides of Eqs. 10, 11 and 12."""
        return [sum(column) for column in zip(*map(self.usage, self.parts, design), strict=True)]

    def feasible_design(self, value: object) -> list[Choice]:
        """Read a design, and reject it unless it certainly meets Eqs. 10-16."""
        keys = ("counts", "failure_rates", "repair_rates")
        columns = [items(record(value, "design", keys)[key], key, len(self.parts), len(self.parts)) for key in keys]
        design = []
        for part, n, failure, repair in zip(self.parts, *columns, strict=True):
            n = whole(n, "a count", 0, caps.COUNT + 1)
            require(part.counts[0] <= n <= part.counts[1], f"the count of {part.name!r} breaks Eq. 13")
            failure_rate = _rate(failure, part.failure_rates, f"the failure rate of {part.name!r} breaks Eq. 15")
            repair_rate = _rate(repair, part.repair_rates, f"the repair rate of {part.name!r} breaks Eq. 16")
            design.append(Choice(n, failure_rate, repair_rate))
        for equation, name, used, limit in zip((10, 11, 12), LIMITS, self.totals(design), self.limits, strict=True):
            require(used <= limit, f"the design's {name} is not shown to be within the limit (Eq. {equation})")
        return design


def _rate(value: object, ends: tuple[Number, Number], breach: str) -> Number:
    """null is the low end of the range: 0 for no repair, or an irrational λ that a pinned reliability implies."""
    if value is None:
        return ends[0]
    rate = exact(value, "a rate")
    require(ends[0] <= rate and rate <= ends[1], breach)
    return rate


def monomial(coefficient: Number, base: Number, exponent: Number) -> Number:
    if coefficient == 0 or exponent == 0:
        return coefficient
    if isinstance(base, fmpq) and isinstance(exponent, fmpq) and exponent.q == 1 and abs(exponent) <= 4:
        power = base ** int(exponent.p)
        if 10**100 % power.q == 0:  # sums of other fractions grow without bound
            return coefficient * power
    return coefficient * arb(base) ** arb(exponent)
