"""Branch and cut finds the optimum, and no design beats its bound."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from arap_verify.files.instances import load_instance
from arap_verify.problem.evaluation import evaluate_batch
from arap_verify.problem.instance import Instance, Limits
from arap_verify.solvers import clock
from arap_verify.solvers.api import solve
from arap_verify.solvers.decomposition import cuts, method
from arap_verify.suites.families import Family, draw_instance
from tests.exact import by_enumeration
from tests.places import DATA
from tests.solvers.methods import NOT_CONVEX, assert_proved, solve_by_cuts
from tests.strategies import REFERENCE, instances


def kinds_of_split(solution):
    return {node[0] for node in json.loads(solution.certificate)["tree"]}


@pytest.mark.parametrize("gap", [1e-6, 1e-9])
@pytest.mark.parametrize(("name", "budget"), REFERENCE)
def test_every_reference_optimum_is_certified(name, budget, gap):
    solution = solve(load_instance(name).with_budget(budget), gap=gap)
    assert_proved(solution, gap)
    assert solution.unavailability == pytest.approx(REFERENCE[name, budget], rel=1e-7)


@settings(max_examples=40)
@given(instances(max_size=3, max_count=3))
def test_agrees_with_enumeration(instance):
    solution, enumerated = solve(instance), by_enumeration(instance)
    assert_proved(solution)
    assert solution.unavailability_bound <= enumerated
    assert solution.unavailability == pytest.approx(enumerated, rel=2e-6)


@settings(max_examples=8)
@given(instances(max_size=3, max_count=3))
def test_agrees_with_scip(instance):
    ours, theirs = solve(instance), solve(instance, solver="scip", gap=1e-3, time_limit=20)
    assert theirs.status == "optimal"
    assert ours.unavailability_bound <= theirs.unavailability
    assert theirs.unavailability_bound <= ours.unavailability


@settings(max_examples=100)
@given(instances(max_size=5))
def test_no_sampled_design_beats_the_bound(instance):
    """Half of the samples are near the optimum, where a bound that is a little too high would show."""
    solution, data, rng = solve(instance), instance.arrays, np.random.default_rng(0)
    assert_proved(solution)
    shape = (2000, instance.size)
    counts, failure, mend = solution.design.to_arrays()
    spread = np.geomspace(1e-7, 3, shape[0])[:, None]
    sampled = evaluate_batch(
        instance,
        np.where(spread > 1e-3, rng.integers(data.count_low, data.count_high + 1, shape), counts),
        np.clip(failure * np.exp(spread * rng.normal(size=shape)), data.failure_low, data.failure_high),
        np.clip(mend * np.exp(spread * rng.normal(size=shape)), data.repair_low, data.repair_high),
    )
    assert (sampled.unavailability[sampled.feasible] >= solution.unavailability_bound).all()


@settings(max_examples=25)
@given(instances(), st.floats(1, 3))
def test_more_budget_never_lowers_the_optimum(instance, factor):
    poorer, richer = solve(instance), solve(instance.with_budget(instance.limits.cost * factor))
    assert richer.unavailability_bound <= poorer.unavailability


def test_slow_repair_needs_splits_on_rates():
    solution = solve(NOT_CONVEX)
    assert_proved(solution)
    assert "repair_rate" in kinds_of_split(solution)
    assert solution.design.repair_rates[0] == pytest.approx((75 / 300) ** (1 / 0.3), rel=1e-5)


def test_a_missed_minimum_is_caught_by_the_checker_and_searched_for_again(monkeypatch):
    """With one start, Newton's method stops in the wrong one of two valleys, and the floor that it gives is false."""
    monkeypatch.setattr(cuts, "_FAST_REPAIR", 0)
    kept = method.KeptCuts(NOT_CONVEX, clock.Clock())
    assert_proved(solve_by_cuts(NOT_CONVEX, 30, kept=kept))
    assert kept.effort > 0


def test_no_certificate_is_claimed_unless_the_checker_passes(monkeypatch):
    honest = cuts.minimise
    monkeypatch.setattr(cuts, "minimise", lambda *args: honest(*args) * [[1.01], [1], [1], [1]])
    solution = solve_by_cuts(load_instance("series"), 60)
    assert (solution.status, solution.evidence, solution.certificate) == ("feasible", "none", None)
    assert "rejected" in solution.message


def test_identical_subsystems_are_counted_not_permuted():
    """There are C(40, 20) equal optima here, and a split on single counts would visit them all."""
    one = load_instance("zoulfaghari-2015").subsystems[0]
    instance = Instance(
        name="alike",
        mission_time=100,
        operating_time=1000,
        interconnect_scale=4,
        limits=Limits(8000, 1e4, 505),
        subsystems=[replace(one, name=f"S{i}") for i in range(40)],
    )
    solution = solve(instance)
    assert_proved(solution)
    assert "tally" in kinds_of_split(solution)
    assert sorted(solution.design.counts) == [3] * 20 + [4] * 20


def test_a_hundred_subsystems_close():
    assert_proved(solve(draw_instance(Family(non_repairable=50, repairable=50), seed=1, index=0)))


@pytest.mark.parametrize("q", [0.2, 0.5, 0.9])
@pytest.mark.parametrize("share", [0.01, 0.3])
def test_a_budget_inside_a_jump_of_the_best_rates_is_spent(q, share):
    """Slow repair is worth little until it is fast, so no price of cost buys anything in between."""
    slow = load_instance(DATA / "trials" / "one-slow-subsystem.json")
    part = replace(slow.subsystems[0], q=q)
    least, most = (2 * rate**q for rate in part.repair_rate)
    solution = solve(replace(slow, subsystems=[part]).with_budget(least + share * (most - least)))
    assert_proved(solution)
