"""The general search: against enumeration, against format 1's fast path, on the benchmarks, and under a time limit."""

import csv
import itertools
import json
import math
from dataclasses import replace
from types import SimpleNamespace

import pytest
from hypothesis import given, settings, strategies as st

from arap_verify import (
    IPSO,
    CatalogueFamily,
    Component,
    Family,
    InputError,
    Instance,
    NamedLimits,
    Option,
    Subsystem,
    check_certificate_text,
    draw_instance,
    is_feasible,
    load_instance,
    optimise_rates,
    run_heuristic,
    solve,
    sweep,
)
from arap_verify.solvers import clock
from arap_verify.solvers.branch_and_bound import method, search, seeding
from arap_verify.solvers.series.search import SeriesSearch
from tests.general_strategies import enumerated_optimum, general_instances
from tests.places import DATA
from tests.solvers.methods import solve_by_branching
from tests.strategies import instances

with (DATA / "format-2" / "reference.csv").open(encoding="utf-8") as file:
    REFERENCE = list(csv.DictReader(file))  # from separate floating-point searches


def named(name, overrides=None):
    path = DATA / "format-2" / f"{name}.toml"
    return load_instance(path if path.exists() else name, overrides)


def assert_proved(solution, gap=1e-6):
    assert (solution.status, solution.evidence) == ("optimal", "certificate"), solution.message
    assert 0 <= solution.gap <= gap
    assert is_feasible(solution.instance, solution.design)


def steps_of(solution):
    return {step[0] for step in json.loads(solution.certificate)["tree"]}


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['instance']} {row['set']}")
def test_every_reference_optimum_is_certified(row):
    solution = solve(named(row["instance"], dict([row["set"].split("=")]) if row["set"] else None), time_limit=300)
    assert_proved(solution)
    digits = len(row["unavailability"].split("e")[0]) - 2
    tolerance = 1e-9 if solution.instance.is_discrete else 1e-6 + 10.0**-digits
    assert solution.unavailability == pytest.approx(float(row["unavailability"]), rel=tolerance)


@settings(max_examples=60)
@given(general_instances(max_size=5, ranges=False), st.sampled_from([1, 0.75]))
def test_without_ranges_the_optimum_is_that_of_enumeration(instance, share):
    instance = instance.with_budget(round(instance.budget() * share, 2))
    best, solution = enumerated_optimum(instance), solve(instance)
    if best == math.inf:
        assert (solution.status, solution.evidence) == ("infeasible", "certificate")
    else:
        assert_proved(solution)
        assert solution.unavailability == pytest.approx(best, rel=2e-9)
        assert solution.unavailability_bound <= best


@settings(max_examples=20)
@given(general_instances(max_size=3, ranges=True))
def test_with_ranges_no_sampled_design_beats_the_bound(instance):
    solution = solve(instance, gap=1e-5)
    assert_proved(solution, 1e-5)
    assert solution.unavailability_bound <= enumerated_optimum(instance, steps=5)


@settings(max_examples=12)
@given(instances(max_size=3, max_count=3))
def test_format_1_and_its_twin_have_one_optimum(instance):
    fast, twin = solve(instance), solve(instance.to_format_2())
    assert_proved(fast)
    assert_proved(twin)
    assert max(fast.unavailability_bound, twin.unavailability_bound) <= min(fast.unavailability, twin.unavailability)


@pytest.mark.parametrize("structure", ["series", "series-parallel", "network"])
def test_the_tree_agrees_with_the_dynamic_programme_and_the_merges(structure, monkeypatch):
    instance = draw_instance(
        CatalogueFamily(subsystems=8, types=3, max_count=3, mixing=True, structure=structure), 1, 0
    )
    usual = solve(instance)
    monkeypatch.setattr(SeriesSearch, "run", lambda self, should_stop: setattr(self, "gave_up", True))
    monkeypatch.setattr("arap_verify.solvers.branch_and_bound.pool.merge_modules", lambda merger, is_enough: [])
    monkeypatch.setattr("arap_verify.solvers.branch_and_bound.pool.plan_nesting", lambda merger, clock: None)
    plain = solve(instance)
    assert_proved(usual)
    assert_proved(plain)
    assert "stages" not in steps_of(plain)
    assert plain.unavailability == pytest.approx(usual.unavailability, rel=2e-9)


def test_a_series_of_modules_needs_no_tree():
    document = json.loads(solve(named("cooling-plant")).certificate)
    assert sorted(map(len, document["space"]["merges"])) == [2, 2, 3]
    assert "split" not in {step[0] for step in document["tree"]}


def two_parts(**limits):
    parts = [Component(reliability=0.9, data={"a": 1, "b": 3}), Component(reliability=0.8, data={"a": 3, "b": 1})]
    subsystems = [Subsystem(name=name, count=(1, 1), components=parts) for name in "XYZ"]
    return Instance(name="two", limits=NamedLimits(**limits), subsystems=subsystems)


@pytest.mark.parametrize("paths", [None, [["X", "Y"], ["X", "Z"], ["Y", "Z"]]])
@pytest.mark.parametrize("limits", [{"a": 2, "b": 9}, {"a": 5, "b": 5}, {"a": 6, "b": 6}, {"a": 0, "b": 9}])
def test_limits_that_fail_alone_or_only_together_are_proved_infeasible(limits, paths):
    solution = solve(replace(two_parts(**limits), paths=paths))
    assert solution.status == "infeasible"
    assert check_certificate_text(solution.certificate).claim == "infeasible"
    assert ("together" in solution.message) == (limits["a"] >= 3)


def test_decimals_that_add_up_to_a_limit_fit_it():
    parts = [Component(reliability=r, data={"m": m}) for r, m in ((0.9, 0.4), (0.8, 0.2))]
    subsystem = Subsystem(name="S", count=(1, 2), mixing=True, components=parts)
    solution = solve(Instance(name="tie", limits={"m": 0.6}, subsystems=[subsystem]))
    assert (solution.design.components, solution.evaluation.use) == (((1, 1),), {"m": 0.6})


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("grid.toml", 1.6986815881e-2),
        ("cost-exactly-at-budget.toml", 7.513e-4),
        ("one-slow-subsystem.json", 1.145151e-13),
    ],
)
def test_awkward_instances_close(name, optimum):
    solution = solve_by_branching(load_instance(DATA / "trials" / name), 1e-6, 300)
    assert_proved(solution)
    assert solution.unavailability == pytest.approx(optimum, rel=1e-4 if optimum == 7.513e-4 else 2e-6)


@pytest.mark.slow
def test_a_vote_with_fifty_counts_and_slow_repair_closes():
    assert_proved(solve(load_instance(DATA / "trials" / "two-of-three.json"), time_limit=300))


def test_a_way_to_fail_that_the_reference_hides_is_found():
    """Newton's method alone stalls here, and the tree then has tens of thousands of steps."""
    instance = draw_instance(Family(non_repairable=5, repairable=5, structure="series-parallel"), 1, 2)
    solution = solve_by_branching(instance, 1e-6, 300)
    assert_proved(solution)
    assert len(json.loads(solution.certificate)["tree"]) < 500


def test_pinned_options_leave_only_the_rates():
    instance = named("series-standby")
    options = [Option((n,), n - 1) for n in (2, 2, 2, 2, 2)]
    pinned, by_counts = optimise_rates(instance, options), optimise_rates(instance, [2] * 5)
    assert_proved(pinned)
    assert pinned.design.options(instance) == options
    assert pinned.unavailability == pytest.approx(by_counts.unavailability, rel=2e-6)
    with pytest.raises(InputError, match="doesn't allow that option"):
        optimise_rates(instance, [Option((2,), 0)] * 5)


def test_a_sweep_acts_on_any_limit():
    solutions = sweep(named("fyffe"), [170, 159], over="weight")
    assert [dict(s.instance.limits) for s in solutions] == [{"cost": 130, "weight": 170}, {"cost": 130, "weight": 159}]
    assert [s.unavailability for s in solutions] == pytest.approx([2.9239622562e-2, 4.5435186126e-2], rel=1e-9)


@pytest.fixture
def ticking(monkeypatch):
    """A clock that advances a millisecond each time it is read, so that time limits act alike on any machine."""
    fake = SimpleNamespace(monotonic=lambda ticks=itertools.count(): next(ticks) / 1000)  # noqa: B008
    monkeypatch.setattr(clock, "time", fake)


def test_a_time_limit_is_used_in_full_and_leaves_a_good_design_with_a_true_bound(ticking):
    instance = named("grid-17")
    solution = solve(instance, time_limit=0.25)
    assert (solution.status, solution.stopped, solution.evidence) == ("feasible", "time limit", "certificate")
    assert 0.225 <= solution.seconds <= 0.75
    assert solution.unavailability_bound < 8.0758684773e-3
    assert check_certificate_text(solution.certificate).unavailability_bound == solution.unavailability_bound
    assert solution.unavailability <= min(run_heuristic(IPSO(), instance, seed).unavailability for seed in range(5))


def test_the_runs_of_ipso_reach_the_search():
    instance = load_instance("bridge")
    seeder = seeding.Seeder(instance)
    assert seeder._process.wait(300) == 0
    assert seeder.new_designs() == [run_heuristic(IPSO(), instance, seed).design for seed in range(5)]
    assert seeder.new_designs() == []
    seeder.close()


@pytest.mark.slow
def test_a_thousand_counts_get_a_true_bound(ticking):
    solution = solve_by_branching(load_instance(DATA / "trials" / "bridge-many-counts.json"), 1e-6, 3)
    assert (solution.stopped, solution.evidence) == ("time limit", "certificate")
    assert solution.unavailability_bound < 6.6e-13  # which IPSO reaches


def test_an_interrupt_leaves_a_checked_bound(monkeypatch):
    expand, calls = search.TreeSearch._expand, itertools.count()

    def interrupted(self, node):
        if next(calls) == 20:
            raise KeyboardInterrupt
        return expand(self, node)

    monkeypatch.setattr(search.TreeSearch, "_expand", interrupted)
    solution = solve(named("grid-17"), time_limit=300)
    assert (solution.status, solution.stopped) == ("feasible", "interrupt")
    assert 1e-3 < check_certificate_text(solution.certificate).unavailability_bound < 8.0758684773e-3


def test_a_proof_that_the_checker_rejects_is_not_believed(monkeypatch):
    monkeypatch.setattr(method, "short_below", lambda bound, gap: 0.0136)
    monkeypatch.setattr(SeriesSearch, "run", lambda self, should_stop: True)
    solution = solve(named("fyffe"))
    assert (solution.status, solution.evidence, solution.certificate) == ("feasible", "none", None)
    assert "rejected" in solution.message
