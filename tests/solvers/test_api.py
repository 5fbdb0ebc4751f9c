"""What ``solve``, ``sweep`` and ``optimise_rates`` do with their arguments."""

from dataclasses import replace

import pytest

from arap_verify import Design, Option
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


@pytest.mark.parametrize("name", ["mixed-4", "cao-2013", "levitin-4"])
def test_every_method_ignores_starts_that_were_made_for_another_instance(name):
    instance = load_instance(name)
    ones, rates = [1] * instance.size, [1e-4] * instance.size
    starts = [
        Design([1] * 9, [1e-4] * 9),
        Design(ones, rates, components=[(0, 1)] * instance.size),
        Design(ones, rates, components=[(0, 1)] * instance.size, spares=ones),
    ]
    assert solve(instance, start=starts).design == solve(instance).design


@pytest.mark.parametrize(
    ("name", "pinned", "named"),
    [
        ("series", [Option((2,), 1)] * 5, "1 of its 2 components wait"),
        ("series", [Option((1, 1))] * 5, "each of its 1 types"),
        ("series-standby", [Option((2,), 1), 2, 2, 2, 2], "not some of each"),
        ("levitin-4", [Option((1,))] * 4, "has a demand"),
    ],
)
def test_options_that_cannot_be_pinned_are_refused(name, pinned, named):
    with pytest.raises(InputError, match=named):
        optimise_rates(load_instance(name), pinned)
