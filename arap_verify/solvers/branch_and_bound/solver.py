"""Search, write the certificate, have it checked, and only then say what was found; all within the time limit."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from decimal import ROUND_FLOOR, Context, Decimal
from functools import partial
from typing import NamedTuple

from arap_verify import caps
from arap_verify.designs.feasibility import infeasibility, is_feasible
from arap_verify.designs.rough import rough_design
from arap_verify.errors import InputError, SolverError
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate
from arap_verify.problem.instance import Instance
from arap_verify.problem.options import Option
from arap_verify.proof.checker import check_with_effort
from arap_verify.proof.reading import Rejected, exact
from arap_verify.proof.search.replay import Prover
from arap_verify.proof.system import precision
from arap_verify.solvers.branch_and_bound.attempt import Attempt, Proof
from arap_verify.solvers.branch_and_bound.clock import Clock, OutOfTime
from arap_verify.solvers.branch_and_bound.first_use import compile_search
from arap_verify.solvers.branch_and_bound.incumbent import SMALLEST, Goal
from arap_verify.solvers.branch_and_bound.pinned import PinnedModel
from arap_verify.solvers.branch_and_bound.pool import Pool
from arap_verify.solvers.branch_and_bound.seeding import Seeder
from arap_verify.solvers.branch_and_bound.writer import certificate_text, space_and_trees
from arap_verify.solvers.protocol import Stopped
from arap_verify.solvers.solution import Solution

FINEST_GAP = 4e-11  # doubles can't steer a search to less
_AFTER_INTERRUPT = 1.0  # seconds to spend on checking after Ctrl-C; the tree is cut back to fit
_BEFORE_SEEDING, _WORTH_SEEDING = 3.0, 1.0  # seconds
_MOST_VALUES = 0.9 * caps.CERTIFICATE_VALUES


class _Checked(NamedTuple):
    """A proof that the checker has passed. A bound of None is infeasibility."""

    proof: Proof
    bound: float | None


def solve_by_branching(
    instance: Instance,
    gap: float,
    time_limit: float,
    starts: Sequence[Design] = (),
    pinned: Sequence[Option] | None = None,
) -> Solution:
    """The best design found, and the best bound that the checker passed; if ``pinned``, with those options."""
    compile_search()
    started = time.monotonic()
    solution = partial(Solution, instance=instance, solver="decomposition", target_gap=gap)
    with precision():
        try:
            run = _Run(instance, gap, time_limit, starts, pinned)
        except (OutOfTime, KeyboardInterrupt) as stop:
            feasible = [
                design for design in (*starts, rough_design(instance)) if not pinned and is_feasible(instance, design)
            ]
            design = min(feasible, key=lambda design: evaluate(instance, design).unavailability, default=None)
            stopped: Stopped = "time limit" if isinstance(stop, OutOfTime) else "interrupt"
            message = "it stopped while the options were still being listed, so no bound is claimed"
            return solution(seconds=time.monotonic() - started, design=design, stopped=stopped, message=message)
        except Rejected as rejection:
            raise InputError(f"{instance.name} can't be put into exact arithmetic: {rejection}") from None
        run.search()
        incumbent, checked = run.attempt.incumbent, run.checked
        solution = partial(solution, design=incumbent.design, stopped=run.stopped)
        if checked is None or incumbent.unavailability < SMALLEST:
            return solution(seconds=time.monotonic() - started, message=run.cause())
        text = None if pinned else certificate_text(incumbent, checked.proof.tree, checked.bound)
    solution = partial(solution, evidence="certificate", certificate=text)
    if checked.bound is None:
        reason = infeasibility(instance) or "no design meets all the limits together"
        return solution(seconds=time.monotonic() - started, infeasible=True, stopped=None, message=reason)
    solution = partial(solution, seconds=time.monotonic() - started, unavailability_bound=checked.bound)
    if checked.bound >= incumbent.unavailability * (1 - gap):
        return solution(stopped=None if run.stopped == "time limit" else run.stopped)
    return solution(message=run.cause())


class _Run:
    """Searching stops in time for the check. A first, small check times the machine, and is kept to fall back on."""

    def __init__(
        self,
        instance: Instance,
        gap: float,
        time_limit: float,
        starts: Sequence[Design],
        pinned: Sequence[Option] | None,
    ) -> None:
        self.time_limit, self.clock = time_limit, Clock(time.monotonic() + time_limit)
        self.deadline, self.grace = self.clock.deadline, max(0.5, time_limit / 20)
        self.clock.deadline += self.grace / 2
        self.pool = Pool(instance, self.clock, pinned)
        # Among finitely many designs the last digits come almost free, and make the design the very best.
        self.gap = min(max(gap**1.5 if self.pool.is_discrete else gap, FINEST_GAP), 0.5)
        self.clock.deadline = math.inf
        self.attempt = Attempt(self.pool, Goal(instance, self.pool.model.capacities, self.gap), starts)
        self.checked: _Checked | None = None
        self.stopped: Stopped = None
        self.seeder: Seeder | None = None
        self.seconds_a_step, self.share_needed, self.too_large, self.objection = 1.5e-6, 1.0, False, ""

    def search(self) -> None:
        try:
            if not self._search_and_check():
                self.stopped = None if self.too_large or self.attempt.is_full else "time limit"
                # The time that the check left over can still find a better design, or end the search after all.
                if self.stopped and self._run_until(self.deadline - self.pool.setup_seconds / 4):
                    self.stopped = None if self._check(math.inf, self.deadline + self.grace / 2) else self.stopped
        except KeyboardInterrupt:
            self.stopped = "interrupt"
            with suppress(KeyboardInterrupt):
                self._check(_AFTER_INTERRUPT + self.pool.setup_seconds, math.inf)
        finally:
            if self.seeder:
                self._take_seeds()
                self.seeder.close()

    def cause(self) -> str:
        """Why the gap is not closed, where ``stopped`` doesn't say it all."""
        if self.attempt.incumbent.unavailability < SMALLEST:
            return "the unavailability is below 1e-250, too small to bound in double precision"
        if self.objection:
            return f"the checker did not pass the proof of a higher bound: {self.objection}"
        if self.attempt.incumbent.design is None:
            return "no feasible design was found, and none was ruled out"
        if self.stopped:
            return ""
        if self.too_large or self.attempt.is_full:
            return "the search tree outgrew " + (
                "the size allowed for a certificate" if self.too_large else "its memory"
            )
        if self.pool.is_discrete or self.gap == FINEST_GAP:
            return "the gap is as small as the search can make it in double precision"
        return "the search can't bound the use of a resource any more closely over the ranges of rates"

    def _search_and_check(self) -> bool:
        """Whether the search came to its end, and all of its proof was checked."""
        started, first_check = self.deadline - self.time_limit, self.time_limit / 8
        if not (finished := self._run_until(started + min(first_check, _BEFORE_SEEDING), reserve=True)):
            if self.pool.pinned is None and self._seconds_left() > _WORTH_SEEDING:
                with suppress(OSError):  # no folder for temporary files
                    self.seeder = Seeder(self.attempt.incumbent.goal.instance)
            if not (finished := self._run_until(started + first_check, reserve=True)):
                self._check(self.time_limit / 16 + self.pool.setup_seconds, self.deadline + self.grace)
        while not finished and not self.attempt.is_full:
            finished = self._run_until(self.deadline, reserve=True)
            # Dives add nodes that the proof won't need, so the reserve may have been too large.
            proof = self.attempt.proof()
            self.share_needed, self.too_large = proof.work / self.attempt.work, proof.values > _MOST_VALUES
            if self.too_large or self._seconds_left() < self._check_seconds(proof.work) + self.time_limit / 50:
                break
        whole = self._check(self._seconds_left() + self.grace / 2, self.deadline + self.grace)
        return finished and whole

    def _run_until(self, end: float, reserve: bool = False) -> bool:
        def latest() -> float:
            return self.deadline - (self._check_seconds(self.share_needed * self.attempt.work) if reserve else 0)

        def must_stop() -> bool:
            self._take_seeds()
            return time.monotonic() > min(end, latest())

        # A node or a stage that is under way may run on a little, rather than be done twice.
        self.clock.deadline, self.clock.latest = end + self.time_limit / 16, latest
        try:
            return not must_stop() and self.attempt.run(must_stop)
        except OutOfTime:
            return False
        finally:
            self.clock.deadline, self.clock.latest = math.inf, lambda: math.inf

    def _take_seeds(self) -> None:
        with self.clock.paused():
            for design in self.seeder.new_designs() if self.seeder else ():
                self.attempt.incumbent.offer(design)

    def _check(self, seconds: float, deadline: float) -> bool:
        """Have the checker pass as much of the proof as fits in ``seconds``. Returns whether that was all of it."""
        incumbent = self.attempt.incumbent
        whole = self.attempt.proof()
        infeasible = incumbent.design is None and whole.objective >= self.pool.beyond_any_design
        if incumbent.unavailability < SMALLEST or (incumbent.design is None and not infeasible):
            return True
        proof = whole if infeasible else self._cut_back(whole, seconds)
        if self.checked and self.checked.proof.objective >= proof.objective:
            return proof is whole
        bound = None if infeasible else self._claimed(proof.objective)
        started = time.monotonic()
        try:
            self.objection = self._objection_to(proof, bound, Clock(deadline))
        except OutOfTime:
            return False
        except InputError as refusal:  # past a limit on size or work
            self.objection = str(refusal)
        if self.objection and infeasible:
            raise SolverError(f"the checker rejected the proof of infeasibility: {self.objection}")
        if not self.objection:
            self.checked = _Checked(proof, bound)
        if proof.work > 1e5:
            self.seconds_a_step = (
                max(time.monotonic() - started - self.pool.setup_seconds, proof.work * 2e-7) / proof.work
            )
        return proof is whole

    def _objection_to(self, proof: Proof, bound: float | None, clock: Clock) -> str:
        if self.pool.pinned is None:
            return check_with_effort(certificate_text(self.attempt.incumbent, proof.tree, bound), clock).reason
        space, (tree,) = space_and_trees(self.pool, [proof.tree])
        model = PinnedModel(self.pool.instance, self.pool.pinned, clock)
        try:
            Prover(model, space).prove(tree, model.capacities, None if bound is None else exact(bound, "the bound"))
        except Rejected as rejection:
            return str(rejection)
        return ""

    def _cut_back(self, proof: Proof, seconds: float) -> Proof:
        """The proof of the highest bound that can be checked in time, and held in a certificate."""

        def fits(proof: Proof) -> bool:
            return self._check_seconds(proof.work) <= seconds and proof.values <= _MOST_VALUES

        if fits(proof):
            return proof
        low, high = self.attempt.proof(self.attempt.plain_bound), proof.objective
        for _ in range(8):
            middle = self.pool.objective((self.pool.unavailability(low.objective) + self.pool.unavailability(high)) / 2)
            if fits(trial := self.attempt.proof(middle)):
                low = trial
            else:
                high = middle
        return low

    def _claimed(self, objective: float) -> float:
        """A short decimal a little below what was reached, which leaves the checker room for its rounding."""
        bound = self.pool.unavailability(objective) * (1 - self.gap / 20)
        digits = 3 + math.ceil(-math.log10(self.gap))
        return float(Context(prec=digits, rounding=ROUND_FLOOR).plus(Decimal(bound))) if bound > 1e-300 else 0.0

    def _check_seconds(self, work: float) -> float:
        return 1.1 * self.pool.setup_seconds + 1.1 * self.seconds_a_step * work

    def _seconds_left(self) -> float:
        return self.deadline - time.monotonic()
