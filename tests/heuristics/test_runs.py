"""Whole runs of the built-in heuristics."""

import math
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, strategies as st

from arap_verify.designs.feasibility import is_feasible
from arap_verify.errors import InputError, MissingDependencyError
from arap_verify.files.instances import load_instance
from arap_verify.heuristics import population_search
from arap_verify.heuristics.ga import GA
from arap_verify.heuristics.ipso import IPSO
from arap_verify.heuristics.loading import BUILT_IN, load_heuristic
from arap_verify.heuristics.run import run_heuristic
from arap_verify.problem.evaluation import evaluate
from arap_verify.problem.instance import Instance, Limits
from arap_verify.problem.subsystem import Repairable
from arap_verify.solvers.api import solve
from tests.strategies import REFERENCE, instances

PAPER, SERIES = load_instance("zoulfaghari-2015"), load_instance("series")


@given(instances(), st.sampled_from([GA, IPSO]), st.integers(2, 21), st.integers(0, 2**32))
def test_a_returned_design_meets_every_constraint_and_beats_no_bound(instance, kind, population, seed):
    run = run_heuristic(kind(population=population, generations=60), instance, seed)
    if run.design is None:
        assert run.history == ()
        return
    assert is_feasible(instance, run.design)
    assert evaluate(instance, run.design).unavailability == pytest.approx(run.unavailability, rel=1e-14, abs=0)
    assert run.unavailability >= solve(instance, gap=1e-3).unavailability_bound
    assert all(a.evaluations < b.evaluations and a.unavailability > b.unavailability for a, b in pairwise(run.history))
    assert run.history[-1].evaluations <= run.evaluations


def test_ipso_is_a_fair_rival():
    best = min(run_heuristic("ipso", SERIES, seed).unavailability for seed in range(20))
    assert 0 < best / REFERENCE["series", 175] - 1 < 1e-3


def test_evaluations_are_counted_as_documented():
    assert run_heuristic(IPSO(generations=7), PAPER, 0).evaluations == 100 + 7 * 100
    always = GA(generations=7, crossover_rate=1, mutation_rate=1)
    assert run_heuristic(always, PAPER, 0).evaluations == 100 + 7 * 50 * (6 + 1)
    assert run_heuristic(always, SERIES, 0).evaluations == 100 + 7 * 50 * (2 + 1)
    assert run_heuristic("ga", PAPER, 0).evaluations == pytest.approx(100 + 500 * 50 * (0.9 * 6 + 0.3), rel=0.01)


@pytest.mark.parametrize("name", BUILT_IN)
@pytest.mark.parametrize("budget", [1, 100, 101, 1234])
def test_an_evaluation_budget_is_spent_exactly(name, budget):
    run = run_heuristic(name, PAPER, 3, budget)
    assert (run.evaluations, run.error) == (budget, None)


def test_a_budget_of_ipsos_own_length_gives_the_same_schedule():
    assert run_heuristic(IPSO(generations=1), PAPER, 5, 4100) == run_heuristic(IPSO(generations=40), PAPER, 5)


def test_the_history_names_the_very_evaluation_that_improved():
    last = run_heuristic("ga", PAPER, 1, 5000).history[-1]
    assert run_heuristic("ga", PAPER, 1, last.evaluations).history[-1] == last
    assert run_heuristic("ga", PAPER, 1, last.evaluations - 1).history[-1].unavailability > last.unavailability


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_seed_decides_the_run(name):
    first, other, again = (run_heuristic(name, SERIES, seed, 1500) for seed in (1, 2, 1))
    assert first == again
    assert first.design != other.design
    assert is_feasible(SERIES, first.design)
    assert len(first.history) > 3


@pytest.mark.parametrize("heuristic", [GA(generations=50), IPSO(generations=50)])
def test_neither_threads_nor_pauses_change_a_run(heuristic, monkeypatch):
    alone = [run_heuristic(heuristic, PAPER, seed) for seed in range(6)]
    monkeypatch.setattr(population_search, "_GENES_PER_CALL", 1)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda seed: run_heuristic(heuristic, PAPER, seed), range(6))) == alone


@pytest.mark.parametrize("name", BUILT_IN)
def test_no_feasible_design_is_reported_as_none(name):
    run = run_heuristic(name, PAPER.with_budget(1), 0, 300)
    assert (run.design, run.unavailability, run.error) == (None, None, None)


@pytest.mark.parametrize("name", BUILT_IN)
def test_pinned_values_and_paths_are_searched_too(name):
    instance = load_instance("bridge", {"S1.count": 3, "S2.reliability": 0.8})
    run = run_heuristic(name, instance, 0, 2000)
    assert run.error is None
    assert is_feasible(instance, run.design)


def fixed_prices(prices, budget):
    common = {"b": 0, "p": 0, "q": 0, "weight": 0, "volume": 0, "failure_rate": (0.01, 0.01), "repair_rate": (1, 1)}
    parts = [Repairable(name=f"S{i}", count=(1, 3), a=price, **common) for i, price in enumerate(prices)]
    times = {"mission_time": 1, "operating_time": 1, "interconnect_scale": 4}
    return Instance(name="fixed", **times, limits=Limits(budget, 0, 0), subsystems=parts)


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_design_right_on_the_budget_is_decided_in_exact_arithmetic(name):
    assert run_heuristic(name, fixed_prices([2, 3], 10), 0, 400).design.counts == (2, 2)
    # In doubles 2 × 0.1 + 2 × 0.7 is this budget, and in decimals it is over it.
    assert run_heuristic(name, fixed_prices([0.1, 0.7], 1.5999999999999999), 0, 400).design.counts == (3, 1)


def test_the_ga_can_finish_a_users_search():
    def warm_up_then_ga(problem, rng):
        problem.evaluate(problem.sample(rng, 77))
        GA(population=20)(problem, rng)

    run = run_heuristic(warm_up_then_ga, SERIES, 0, 3000)
    assert run.evaluations == 3000
    assert run.history[-1].evaluations > 77


@pytest.mark.parametrize(
    ("kind", "key", "value"),
    [
        *[(GA, "population", value) for value in (1, 2.5, True, 10**9)],
        *[(GA, "generations", 0), (GA, "crossover_rate", 1.1), (GA, "tournament_size", 0), (GA, "penalty", -1)],
        *[(IPSO, "mutation_rate", math.nan), (IPSO, "own_reach", 0), (IPSO, "decay", "fast")],
    ],
)
def test_a_bad_setting_is_named(kind, key, value):
    with pytest.raises(InputError, match=key):
        kind(**{key: value})


def test_runs_that_could_never_end_or_fit_are_refused():
    with pytest.raises(InputError, match="raise one"):
        GA(crossover_rate=0, mutation_rate=0)
    large = replace(SERIES, subsystems=[replace(SERIES.subsystems[0], name=f"S{i}") for i in range(30)])
    with pytest.raises(InputError, match="too many genes"):
        run_heuristic(GA(population=100_000), large, 0)
    with pytest.raises(InputError, match="seed"):
        run_heuristic("ga", SERIES, -1)
    with pytest.raises(InputError, match="max_evaluations"):
        run_heuristic("ga", SERIES, 0, 0)


def test_a_missing_pymoo_gives_the_command_that_installs_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymoo", None)
    with pytest.raises(MissingDependencyError, match=r"pip install .*\[pymoo\]"):
        load_heuristic("pymoo-ga")
