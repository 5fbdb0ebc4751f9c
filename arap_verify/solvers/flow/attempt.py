"""One search of a system with a demand. It takes the checker's tree best first, so it opens what the check will."""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from flint import fmpq

from arap_verify import caps
from arap_verify.designs.feasibility import general_record
from arap_verify.errors import InputError
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import figures_of
from arap_verify.problem.instance import Instance
from arap_verify.problem.subsystem import Subsystem
from arap_verify.proof import (
    ANY_DESIGN,
    FlowWalk,
    Partial,
    Rejected,
    exact,
    in_units,
    rational_below,
    unavailability_of,
)
from arap_verify.solvers.branch_and_bound.incumbent import Goal
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.doubles import short_below
from arap_verify.solvers.flow.pool import FlowPool

_DIVE_EVERY = 200  # nodes that are opened between two dives to a whole design
# Tables are changed once walking has cost this many times their steps, and at least so many steps.
_PATIENCE, _LEAST_PATIENCE = 1, 20_000
# A cutoff is this far above the bar; or else it starts at the square of this times the bound, and grows by this.
_CUTOFF_MARGIN, _CUTOFF_GROWTH = 1.5, 3
_MOST_WAITING = 3_000_000  # about 500 MB
_MOST_STEPS = 0.9 * caps.SEARCH_CERTIFICATE_STEPS
_MILESTONE = 1.3  # a bound is noted each time that the work has grown by this factor

_LONG_LIST = 3_000  # mixes in one subsystem, beyond which only the cheaper ones are listed at first
_FIRST_LIST = 1.25  # those that use up to this times what the best design without mixing uses there
_ROUGH_GAP = 0.2  # to which that design is sought


_Waiting = tuple[float, int, Partial, int | None]  # a bound, a serial number, a partial design, and any item to add


class Proof(NamedTuple):
    """No design has U below ``bound``. Checking ``step`` takes about ``work`` steps, besides the pool's own."""

    bound: fmpq
    step: list[Any]
    work: float


class FlowAttempt:
    """``design`` is strictly feasible. ``least`` is its U, exactly if that is rational, and otherwise just below.

    ``near_miss`` is the least U of a choice that the checker's units let pass, and that breaks a limit.
    """

    def __init__(self, pool: FlowPool, goal: Goal, starts: Sequence[Design]) -> None:
        self.pool, self.goal = pool, goal
        self.design: Design | None = None
        self.unavailability, self.least, self.near_miss = math.inf, ANY_DESIGN, ANY_DESIGN
        self.bar = exact(goal.cutoff, "the cutoff") if goal.cutoff < 1 else ANY_DESIGN
        self.proofs: list[Proof] = []
        self.is_full, self._is_weighed = False, len(goal.instance.limits) == 1
        with pool.clock.uninterrupted():
            for design in starts:
                self.offer(design)
        self._start()

    @property
    def needs_fine_units(self) -> bool:
        return self.near_miss < self.bar and not self.pool.model.fine_copies

    @property
    def _walk_bar(self) -> fmpq:
        return min(self.bar, self._cutoff)

    def offer(self, design: Design) -> bool:
        """Take the design if it is better. Returns whether it is feasible."""
        model, goal = self.pool.model, self.goal
        limits = [exact(goal.instance.limits[name], "a limit") for name in model.resources]
        try:
            fitted = model.feasible_design(general_record(goal.instance, design), limits)
        except (Rejected, InputError):
            return False
        uses = map(in_units, model.totals(fitted), model.scales)
        if any(use > most for use, most in zip(uses, goal.capacities, strict=True)):
            return False
        ball = model.unavailability(fitted)
        least = model.exact_unavailability(fitted) or rational_below(ball * (1 - fmpq(1, 10**26)), model.effort)
        if least < self.least:
            self.design, self.unavailability, self.least = design, float(ball), least
            within_gap = short_below(self.unavailability * (1 - 0.9 * goal.gap), goal.gap) if goal.gap else None
            self.bar = min(self.bar, least if within_gap is None else exact(within_gap, "a bound"))
        return True

    def run(self, should_stop: Callable[[], bool]) -> bool:
        """Returns whether it has ended. It can go on after any exception."""
        while not self.is_full:
            if self._walk.outlook is not self.pool.outlook:
                self._start()
            if not self._waiting and self.bar <= self._cutoff:
                break
            if should_stop():
                return False
            if self._waiting and not self._unlisted:
                self._take_best()
            self._adapt()
        return True

    def proof(self, wanted: float = math.inf) -> Proof:
        """The quickest that reaches ``wanted``, or else the highest."""
        proofs = [proof._replace(bound=min(proof.bound, self.bar)) for proof in (*self.proofs, self._so_far())]
        enough = [proof for proof in proofs if float(proof.bound) >= wanted]
        return min(enough, key=lambda proof: proof.work) if enough else max(proofs[::-1], key=lambda proof: proof.bound)

    def _start(self) -> None:
        self._walk, self._serial = FlowWalk(self.pool.outlook, self.goal.capacities), count()
        self._step, self._cutoff = self.pool.step(), exact(self.pool.cutoff, "the cutoff")
        self._unlisted: list[int] = []  # subsystems whose lists must grow before the walk can go on
        self._work, self._opened, self._noted = self.pool.table_steps, 0, 0.0
        root = self._walk.root
        is_possible = all(stage.items for stage in self._walk.chain.stages)
        bound = self._bound(root) if is_possible else math.inf
        self._waiting: list[_Waiting] = [(bound, 0, root, None)] if bound < math.inf else []

    def _adapt(self) -> None:
        """Change the pool's lists or tables where the walk has outgrown them."""
        pool = self.pool
        is_slow = pool.walked > max(_PATIENCE * pool.table_steps, _LEAST_PATIENCE)
        is_beyond_cutoff = not self._waiting and self.bar > self._cutoff
        if pool.sharpen_for(self.unavailability) or not (is_slow or is_beyond_cutoff or self._unlisted):
            return
        self.proofs.append(so_far := self._so_far())
        useful = _CUTOFF_MARGIN * float(self.bar)
        likely = min(useful, _CUTOFF_GROWTH**2 * float(so_far.bound) or 1)
        if self._unlisted:
            pool.list_further(self._unlisted)
        elif is_beyond_cutoff:
            pool.make_tables(min(useful, _CUTOFF_GROWTH * pool.cutoff))
        elif not self._is_weighed and self._work > (1 + _PATIENCE) * pool.table_steps:
            pool.weigh_limits(self.goal.capacities, min(likely, pool.cutoff))
            self._is_weighed = True
        elif not pool.refine(likely):
            pool.walked = 0.0

    def _take_best(self) -> None:
        """Open the node with the least bound, and now and then go on down from it to a whole design."""
        clock = self.pool.clock
        if self._work > _MILESTONE * self._noted:
            self.proofs.append(self._so_far())
            self._noted = self._work
        spent, (bound, _, parent, j) = clock.spent, self._waiting[0]
        if bound > float(self._walk_bar) * (1 + 1e-12):
            self._waiting.clear()
            return
        partial = parent if j is None else self._walk.child(parent, j)
        assert partial is not None
        children = self._open(partial, is_best=True)
        if self._unlisted:
            return
        if children and self._opened % _DIVE_EVERY == 0:
            self._dive(children)
        entries = [(bound, next(self._serial), partial, child.chosen[-1]) for bound, child in children]
        heapq.heappop(self._waiting)
        for entry in entries:
            heapq.heappush(self._waiting, entry)
        self._opened += 1
        self._work += clock.spent - spent
        self.pool.walked += clock.spent - spent
        self.is_full = len(self._waiting) > _MOST_WAITING or self._work + self.pool.setup_steps > _MOST_STEPS

    def _open(self, partial: Partial, is_best: bool = False) -> list[tuple[float, Partial]]:
        """Its children that may be open, with their bounds. A whole design is offered."""
        if self._walk.is_closed(partial, self._walk_bar):
            return []
        if len(partial.chosen) == len(self._walk.chain.stages):
            self._offer_items(partial.chosen, is_best)
            return []
        most = float(self._walk_bar) * (1 + 1e-12)
        return [(bound, child) for child in self._walk.children(partial) if (bound := self._bound(child)) <= most]

    def _offer_items(self, chosen: Sequence[int], is_best: bool) -> None:
        """Lists grow only for the node with the least bound, which would hold every bound down."""
        reached, options = unavailability_of(self._walk.chain, chosen), self.pool.options(chosen)
        if reached >= self._walk_bar:
            return
        if None in options:
            self._unlisted = [i for i, option in enumerate(options) if option is None and is_best]
        elif not self.offer(Design.from_options(self.goal.instance, [option for option in options if option])):
            self.near_miss = min(self.near_miss, reached)

    def _dive(self, children: list[tuple[float, Partial]]) -> None:
        while children:
            children = self._open(min(children, key=lambda pair: pair[0])[1])

    def _bound(self, partial: Partial) -> float:
        bound = self._walk.outlook.bound(len(partial.chosen), partial.spread, partial.spare)
        return math.inf if bound is None else bound[0] / bound[1]

    def _so_far(self) -> Proof:
        bound = min(self._walk_bar, self.near_miss)
        if self._waiting:
            bound = min(bound, exact(short_below(self._waiting[0][0] * (1 - 1e-14), 1e-9), "a bound"))
        return Proof(bound, self._step, self._work)


def pool_and_start(instance: Instance, clock: Clock, fine: bool) -> tuple[FlowPool, list[Design]]:
    """Where there are many mixes, the best design without any says how far they are worth listing."""
    is_long = [own.carries_flow and own.rules.mixing and own.option_count > _LONG_LIST for own in instance.models]
    if len(instance.limits) > 1 or not any(is_long):
        return FlowPool(instance, clock, fine), []
    subsystems = tuple(replace(own, mixing=False) for own in instance.subsystems if isinstance(own, Subsystem))
    unmixed = replace(instance, subsystems=subsystems)
    pool = FlowPool(unmixed, clock)
    attempt = FlowAttempt(pool, Goal(unmixed, pool.model.capacities, _ROUGH_GAP), [])
    attempt.run(clock.after_share(1 / 5))
    if attempt.design is None:
        return FlowPool(instance, clock, fine), []
    uses = figures_of(instance, attempt.design).subsystem_use[:, 0].tolist()
    listed = [max(use, 0) * _FIRST_LIST if long else None for use, long in zip(uses, is_long, strict=True)]
    return FlowPool(instance, clock, fine, listed), [attempt.design]
