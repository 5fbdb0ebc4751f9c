"""Heuristics on format 2: the encoding, the compiled evaluation against the model's own, and whole runs."""

import csv
import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numba import njit
from scipy.special import gammainc

from arap_verify import (
    GA,
    IPSO,
    Component,
    Design,
    InputError,
    Instance,
    Subsystem,
    evaluate,
    is_feasible,
    load_instance,
    run_heuristic,
)
from arap_verify.heuristics import ga, gene_tables, genes, ipso
from arap_verify.heuristics.encoding import share_out
from arap_verify.heuristics.loading import BUILT_IN
from arap_verify.heuristics.protocol import Problem
from arap_verify.heuristics.record import Record
from tests.general_strategies import enumerated_optimum, general_designs, general_instances
from tests.places import DATA

FYFFE = load_instance("fyffe")
with (DATA / "format-2" / "reference.csv").open(encoding="utf-8") as file:
    OPTIMA = {row["instance"]: float(row["unavailability"]) for row in csv.DictReader(file) if not row["set"]}


def problem_of(instance):
    return Problem(Record(instance, 10**6))


def catalogue(prices, limit, count=(1, 3), **keys):
    parts = [
        Subsystem(name=f"S{i}", count=count, components=[Component(reliability=0.9, data={"cost": price})])
        for i, price in enumerate(prices)
    ]
    return Instance(name="fixed", limits={"cost": limit}, subsystems=parts, **keys)


def assert_scores_as_evaluation_does(problem, points):
    scores, limits = problem.evaluate(points), np.array(list(problem.instance.limits.values()))
    for point, unavailability, constraints in zip(points, *scores, strict=True):
        truth = evaluate(problem.instance, problem.design(point))
        assert unavailability == pytest.approx(truth.unavailability, rel=1e-12, abs=0)
        assert (1 + constraints[:-1]) * limits == pytest.approx(list(truth.use.values()), rel=1e-11)
        assert (constraints <= 0).all() == truth.feasible


@given(general_instances(max_count=4), st.integers(0, 2**32))
def test_compiled_code_agrees_with_the_model_under_every_scheme_and_formula(instance, seed):
    problem = problem_of(instance)
    points = np.vstack([problem.lower, problem.upper, problem.sample(np.random.default_rng(seed), 4)])
    assert_scores_as_evaluation_does(problem, points)


def test_mixes_that_are_too_many_to_list_are_worked_out_alike():
    parts = [Component(name=f"T{j}", reliability=0.5 + j / 30, data={"cost": 1 + j / 7}) for j in range(9)]
    subsystems = [Subsystem(name=f"S{k}", count=(k, 12 // k + 3), needed=k, components=parts) for k in (1, 3)]
    instance = Instance(
        name="wide", mixing=True, limits={"cost": 30}, use={"cost": "cost * log(1 + n)"}, subsystems=subsystems
    )
    problem = problem_of(instance)
    assert (problem._record.model.options.subsystems["first_key"] == gene_tables.UNLISTED).all()
    assert_scores_as_evaluation_does(problem, np.vstack([problem.lower, problem.sample(np.random.default_rng(0), 30)]))


def test_a_long_queue_of_repairs_is_recorded_without_recursion():
    part = Component(failure_rate=(0.001, 0.002), repair_rate=1, data={"cost": 1})
    queue = Subsystem(name="S", count=(400, 400), needed=398, crews=1, components=[part])
    problem = problem_of(Instance(name="queue", availability="steady-state", limits={"cost": 400}, subsystems=[queue]))
    assert_scores_as_evaluation_does(problem, np.array([problem.upper]))


def test_the_poisson_tail_keeps_its_digits_on_both_sides_of_the_mean():
    tail = njit(lambda least, mean: genes.poisson_tail(least, mean))
    for least, mean in itertools.product([1.0, 2.0, 7.0, 150.0], [1e-9, 0.3, 2.0, 6.9, 7.0, 140.0, 170.0, 1e5]):
        assert tail(least, mean) == pytest.approx(gammainc(least, mean), rel=1e-12, abs=1e-300)


@settings(max_examples=25)
@given(general_instances(max_size=1, max_count=3, structures=False))
def test_the_box_holds_every_option_and_no_other(instance):
    problem = problem_of(instance)
    axes = [
        range(int(low), int(high) + 1) if whole else [low]
        for low, high, whole in zip(problem.lower, problem.upper, problem.integrality, strict=True)
    ]
    reached = {problem.design(point).options(instance)[0] for point in itertools.product(*axes)}
    assert reached == set(instance.models[0].options())


@settings(max_examples=15)
@given(st.data(), general_instances())
def test_every_design_has_a_point_in_rates_and_in_reliabilities(data, instance):
    design, problem = data.draw(general_designs(instance)), problem_of(instance)
    assert problem.design(problem.point(design)) == design
    other = problem.in_reliabilities()
    again = other.design(other.point(design))
    assert again.options(instance) == design.options(instance)
    assert again.to_arrays()[1] == pytest.approx(design.to_arrays()[1], rel=1e-9)
    assert other.evaluate([other.lower, other.upper]).constraints[:, -1].tolist() == [0, 0]


def test_a_point_is_laid_out_as_documented():
    problem = problem_of(load_instance("coit-standby", {"redundancy": ["active", "standby"]}))
    assert [problem.names[i] for i in (0, 14, 28)] == ["S1.count", "S1.type", "S1.spares"]
    design = problem.design([3] * 14 + [2] * 14 + [1, 0] * 7)
    assert (design.components[:2], design.spares[:2]) == (((0, 3, 0, 0), (0, 3, 0)), (2, 0))
    assert problem_of(FYFFE).names[13:16] == ["S14.count", "S1.T1.share", "S1.T2.share"]
    shares = np.array([[2, 0, 1], [8, 0, 4], [1, 1, 1], [0, 0, 0]])
    assert share_out(np.array([3, 3, 2, 2]), shares).tolist() == [[2, 0, 1], [2, 0, 1], [1, 1, 0], [2, 0, 0]]
    with pytest.raises(InputError, match=r"S1\.type must be from 1 to 4"):
        problem.design([3] * 14 + [0] * 28)
    with pytest.raises(InputError, match="count 9 is outside 1 to 3"):
        problem_of(catalogue([1], 5)).point(Design([9]))


@settings(max_examples=15)
@given(general_instances(max_size=3), st.sampled_from([GA, IPSO]))
def test_runs_are_feasible_and_find_the_optima_of_small_catalogues(instance, kind):
    run = run_heuristic(kind(generations=80), instance, 0)
    assert is_feasible(instance, run.design)
    assert run.unavailability == evaluate(instance, run.design).unavailability
    assert all(a.evaluations < b.evaluations and a[1] > b[1] for a, b in itertools.pairwise(run.history))
    if instance.is_discrete:
        assert run.unavailability == pytest.approx(enumerated_optimum(instance), rel=1e-11)


@pytest.mark.parametrize(
    "name", ["coit-standby", "prasad-kuo-36", "cooling-plant", "series-standby", "bridge-least-cost"]
)
def test_ipso_comes_close_on_the_benchmarks_with_nothing_compiled_anew(name):
    instance = load_instance(name)
    run_heuristic("ga", instance, 0, 300)
    best = min(run_heuristic("ipso", instance, seed).unavailability for seed in range(3))
    assert -1e-7 < best / OPTIMA[name] - 1 < 1e-3
    assert len(ga._evolve.signatures) <= 3 >= len(ipso._fly.signatures)  # one for each format, and one for capacities


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_built_in_heuristic_repeats_on_a_plant_with_named_resources(name):
    plant = load_instance("cooling-plant")
    first, again = (run_heuristic(name, plant, 1, 700) for _ in range(2))
    assert (first, first.evaluations, first.error) == (again, 700, None)
    assert is_feasible(plant, first.design)


@pytest.mark.parametrize("name", ["ga", "ipso", "scipy-de"])
@pytest.mark.parametrize("formula", ["n * cost", "n * cost * sqrt(1)", "(1e9 + n * cost) - 1e9"])
def test_a_design_right_on_a_limit_is_decided_in_exact_arithmetic(name, formula):
    def counts(prices, limit):
        return run_heuristic(name, catalogue(prices, limit, use={"cost": formula}), 0, 400).design.counts

    assert counts([0.1, 0.7], 1.5999999999999999) == (3, 1)  # in doubles, 2 × 0.1 + 2 × 0.7 is this limit
    assert counts([0.5, 0.25], 1.5) == (2, 2)
    if formula == "n * cost":
        assert counts([0.2, 0.1], 0.6) == (2, 2)  # and 0.4 + 0.2 is above this one


def test_resources_in_another_order_are_not_mistaken_for_each_other():
    turned = replace(FYFFE, limits={"weight": 191, "cost": 130})
    first, second = (problem_of(each).evaluate(problem_of(each).upper).constraints for each in (FYFFE, turned))
    assert first.tolist() == second[[1, 0, 2]].tolist()
    assert first[0] != first[1]
