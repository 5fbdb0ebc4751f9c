"""Run one method alone, whatever the instance's shape would choose."""

from functools import partial

from arap_verify.solvers.branch_and_bound.method import ItemSearch
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.decomposition.method import CountSearch, KeptCuts
from arap_verify.solvers.driver import Driver, Turn


def solve_by_branching(instance, gap, time_limit):
    clock = Clock()
    return Driver(instance, gap, time_limit, clock).solve([Turn(partial(ItemSearch, instance, gap, clock))])


def solve_by_cuts(instance, time_limit, starts=(), kept=None):
    kept = kept or KeptCuts(instance, Clock())
    turn = Turn(partial(CountSearch, instance, 1e-6, kept))
    return Driver(instance, 1e-6, time_limit, kept.clock).solve([turn], starts)
