"""What ``solve``, ``sweep`` and ``optimise_rates`` do with their arguments."""

from dataclasses import replace

import pytest

from arap_verify.errors import InputError
from arap_verify.files.instances import load_instance
from arap_verify.solvers.api import optimise_rates, solve, sweep
from arap_verify.solvers.decomposition import cuts
from tests.solvers.methods import solve_by_cuts
from tests.strategies import REFERENCE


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
