import itertools
import json
import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from arap_verify.designs.feasibility import is_feasible
from arap_verify.errors import InputError
from arap_verify.files.instances import load_instance
from arap_verify.problem.evaluation import evaluate_batch
from arap_verify.problem.instance import Instance, Limits
from arap_verify.problem.schema import with_overrides
from arap_verify.problem.subsystem import NonRepairable, Repairable
from arap_verify.proof.checker import check_certificate_text
from arap_verify.proof.version_1 import steering
from arap_verify.solvers import clock
from arap_verify.solvers.api import optimise_rates, solve, sweep
from arap_verify.solvers.cross_check import recheck
from arap_verify.solvers.decomposition import branch_and_cut, cuts, incumbent, method
from arap_verify.suites.families import Family, draw_instance
from tests.exact import by_enumeration
from tests.places import DATA
from tests.solvers.methods import solve_by_cuts
from tests.strategies import REFERENCE, instances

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


def use_clock(monkeypatch, monotonic):
    monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=monotonic))


def kinds_of_split(solution):
    return {node[0] for node in json.loads(solution.certificate)["tree"]}


def assert_proved(solution, gap=1e-6):
    assert (solution.status, solution.evidence) == ("optimal", "certificate"), solution.message
    assert 0 <= solution.gap <= gap
    assert is_feasible(solution.instance, solution.design)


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


def test_a_time_limit_leaves_a_design_and_a_certified_bound():
    solution = solve(load_instance("bridge"), time_limit=1e-9)
    assert (solution.status, solution.evidence, solution.stopped) == ("feasible", "certificate", "time limit")
    assert solution.unavailability_bound <= REFERENCE["bridge", 175] <= solution.unavailability


def test_no_more_counts_are_tried_once_time_is_up(monkeypatch):
    """On a large network each takes seconds. Here the clock runs out during the first that the beam proposes."""
    real_beam, real_optimise, tried = incumbent.Incumbent.try_beam, incumbent.Incumbent._optimise_rates, []

    def try_beam(*args):
        monkeypatch.setattr(incumbent.Incumbent, "_optimise_rates", lambda *a: tried.append(1) or real_optimise(*a))
        real_beam(*args)

    monkeypatch.setattr(incumbent.Incumbent, "try_beam", try_beam)
    use_clock(monkeypatch, lambda: 1e3 if tried else 0)
    instance = draw_instance(Family(non_repairable=4, repairable=4, structure="network"), 1, 2)
    solution = solve_by_cuts(instance, 60)
    assert (solution.evidence, solution.stopped, len(tried)) == ("certificate", "time limit", 1)


@pytest.mark.parametrize("owner", [branch_and_cut.BranchAndCut, recheck])
@pytest.mark.parametrize("calls", [1, 4])
def test_ctrl_c_leaves_a_design_and_a_certified_bound(monkeypatch, owner, calls):
    """During the search, early and late, and during the check."""
    name = "check_with_effort" if owner is recheck else "_relax"
    real, left = getattr(owner, name), iter(range(1 if owner is recheck else calls, -99, -1))

    def interrupted(*args, **options):
        if next(left) == 1:
            raise KeyboardInterrupt
        return real(*args, **options)

    monkeypatch.setattr(owner, name, interrupted)
    solution = solve(load_instance("pharmaceutical"))
    assert solution.stopped == "interrupt"
    assert solution.status == "feasible"
    assert check_certificate_text(solution.certificate).unavailability_bound == solution.unavailability_bound
    assert solution.unavailability_bound <= REFERENCE["pharmaceutical", 553] <= solution.unavailability * (1 + 1e-7)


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


@pytest.mark.parametrize("q", [0.2, 0.5, 0.9])
@pytest.mark.parametrize("share", [0.01, 0.3])
def test_a_budget_inside_a_jump_of_the_best_rates_is_spent(q, share):
    """Slow repair is worth little until it is fast, so no price of cost buys anything in between."""
    slow = load_instance(DATA / "trials" / "one-slow-subsystem.json")
    part = replace(slow.subsystems[0], q=q)
    least, most = (2 * rate**q for rate in part.repair_rate)
    solution = solve(replace(slow, subsystems=[part]).with_budget(least + share * (most - least)))
    assert_proved(solution)


@pytest.mark.parametrize("time_limit", [0.8, 2.5])
def test_the_time_limit_holds_and_is_used(monkeypatch, time_limit):
    """The clock here counts work: the floors that are computed, and the boxes that the checker proves."""
    ticks = [0.0]

    def charged(real, seconds):
        def call(*args):
            ticks[0] += seconds(*args)
            return real(*args)

        return call

    monkeypatch.setattr(cuts, "minimise", charged(cuts.minimise, lambda problems, *_: 0.01 + 2e-4 * len(problems.n)))
    monkeypatch.setattr(steering.Guide, "touching_point", charged(steering.Guide.touching_point, lambda *_: 1e-3))
    monkeypatch.setattr(clock, "_STEPS_BETWEEN_LOOKS", 500)
    use_clock(monkeypatch, lambda: ticks[0])
    many = load_instance(DATA / "trials" / "many-counts.json")
    instance = replace(many, subsystems=many.subsystems[:4]).with_budget(80)
    solution = solve(instance, time_limit=time_limit)
    assert (solution.status, solution.stopped, solution.message) == ("feasible", "time limit", "")
    assert 0.7 * time_limit < ticks[0] < time_limit + 1
    assert check_certificate_text(solution.certificate).unavailability_bound == solution.unavailability_bound


def test_a_search_that_is_paused_again_and_again_comes_to_the_same_end(monkeypatch):
    instance, looks = draw_instance(Family(non_repairable=10, repairable=10), seed=1, index=0), itertools.count(1)
    expected = solve(instance).unavailability

    def require_time(self):
        if self.deadline < math.inf and next(looks) in (5, 12, 19, 26, 33):
            raise clock.OutOfTime

    monkeypatch.setattr(clock.Clock, "require_time", require_time)
    monkeypatch.setattr(clock.Clock, "until", lambda *_: clock.Clock())
    assert_proved(solution := solve(instance))
    assert next(looks) > 33
    assert solution.unavailability == pytest.approx(expected, rel=1e-6)


@pytest.mark.slow
def test_a_tree_too_large_for_a_certificate_says_so(monkeypatch):
    monkeypatch.setattr(branch_and_cut.BranchAndCut, "is_full", property(lambda search: search.nodes > 0))
    instance = draw_instance(Family(non_repairable=10, repairable=10), seed=1, index=0)
    assert_proved(solve(instance))  # the tree search takes over
    solution = solve_by_cuts(instance, 60)
    assert (solution.status, solution.evidence, solution.stopped) == ("feasible", "certificate", None)
    assert "size allowed for a certificate" in solution.message


def test_the_result_is_no_worse_than_a_feasible_start_and_ignores_the_others():
    instance = load_instance("series")
    best = solve(instance).design
    too_dear = replace(best, failure_rates=[rate / 2 for rate in best.failure_rates])
    assert solve_by_cuts(instance, 1e-9, [too_dear, best]).design == best


def test_a_sweep_keeps_the_order_given_and_reuses_work(monkeypatch):
    real, calls = cuts.minimise, []
    monkeypatch.setattr(cuts, "minimise", lambda *args: calls.append(1) or real(*args))
    instance, budgets = load_instance("zoulfaghari-2015"), [4500, 100, *range(1000, 4500, 500)]
    swept = sweep(instance, budgets)
    together = len(calls)
    for budget, solution in zip(budgets, swept, strict=True):
        alone = solve(instance.with_budget(budget))
        assert (solution.instance, solution.status) == (alone.instance, alone.status)
        assert alone.infeasible or solution.unavailability == pytest.approx(alone.unavailability, rel=1e-6)
    assert together < len(calls) - together


def test_rates_are_optimised_at_given_counts():
    instance = load_instance("series")
    assert optimise_rates(instance, [3, 2, 2, 3, 3]).unavailability == pytest.approx(REFERENCE["series", 175], rel=1e-7)
    assert optimise_rates(instance, [2] * 5).unavailability_bound > REFERENCE["series", 175]
    assert optimise_rates(instance, [9] * 5).status == "infeasible"


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ({"solver": "scpi"}, "did you mean 'scip'"),
        ({"gap": 0}, "above 0"),
        ({"gap": float("nan")}, "above 0"),
        ({"time_limit": -1}, "above 0"),
        ({"executable": "couenne"}, "only run by"),
    ],
)
def test_bad_options_are_named(options, named):
    with pytest.raises(InputError, match=named):
        solve(load_instance("series"), **options)
