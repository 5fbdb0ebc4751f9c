"""Capacities and demand in every command, against an enumeration of designs and of the states of their parts."""

from dataclasses import replace
from functools import cache
from itertools import pairwise, product

import numpy as np
import pytest

from arap_verify import (
    GA,
    IPSO,
    Design,
    MultiStateFamily,
    audit,
    build_model,
    check_certificate_text,
    draw_instance,
    evaluate,
    front,
    least_use,
    load_instance,
    run_heuristic,
    set_design,
    solve,
    unavailability_of,
)
from arap_verify.heuristics.protocol import Problem
from arap_verify.heuristics.record import Record
from tests.claims import claim, faults, first_pass, printer
from tests.demands import drawn_system, exact, exact_designs
from tests.formulation.test_general_models import solved

CASES = [(seed, seed % 4 != 3) for seed in range(10)]


@cache
def enumerated(seed, has_demand):
    instance = drawn_system(seed, has_demand)
    return instance, exact_designs(instance)


def edges_of(block, parts):
    """The first and the last parts of a block, and the edges within it. A part is a node."""
    if isinstance(block, int):
        return parts[block], parts[block], []
    members = [edges_of(member, parts) for member in block.members]
    firsts, lasts, edges = ([entry for member in members for entry in member[k]] for k in range(3))
    if block.needed < len(members):
        return firsts, lasts, edges
    edges += [pair for one, other in pairwise(members) for pair in product(one[1], other[0])]
    return members[0][0], members[-1][1], edges


def unbeaten(points):
    return {p for p in points if not any(q != p and all(a <= b for a, b in zip(q, p, strict=True)) for q in points)}


@pytest.mark.parametrize("case", CASES)
def test_the_optimum_is_that_of_the_enumeration(case):
    instance, designs = enumerated(*case)
    solution = solve(instance)
    assert solution.status == ("optimal" if designs else "infeasible")
    assert '"version": 3' in solution.certificate
    if designs:
        assert solution.unavailability == pytest.approx(float(min(own[2] for own in designs)), rel=1e-9)
    for *_, unavailability, design in designs[::7]:
        assert evaluate(instance, design).unavailability == pytest.approx(float(unavailability), rel=1e-13)


@pytest.mark.parametrize("case", [*CASES, (1167, False), (1171, False)])
def test_fronts_are_those_of_the_enumeration(case):
    instance, designs = enumerated(*case)
    for over, figures in (("cost", (0, 2)), ("cost,weight", (0, 1, 2))) if designs else ():
        found = front(instance, over=over)
        assert found.complete, found.message
        expected = sorted(unbeaten({tuple(own[k] for k in figures) for own in designs}))
        assert [point.amount for point in found.points] == [float(point[0]) for point in expected]
        assert [point.unavailability for point in found.points] == pytest.approx([float(p[-1]) for p in expected])


@pytest.mark.parametrize("seed", range(4))
def test_a_target_is_met_at_the_least_cost_even_exactly(seed):
    instance = drawn_system(seed)
    designs = exact_designs(instance, cost=100)
    exactly = [float(1 - own[2]) for own in designs if 0 < own[2] < 1 and exact(float(1 - own[2])) == 1 - own[2]]
    for target in [0.8, 0.99999999, *exactly[:2]]:
        costs = [own[0] for own in designs if 1 - own[2] >= exact(target)]
        found = least_use(instance, target)
        out_of_reach = "unreachable" if designs else "infeasible"
        assert (found.status, found.least) == (("optimal", float(min(costs))) if costs else (out_of_reach, None))
        assert check_certificate_text(found.certificate).valid


@pytest.mark.parametrize("case", CASES[:6])
def test_pyomo_agrees(case):
    instance, designs = enumerated(*case)
    for keys in ({"formulation": "literal"}, {"scale": 1e9}, {"presolve": True}) if designs else ():
        model = build_model(instance, **keys)
        for *_, unavailability, design in designs[::11]:
            set_design(model, design)
            assert unavailability_of(model) == pytest.approx(float(unavailability), rel=1e-9)
    if designs:
        design, bound = solved(build_model(instance, presolve=True))
        optimum = float(min(own[2] for own in designs))
        assert [evaluate(instance, design).unavailability, bound] == pytest.approx([optimum] * 2, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_compiled_code_agrees_with_the_model(case):
    instance = drawn_system(*case)
    problem = Problem(Record(instance, 100))
    points = problem.sample(np.random.default_rng(0), 12)
    truths = [evaluate(instance, problem.design(point)).unavailability for point in points]
    assert list(problem.evaluate(points)[0]) == pytest.approx(truths, rel=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("heuristic", [GA(generations=30), IPSO(generations=30)])
def test_the_heuristics_find_a_small_optimum(heuristic):
    instance, designs = enumerated(*CASES[2])
    run = run_heuristic(heuristic, instance, seed=1)
    assert run.unavailability == pytest.approx(float(min(own[2] for own in designs)))


@pytest.mark.parametrize("case", CASES)
def test_no_rounded_honest_design_is_refuted_and_a_wrong_value_is(case):
    instance, designs = enumerated(*case)
    for digits, (cost, weight, unavailability, design) in zip((2, 4, 7, 12), designs[::5], strict=False):
        tight = replace(instance, limits={"cost": float(cost), "weight": float(weight)})
        nothing, show = [None] * instance.size, printer(digits)
        keys = {"x": design.components, "lam": nothing, "mu": nothing}
        assert faults(first_pass(tight, claim(**keys, claimed=show(float(1 - unavailability))))) == set()
        wrong = claim(**keys, claimed=show(abs(float(1 - unavailability) - 3 * 10**-digits)))
        assert ("wrong-value", "claimed") in faults(first_pass(tight, wrong))


@pytest.mark.parametrize("case", [CASES[0], CASES[7]])
def test_the_audit_passes(case, light_audit):
    checks = audit(drawn_system(*case), solvers=[]).checks
    assert [check.name for check in checks if check.outcome == "failed"] == []
    assert {"principles.states", "principles.simulated-stressed"} <= {c.name for c in checks if c.outcome == "passed"}


def test_the_audit_catches_a_level_that_is_missed_when_it_is_just_met(light_audit, monkeypatch):
    def unmet(demand, amount):
        return sum(share for level, share in zip(demand.levels, demand.shares, strict=True) if amount <= level)

    monkeypatch.setattr("arap_verify.problem.demand.Demand.unmet", unmet)
    failed = {check.name for check in audit(drawn_system(0), solvers=[]).checks if check.outcome == "failed"}
    assert {"principles.states", "solvers.certificate", "agreement.numpy"} <= failed


@pytest.mark.parametrize("seed", range(2))
def test_short_lists_of_mixes_and_low_cutoffs_grow_until_the_same_optimum_is_proved(seed, monkeypatch):
    instance = draw_instance(MultiStateFamily(subsystems=3, types=3, max_count=5, mixing=True), seed, 0)
    whole = solve(instance), [point.amount for point in front(instance, start=0.9 * instance.budget()).points]
    for name, value in {"_LONG_LIST": 0, "_FIRST_LIST": 0.3, "_LEAST_PATIENCE": 0, "_PATIENCE": 0.05}.items():
        monkeypatch.setattr(f"arap_verify.solvers.flow.attempt.{name}", value)
    solution, cut_short = solve(instance), front(instance, start=0.9 * instance.budget())
    assert (solution.status, solution.design) == ("optimal", whole[0].design)
    assert [point.amount for point in cut_short.points] == whole[1]
    assert cut_short.certificate


def test_the_multi_state_family_gives_proved_suites_that_repeat(cli):
    words = "generate", "--levels", 3, "--subsystems", 4, "--resources", "cost,weight", "--count", 2, "--workers", 1
    assert cli(*words, "--out", "suite").status == 0
    instance = load_instance("suite/series-multi-state4-s0-000.toml")
    assert [(entry["level"], entry["share"]) for entry in instance.demand] == [(100, 39), (90, 22), (50, 27)]
    assert dict(instance.limits) == {"cost": 156.6, "weight": 117.3}
    assert "needed is not an option of the multi-state family" in cli(*words, "--needed", 2, "--out", "other").err


@pytest.mark.parametrize("structure", ["series(S1, S2, S3, S4)", "series(parallel(series(S1, S2), S3), S4)"])
def test_repyability_agrees_by_maximum_flow(structure):
    repyability = pytest.importorskip("repyability")
    instance = load_instance("levitin-4", {"mixing": True, "count": "1:4", "structure": structure, "cost": 7.1})
    solution, types, parts = solve(instance), {}, []
    for model, numbers in zip(instance.models, solution.design.components, strict=True):
        own = {f"{model.name}.{t.name}.{k}": t for t, n in zip(model.types, numbers, strict=True) for k in range(n)}
        types |= own
        parts.append(list(own))
    firsts, lasts, edges = edges_of(instance.blocks, parts)
    edges += [*product(["in"], firsts), *product(lasts, ["out"])]
    system = repyability.RBD(edges, capacity={name: part.capacity for name, part in types.items()})
    delivered = system.system_capacity({name: part.life().up for name, part in types.items()})
    theirs = sum(entry["share"] / 100 * delivered.meets(entry["level"]) for entry in instance.demand)
    assert solution.availability == pytest.approx(theirs, abs=1e-14)


@pytest.mark.slow
def test_the_audit_names_a_function_that_looks_only_at_the_peak(light_audit):
    instance = load_instance("levitin-4", {"count": "1:4"})
    peak = replace(instance, demand=100)

    def availability(components):
        rows = [[int(n) for n in row][: len(own.types)] for row, own in zip(components, instance.models, strict=True)]
        return evaluate(peak, Design([sum(row) for row in rows], components=rows)).availability

    assert audit(instance, function=availability, returns="availability", solvers=[]).causes == ("peak-demand",)


def test_a_front_starts_with_designs_that_never_meet_the_demand():
    found = front(load_instance("weighted-power", {"cost": 200}))
    assert (found.complete, found.points[0].amount, found.points[0].unavailability) == (True, 0, 1)
