"""Options with a free rate, and lower bounds on them over boxes of rates (Lemmas M8 to M11).

A box gives, for each free axis, two shares of the way along the range of that rate's logarithm.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property, lru_cache
from typing import NamedTuple

from flint import arb, fmpq

from arap_verify import caps
from arap_verify.proof.arithmetic import ZERO, Number, Undefined, double_below, finite
from arap_verify.proof.component import Life
from arap_verify.proof.formula import NUMBERS, Formula, evaluate, is_open, size_of
from arap_verify.proof.intervals import INTERVALS, Interval, hull
from arap_verify.proof.jets import JETS, Jet, rate_jets
from arap_verify.proof.posynomial import Sum, as_posynomial
from arap_verify.proof.reading import require
from arap_verify.proof.schemes.group import Group
from arap_verify.proof.subsystem import Subsystem
from arap_verify.proof.units import Units, in_units

Box = tuple[tuple[float, float], ...]
NOTHING_SHOWN = -1e300  # stands for −∞: a use that is not shown to be above any number
_LARGEST = 1e200  # a greater use counts as this, so that sums of uses stay finite
_UNBOUNDED = -(10**1000)  # in units; it leaves more room than the others can use, since theirs are clipped
_REMEMBERED = 2048  # corners or boxes; any number is sound, and more would only take memory


class Enclosure(NamedTuple):
    """Throughout a box, the log of the chance of being down and the use of the rate resource are each at least the
    multilinear interpolation of these values at its corners, and at least the constant."""

    log_downs: tuple[float, ...]
    uses: tuple[float, ...]
    least_log_down: float
    least_use: float


class RatedType:
    """A type with a free rate. It remembers the work on a corner or a box that all its counts share."""

    def __init__(self, subsystem: Subsystem, j: int, scales: Sequence[fmpq], rate_resource: int | None) -> None:
        self.subsystem, self.j, self.scales, self.rate_resource = subsystem, j, scales, rate_resource
        self.component = subsystem.types[j]
        logs = [[arb(end).log() for end in self.component.ends(axis)] for axis in self.component.axes]
        self.ranges = [(low, high - low) for low, high in logs]
        self.life = lru_cache(_REMEMBERED)(self._life)
        self.intervals = lru_cache(_REMEMBERED)(self._intervals)
        self.jets = lru_cache(_REMEMBERED)(self._jets)
        self.tangent = lru_cache(_REMEMBERED)(self._tangent)
        self.exponents: list[tuple[Number, Number]] = []

    def log_rates(self, point: Sequence[float]) -> list[arb]:
        return [start + width * share for (start, width), share in zip(self.ranges, point, strict=True)]

    def widths(self, box: Box) -> list[arb]:
        return [width * (arb(high) - low) for (_, width), (low, high) in zip(self.ranges, box, strict=True)]

    def _life(self, point: tuple[float, ...]) -> Life:
        rates = {axis: log.exp() for axis, log in zip(self.component.axes, self.log_rates(point), strict=True)}
        return Life(self.component, rates, self.subsystem.effort)

    def _intervals(self, box: Box) -> dict[str, Interval]:
        """r, λ and μ are monotone in each rate, so their extremes are at corners."""
        corners = [self.life(point).values() for point in itertools.product(*box)]
        return {name: hull(*(values[name] for values in corners)) for name in corners[0]}

    def _jets(self, box: Box) -> list[dict[str, Jet]]:
        balls = {name: low.union(high) for name, (low, high) in self.intervals(box).items()}
        return [rate_jets(self.component, balls, axis) for axis in self.component.axes]

    def number_of(self, exponents: tuple[Number, Number]) -> int:
        """A key for ``tangent``, since a ball can't be hashed."""
        self.subsystem.effort.spend(len(self.exponents) / 4)
        if exponents not in self.exponents:
            self.exponents.append(exponents)
            return len(self.exponents) - 1
        return self.exponents.index(exponents)

    def _tangent(self, box: Box, number: int) -> list[arb]:
        """For λ^p μ^q: its tangent plane at the box's centre, at each corner; and last, its least value in the box."""
        p, q = self.exponents[number]
        powers = [p if axis == "failure_rate" else q for axis in self.component.axes]
        rises = [power * width / 2 for power, width in zip(powers, self.widths(box), strict=True)]
        starts = [power * log for power, log in zip(powers, self.log_rates([low for low, _ in box]), strict=True)]
        log_centre = sum(starts + rises, arb(0))
        centre = log_centre.exp()
        plane = [centre * (1 + sum(steps)) for steps in itertools.product(*[(-rise, rise) for rise in rises])]
        return [*plane, (log_centre - sum(map(abs, rises))).exp()]


class RatedOption:
    """n components of one type with a free rate, and their spares."""

    def __init__(self, kind: RatedType, group: Group) -> None:
        self._kind, self._group = kind, group
        self.spares, self.axes = group.spares, kind.component.axes
        self._log_terms: dict[tuple[float, ...], list[arb]] = {}

    @property
    def components(self) -> tuple[int, ...]:
        """The count of each type."""
        return self._kind.subsystem.only(self._kind.j, self._group.n)

    @cached_property
    def use(self) -> Units:
        """In units, with 0 for the rate resource."""
        uses = [ZERO if k == self._kind.rate_resource else use for k, use in enumerate(self._formulas)]
        return tuple(map(in_units, uses, self._kind.scales))

    def least_use(self) -> Units:
        """Of each resource, at any rates."""
        use, k = list(self.use), self._kind.rate_resource
        if k is not None:
            least = self.enclose([(0.0, 1.0)] * len(self.axes)).least_use
            scaled = fmpq(*least.as_integer_ratio()) * self._kind.scales[k]
            use[k] = _UNBOUNDED if least == NOTHING_SHOWN else int(scaled.floor())
        return tuple(use)

    def enclose(self, box: Sequence[tuple[float, float]]) -> Enclosure:
        """Lower bounds throughout a box. Its corners are in the order of ``itertools.product(*box)``."""
        box = tuple((low, high) for low, high in box)
        require(len(box) == len(self.axes) and all(0 <= low < high <= 1 for low, high in box), "a box is not valid")
        points = list(itertools.product(*box))
        self._kind.subsystem.effort.spend(15 * len(points))
        log_downs, least_log_down = self._log_downs(points)
        *uses, least_use = self._uses(box, points)
        return Enclosure(log_downs, tuple(uses), least_log_down, least_use)

    def _log_downs(self, points: list[tuple[float, ...]]) -> tuple[tuple[float, ...], float]:
        corners = [self._log_terms_at(point) for point in points]
        if len(corners[0]) == 1:  # Lemma M8: a concave function lies above the interpolation of its corners
            log_downs = tuple(_log_chance_below(logs[0]) for logs in corners)
            return log_downs, min(log_downs)
        # Lemma M9: for any shares that sum to 1, log Σ terms ≥ Σ share × log(term/share), which is concave.
        self._kind.subsystem.effort.spend(4 * len(corners[0]))
        middles = [sum(logs, arb(0)) / len(logs) for logs in zip(*corners, strict=True)]
        log_total = _log_sum(middles)
        log_shares = [middle - log_total for middle in middles]
        shares = [log_share.exp() for log_share in log_shares]
        bounds = [
            sum(
                (share * (log - log_share) for share, log, log_share in zip(shares, logs, log_shares, strict=True)),
                arb(0),
            )
            for logs in corners
        ]
        return tuple(map(_log_chance_below, bounds)), min(_log_chance_below(_log_sum(logs)) for logs in corners)

    def _log_terms_at(self, point: tuple[float, ...]) -> list[arb]:
        if point not in self._log_terms:
            if len(self._log_terms) > _REMEMBERED:
                self._log_terms.clear()
            terms = self._kind.subsystem.down_terms(self._kind.life(point), self._group)
            self._log_terms[point] = [arb(term).log() for term in terms]
        return self._log_terms[point]

    @cached_property
    def _formulas(self) -> list[Formula]:
        return self._kind.subsystem.uses(self._kind.j, self._group.n)

    @cached_property
    def _formula(self) -> Formula:
        """The use of the rate resource."""
        return ZERO if self._kind.rate_resource is None else self._formulas[self._kind.rate_resource]

    @cached_property
    def _steps(self) -> int:
        return size_of(self._formula)

    @cached_property
    def _monomials(self) -> list[tuple[arb, int]] | None:
        self._kind.subsystem.effort.spend(20 * self._steps)
        terms: Sum | None = as_posynomial(self._formula, self._kind.component)
        return None if terms is None else [(arb(c), self._kind.number_of((p, q))) for c, p, q in terms]

    def _uses(self, box: Box, points: list[tuple[float, ...]]) -> list[float]:
        """The bounds at the corners, and then the constant one."""
        if not is_open(self._formula):
            return [_use_below(arb(self._formula))] * (len(points) + 1)
        if self._monomials is not None:  # Lemma M10: a convex function lies above its tangent plane
            self._kind.subsystem.effort.spend(15 * len(self._monomials))
            totals = [arb(0)] * (len(points) + 1)
            for coefficient, number in self._monomials:
                totals = [
                    total + coefficient * value
                    for total, value in zip(totals, self._kind.tangent(box, number), strict=True)
                ]
            *corners, least = map(_use_below, totals)
        else:
            self._kind.subsystem.effort.spend(100 + 12 * self._steps * len(box))
            corners, least = [NOTHING_SHOWN], NOTHING_SHOWN
            with suppress(Undefined):
                least = _use_below(evaluate(self._formula, self._kind.intervals(box), INTERVALS)[0])
            with suppress(Undefined):
                corners = self._by_curvature(box, points)
            least = max(least, min(corners))
        if min(corners) == NOTHING_SHOWN or max(corners) <= least:
            corners = [least] * len(points)
        return [*corners, least]

    def _by_curvature(self, box: Box, points: list[tuple[float, ...]]) -> list[float]:
        """Lemma M11: a function lies below its interpolation by at most Σ width² × curvature / 8."""
        sag = arb(0)
        for jets, width in zip(self._kind.jets(box), self._kind.widths(box), strict=True):
            curvature = finite(evaluate(self._formula, jets, JETS)[2])
            sag += curvature.upper().max(0) * width * width / 8
        return [_use_below(evaluate(self._formula, self._kind.life(point).values(), NUMBERS) - sag) for point in points]


def list_rated_options(
    subsystems: Sequence[Subsystem], scales: Sequence[fmpq], rate_resource: int | None
) -> list[list[RatedOption]]:
    options: list[list[RatedOption]] = [[] for _ in subsystems]
    made = 0
    for own, subsystem in zip(options, subsystems, strict=True):
        for j, component in enumerate(subsystem.types):
            if component.axes:
                kind, groups = RatedType(subsystem, j, scales, rate_resource), list(subsystem.groups())
                own += [RatedOption(kind, group) for group in groups]
                subsystem.effort.spend(50 + 3 * len(groups))
                caps.require_within(made := made + len(groups), 5 * caps.CHOICES, "options with a free rate")
    return options


def _log_sum(logs: Sequence[arb]) -> arb:
    return sum((log.exp() for log in logs), arb(0)).log()


def _log_chance_below(value: arb) -> float:
    bound = double_below(value)
    require(math.isfinite(bound), "a chance of being down can't be computed")
    return bound


def _use_below(value: arb) -> float:
    if value == 0:
        return 0.0
    bound = double_below(value)
    return min(bound, _LARGEST) if bound > -_LARGEST else NOTHING_SHOWN
