"""The best design so far, and the making of real designs from a choice of items."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from arap_verify.designs.feasibility import general_record
from arap_verify.designs.repair import repair_design
from arap_verify.errors import InputError
from arap_verify.problem.arrays import Floats, Ints
from arap_verify.problem.design import Design
from arap_verify.problem.instance import Instance
from arap_verify.proof import NO_RATES, Item, Rejected, Units, exact, in_units, rational_below
from arap_verify.solvers.branch_and_bound import columns
from arap_verify.solvers.branch_and_bound.pieces import Outline
from arap_verify.solvers.branch_and_bound.pool import Pool, design_of, options_in

_UNSPENT = 3e-13  # the share of a budget that rates leave over, so that rounding doesn't break it


@dataclass(frozen=True)
class Goal:
    """What one search is to show.

    Attributes:
        instance: the pool's instance, or a copy with lower limits, which every design must meet.
        capacities: the limits in the checker's units. They may be a unit lower still, to ask for strictly less.
        gap: how far below the best design's U the bound may stay, relatively. With 0, ties are decided exactly.
        cutoff: designs with a U of this or more are of no interest.
    """

    instance: Instance
    capacities: Units
    gap: float
    cutoff: float = math.inf


class Incumbent:
    """``design`` is strictly feasible. ``least`` is its U, exactly if that is rational, and otherwise just below.

    ``near_miss`` is the least U of a design that breaks a limit by less than the checker's units can show.
    """

    def __init__(self, pool: Pool, goal: Goal) -> None:
        self.pool, self.goal, self.capacities = pool, goal, np.array(goal.capacities, dtype=float)
        self.design: Design | None = None
        self.unavailability, self.least = math.inf, fmpq(1)
        self.near_miss = math.inf
        self._limits = [exact(goal.instance.limits[name], "a limit") for name in pool.model.resources]

    @property
    def bar(self) -> float:
        """A node with this objective or more is closed. A tenth of the gap is left for the checker's rounding."""
        share = 1 - 0.9 * self.goal.gap if self.goal.gap else 1 + 2e-11
        wanted = min(self.unavailability * share, self.goal.cutoff * (1 + 2e-11))
        return self.pool.objective(wanted) if wanted < 1 - 1e-13 else self.pool.beyond_any_design

    @property
    def needs_fine_units(self) -> bool:
        """Whether a near miss keeps the bound from the bar, for as long as no better design is found."""
        model = self.pool.model
        can_be_finer = not model.fine_copies and self.pool.pinned is None
        return can_be_finer and self.near_miss < math.inf and self.pool.objective(self.near_miss) < self.bar

    def offer(self, design: Design | None) -> bool:
        """Take the design if it is feasible and better."""
        model = self.pool.model
        try:
            if design is None or self.pool.pinned not in (None, design.options(self.goal.instance)):
                return False
            fitted = model.read_design(general_record(self.goal.instance, design))
        except (Rejected, InputError):
            return False
        totals = model.totals(fitted)
        excesses = [
            in_units(use, scale) - most
            for use, scale, most in zip(totals, model.scales, self.goal.capacities, strict=True)
        ]
        broken = [k for k, (use, limit) in enumerate(zip(totals, self._limits, strict=True)) if not use <= limit]
        if broken or max(excesses) > 0:
            # Each type's use is rounded down on its own, so a total can hide that many units.
            if broken and model.rate_resource not in broken and max(excesses) <= sum(len(f.lives) for f in fitted):
                self.near_miss = min(self.near_miss, float(model.unavailability(fitted)))
            return False
        unavailability = model.unavailability(fitted)
        least = None if self.goal.gap else model.exact_unavailability(fitted)
        least = least or rational_below(unavailability * (1 - fmpq(1, 10**26)), model.effort)
        if better := self.design is None or least < self.least:
            self.design, self.unavailability, self.least = design, float(unavailability), least
        return better

    def offer_points(self, items: Sequence[Item]) -> bool:
        return self.offer(design_of(self.goal.instance, [item.origin for item in items]))

    def offer_relaxed(self, rows: Ints, levels: Floats) -> bool:
        """One item for each block. Free rates are set to give about the log chances ``levels``, within the limit."""
        pool, table = self.pool, self.pool.table[rows]
        rated = np.flatnonzero(table[:, columns.OPTION] != NO_RATES)
        uses, resource = table[:, columns.USE :].copy(), pool.rate_resource
        if resource is not None:
            uses[rated, resource] = 0
        if (uses.sum(axis=0) > self.capacities).any():
            return False
        outlines, down = [pool.outline(row) for row in rows[rated]], table[:, columns.DOWN].copy()
        budget = math.inf
        if resource is not None:
            budget = (self.capacities[resource] - uses[:, resource].sum()) / float(pool.model.scales[resource])
        with np.errstate(all="ignore"):
            spender = _Spender(outlines, levels[rated])
            shift = spender.shift_for(budget)
            down[rated] = np.exp(spender.levels_at(shift))
            if pool.failure_chance(down) >= self.unavailability * (1 - self.goal.gap / 50):
                return False
            shares = spender.shares_within(budget * (1 - _UNSPENT), shift)
        options = options_in(pool.items[row].origin for row in np.delete(rows, rated))
        rates: list[list[float | None]] = [[None] * pool.instance.size, [None] * pool.instance.size]
        for block, outline, own in zip(rated, outlines, shares, strict=True):
            i = pool.space.firsts[block]
            options[i] = outline.rates.option
            rates[0][i], rates[1][i] = (None if rate is None else float(rate) for rate in outline.rates.rates(own))
        design = Design.from_options(self.goal.instance, [options[i] for i in range(len(options))], *rates)
        return self.offer(repair_design(self.goal.instance, design) or design)


class _Spender:
    """Moves every block along its front by one shift in log q, until together they use a given amount."""

    def __init__(self, outlines: list[Outline], levels: Floats) -> None:
        self.outlines, self.fronts = outlines, [outline.front() for outline in outlines]
        self.levels = [
            min(max(level, f.log_down[0]), f.log_down[-1]) for level, f in zip(levels, self.fronts, strict=True)
        ]
        self.log_uses = [np.log(np.maximum(front.use, 1e-300)) for front in self.fronts]

    def levels_at(self, shift: float) -> list[float]:
        pairs = zip(self.levels, self.fronts, strict=True)
        return [min(max(level + shift, front.log_down[0]), front.log_down[-1]) for level, front in pairs]

    def shift_for(self, budget: float) -> float:
        """By interpolation on the fronts."""
        far = 2.0 ** np.arange(-30, 11)
        shifts = np.concatenate([-far[::-1], far])
        for _ in range(3):
            totals = np.zeros(len(shifts))
            for level, front, log_use in zip(self.levels, self.fronts, self.log_uses, strict=True):
                totals += np.exp(np.interp(level + shifts, front.log_down, log_use))
            if (k := int((totals > budget).sum())) in (0, len(shifts)):
                return float(shifts[min(k, len(shifts) - 1)])
            shift = float(np.interp(-budget, -totals[k - 1 : k + 1], shifts[k - 1 : k + 1]))
            shifts = np.linspace(shifts[k - 1], shifts[k], 33)
        return shift

    def shares_within(self, budget: float, shift: float) -> list[Floats]:
        """The real use differs a little from the interpolated one, so the aim is corrected a few times."""
        aim = budget
        for _ in range(5):
            shares = [
                np.array([np.interp(level, front.log_down, row) for row in front.shares])
                for level, front in zip(self.levels_at(shift), self.fronts, strict=True)
            ]
            uses = (float(outline.rates.use(own)) for outline, own in zip(self.outlines, shares, strict=True))
            miss = sum(uses) - budget
            if not abs(miss) > _UNSPENT / 2 * budget or abs(shift) > 1000:
                break
            aim -= miss
            shift = self.shift_for(aim)
        return shares
