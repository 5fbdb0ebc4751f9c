"""For an option with free rates: the rates that give each chance of being down at the least use, found in doubles.

Rates are given as *shares* of the way along the logarithm of their range, from the best end to the worst.
"""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from arap_verify.problem.arrays import Floats
from arap_verify.problem.options import Option, SubsystemModel

POINTS, _PATH_POINTS = 65, 257  # samples of a piece, and of the whole path. 2ᵏ + 1 points divide evenly into quarters
LEAST_LOG_DOWN = -690.0  # below this a chance underflows
_JUMP = 0.03  # a change in the difference of the two shares, between neighbours on the path, that counts as a leap
_SPREAD = np.linspace(-1, 1, 9)  # the differences that are tried at once, around the best so far
_CORNERS = np.array([[0.0, 0, 1, 1], [0, 1, 0, 1]])
_PROBES = np.array([[0.0, 0, 1, 1, 0.3, 0.8], [0, 1, 0, 1, 0.6, 0.1]])  # any points would do, to compare two uses at


class Samples(NamedTuple):
    """Real points in rising order of v = log q, at these positions along the efficient path."""

    log_down: Floats
    use: Floats
    shares: Floats
    positions: Floats


class EfficientRates:
    """With one free rate, a position on the path is its share. With two, it is the log odds that a component is down.

    In every scheme those odds alone decide the subsystem's chance, so the counts of a type have the same contours.
    """

    def __init__(
        self, model: SubsystemModel, option: Option, resource: str | None, siblings: list[EfficientRates]
    ) -> None:
        """``siblings`` are other options of the subsystem, whose path may serve this one too."""
        self.model, self.option, self.ranges, self.siblings = model, option, model.rate_ranges(option), siblings
        self.part = model.types[option.fitted[0]]
        self.formula = None if resource is None else model.formulas[resource]
        self.ends = [ends[:: 1 - 2 * axis] for axis, ends in enumerate(self.ranges) if ends]

    def rates(self, shares: Floats) -> tuple[Floats | None, Floats | None]:
        """λ and μ, or None for one that isn't free."""
        free = []
        for share, (best, worst) in zip(shares, self.ends, strict=True):
            rate = np.where(share >= 1, worst, best * np.exp(np.log(worst / best) * share))
            free.append(np.minimum(rate, worst) if best < worst else np.maximum(rate, worst))
        return free[0] if self.ranges[0] else None, free[-1] if self.ranges[1] else None

    def use(self, shares: Floats) -> Floats:
        if self.formula is None:
            return np.zeros(shares.shape[1:])
        variables = self.part.variables(self.option.total, *self.rates(shares))
        return np.asarray(self.formula.evaluate(variables) + np.zeros(shares.shape[1:]))

    def whole_range(self) -> Samples:
        if len(self.ends) == 1:
            return self._sampled(np.linspace(0, 1, POINTS))
        corners = self._log_odds(_CORNERS)
        return self._sampled(np.unique(np.append(np.linspace(corners[0], corners[-1], POINTS), corners)))

    def between(self, samples: Samples, first: int, last: int) -> Samples:
        """More points, from one of ``samples`` to another."""
        change = abs(samples.use[first] - samples.use[last]) / max(samples.use[first], 1e-300)
        positions = np.linspace(samples.positions[first], samples.positions[last], POINTS)
        return self._sampled(positions, max(change**2 / 1e4, 1e-14) if 0 < change < 3e-3 else None)

    def _sampled(self, positions: Floats, accuracy: float | None = None) -> Samples:
        """With two rates the path is interpolated, which loses to second order only, unless an accuracy is asked."""
        shares = positions[None]
        if len(self.ends) == 2:
            offsets = self._path[1][0] - self._path[1][1]
            shares = self._on_contours(positions, np.interp(positions, self._path[0], offsets))
            cell = np.clip(np.searchsorted(self._path[0], positions), 1, len(offsets) - 1)
            if (jumps := np.abs(offsets[cell] - offsets[cell - 1]) > _JUMP).any():
                # Between two basins the path leaps, and no point on the way is efficient. Each side is tried.
                sides = [self._cheapest_at(positions[jumps], 1e-8, offsets[k[jumps]], _JUMP) for k in (cell - 1, cell)]
                shares[:, jumps] = np.where(self.use(sides[0]) <= self.use(sides[1]), *sides)
            if accuracy:
                shares = self._cheapest_at(positions, accuracy, shares[0] - shares[1], 1 / 1024)
            for side in (cell - 1, cell):  # a corner must be hit exactly, since a limit may be met exactly there
                known = (self._path[0][side] == positions) & (self._path[1][:, side] % 1 == 0).all(axis=0)
                shares[:, known] = self._path[1][:, side[known]]
        down = self.model.down(self.option, *self.rates(shares)) * np.ones(len(positions))  # too few parts give just 1
        log_down = np.log(np.clip(down, 1e-305, 1))
        return Samples(np.maximum.accumulate(log_down), self.use(shares), shares, positions)

    @cached_property
    def _shape(self) -> Floats:
        use = self.use(_PROBES)
        return np.asarray(use / max(use.max(), 1e-300))

    @cached_property
    def _path(self) -> tuple[Floats, Floats]:
        """Positions, and the shares there. Options whose uses differ by a factor alone have one path."""
        for other in self.siblings:
            if other.part is self.part and "_path" in vars(other) and np.allclose(other._shape, self._shape, 1e-12, 0):
                return other._path
        corners = self._log_odds(_CORNERS)
        positions = np.unique(np.append(np.linspace(corners[0], corners[-1], _PATH_POINTS), corners))
        shares = self._cheapest_at(positions, 1e-8, np.zeros(len(positions)), 1.0)
        for corner, position in zip(_CORNERS.T, corners, strict=True):
            k = np.searchsorted(positions, position)
            if corner[0] == corner[1] or self.use(corner) <= self.use(shares[:, k]) * (1 + 1e-9):
                shares[:, k] = corner
        return positions, shares

    def _log_odds(self, shares: Floats) -> Floats:
        life = self.part.life(*self.rates(shares))
        return np.asarray(np.log(life.down / life.up))

    def _cheapest_at(self, levels: Floats, accuracy: float, centre: Floats, width: float) -> Floats:
        """Along each contour, close in on the difference of the two shares that uses least.

        Every difference gives a way from the best corner to the worst, along a diagonal and the edges. So every way
        meets every contour, and an optimum on an edge is hit exactly.
        """
        found, open_ = np.empty((2, len(levels))), np.arange(len(levels))
        widths = np.full(len(levels), width)
        for _ in range(16):
            offsets = np.clip(centre[:, None] + widths[:, None] * _SPREAD, -1, 1)
            shares = self._on_contours(levels[open_, None], offsets)
            use, rows = self.use(shares), np.arange(len(open_))
            # Among equals, as past the end of a contour, the one nearest the diagonal keeps the other side in view.
            best = np.argmin(use * (1 + 1e-13 * np.abs(offsets)), axis=1)
            centre, least, found[:, open_] = offsets[rows, best], use[rows, best], shares[:, rows, best]
            at_rim = (np.abs(_SPREAD[best]) == 1) & (np.abs(centre) < 1) & (least < use[:, 4] * (1 - accuracy))
            beside = np.maximum(use[rows, np.maximum(best - 1, 0)], use[rows, np.minimum(best + 1, 8)])
            going = at_rim | (beside > least * (1 + 4 * accuracy))
            open_, centre, widths = open_[going], centre[going], np.where(at_rim, widths * 2, widths / 4)[going]
            if not len(open_):
                break
        return found

    def _on_contours(self, levels: Floats, offsets: Floats) -> Floats:
        """False position, in the Anderson-Björck form, along the ways of ``_cheapest_at``."""

        def shares(step: Floats) -> Floats:
            return np.clip([step + offsets / 2, step - offsets / 2], 0, 1)

        # A way bends where it leaves one edge and where it meets another, so the straight part is found first.
        half = np.abs(offsets) / 2
        knots = np.array([-half, half, 1 - half, 1 + half])
        misses = self._log_odds(shares(knots)) - levels
        part = np.clip((misses <= 0).sum(axis=0, keepdims=True), 1, 3)
        old, new = (np.take_along_axis(knots, k, 0)[0] for k in (part - 1, part))
        old_miss, miss = (np.take_along_axis(misses, k, 0)[0] for k in (part - 1, part))
        for _ in range(16):
            following = np.where(miss != old_miss, new - miss * (new - old) / (miss - old_miss), new)
            following = np.clip(following, np.minimum(old, new), np.maximum(old, new))
            next_miss = self._log_odds(shares(following)) - levels
            crossed, shrink = next_miss * miss < 0, 1 - next_miss / miss
            old_miss = np.where(crossed, miss, old_miss * np.where(shrink > 0, shrink, 0.5))
            old, moved, new, miss = np.where(crossed, new, old), np.abs(following - new), following, next_miss
            if ((np.abs(miss) < 1e-13 * (1 + np.abs(levels))) | (moved < 1e-15)).all():
                break
        return shares(new)
