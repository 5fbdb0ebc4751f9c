"""Run one method alone, whatever the instance's shape would choose; and what the tests of methods share."""

from functools import partial

from arap_verify import Instance, Limits, Repairable, is_feasible
from arap_verify.solvers.branch_and_bound.method import ItemSearch
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.decomposition.method import CountSearch, KeptCuts
from arap_verify.solvers.driver import Driver, Turn

# Its budget falls in a jump of the best rates as the price of cost moves, so no price alone can prove the optimum.
NOT_CONVEX = Instance(
    name="not-convex",
    mission_time=100,
    operating_time=1000,
    interconnect_scale=4,
    limits=Limits(75, 100, 100),
    subsystems=[
        Repairable(
            name="R",
            count=(1, 1),
            weight=1,
            volume=1,
            failure_rate=(0.001, 0.001),
            repair_rate=(0.001, 0.1),
            a=0,
            b=300,
            p=0,
            q=0.3,
        )
    ],
)


def assert_proved(solution, gap=1e-6):
    assert (solution.status, solution.evidence) == ("optimal", "certificate"), solution.message
    assert 0 <= solution.gap <= gap
    assert is_feasible(solution.instance, solution.design)


def solve_by_branching(instance, gap, time_limit):
    clock = Clock()
    return Driver(instance, gap, time_limit, clock).solve([Turn(partial(ItemSearch, instance, gap, clock))])


def solve_by_cuts(instance, time_limit, starts=(), kept=None):
    kept = kept or KeptCuts(instance, Clock())
    turn = Turn(partial(CountSearch, instance, 1e-6, kept))
    return Driver(instance, 1e-6, time_limit, kept.clock).solve([turn], starts)
