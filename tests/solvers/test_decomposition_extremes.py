"""Branch and cut where doubles run out: tiny chances, and limits that are met exactly."""

from dataclasses import replace

import pytest

from arap_verify.files.instances import load_instance
from arap_verify.problem.instance import Limits
from arap_verify.problem.schema import with_overrides
from arap_verify.problem.subsystem import NonRepairable, Repairable
from arap_verify.solvers.api import solve
from tests.places import DATA
from tests.solvers.methods import NOT_CONVEX, assert_proved


def test_sixteen_nines_are_resolved():
    instance = with_overrides(load_instance("overspeed"), {"cost": 1e5, "weight": 1e4, "volume": 1e4})
    solution = solve(instance)
    assert_proved(solution)
    assert 0 < solution.unavailability < 1e-16


def test_limits_met_exactly_in_decimal_but_not_in_doubles():
    """0.1 + 0.2 is above 0.3 in doubles. The one design of this instance is feasible all the same."""
    parts = [
        Repairable(
            name=name,
            count=(1, 2),
            weight=0,
            volume=share,
            failure_rate=(0.001, 0.001),
            repair_rate=(0.1, 0.1),
            a=share,
            b=0,
            p=0,
            q=0,
        )
        for name, share in (("A", 0.1), ("B", 0.2))
    ]
    instance = replace(NOT_CONVEX, limits=Limits(0.3, 0, 0.3), subsystems=parts)
    solution = solve(instance)
    assert_proved(solution)
    assert (solution.design.counts, solution.to_json()["cost"], solution.to_json()["volume"]) == ((1, 1), 0.3, 0.3)
    assert solve(instance.with_budget(0.2999999999999999)).status == "infeasible"


def test_an_unavailability_too_small_for_doubles_claims_nothing():
    part = NonRepairable(name="A", count=(1, 90), weight=0, volume=0, alpha=0, beta=1, failure_rate=(1e-9, 1e-8))
    solution = solve(replace(NOT_CONVEX, subsystems=[part]))
    assert (solution.status, solution.evidence) == ("feasible", "none")
    assert "too small" in solution.message


@pytest.mark.parametrize("limit", ["cost", "weight", "volume"])
def test_the_least_limit_that_is_named_would_do(limit):
    instance = load_instance("zoulfaghari-2015")
    refused = solve(with_overrides(instance, {limit: 1}))
    assert (refused.status, refused.evidence) == ("infeasible", "certificate")
    assert f"the {limit} limit" in refused.message
    least = float(refused.message.split()[-1])
    assert_proved(solve(with_overrides(instance, {limit: least})))
    assert solve(with_overrides(instance, {limit: least * (1 - 1e-8)})).status == "infeasible"


@pytest.mark.parametrize(
    ("name", "optimum"), [("cost-exactly-at-budget.toml", (1 / 11) ** 3), ("one-slow-subsystem.json", 1.145151e-13)]
)
def test_trials_that_once_stalled_close(name, optimum):
    solution = solve(load_instance(DATA / "trials" / name))
    assert_proved(solution)
    assert solution.unavailability == pytest.approx(optimum, rel=1e-6, abs=0)


def test_a_rate_that_costs_nothing_is_at_its_best_while_the_others_exhaust_the_budget():
    tie = load_instance(DATA / "trials" / "cost-exactly-at-budget.toml")
    dear = replace(tie.subsystems[0], name="dear", count=(1, 1), a=0.1, p=-1)  # costs 5 at its worst rate
    solution = solve(replace(tie, subsystems=[*tie.subsystems, dear]).with_budget(15))
    assert_proved(solution)
    assert solution.design.failure_rates == (0.01, 0.02)
