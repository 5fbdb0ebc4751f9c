"""The method follows from the problem's shape, however the file spells it."""

import json
from dataclasses import replace

import pytest

from arap_verify import (
    Family,
    NamedLimits,
    check_certificate_text,
    draw_instance,
    least_use,
    load_instance,
    solve,
    sweep,
)
from arap_verify.problem.schema import instance_from_dict, instance_to_dict
from arap_verify.proof.comparison import same_problem
from tests.general_strategies import enumerated_optimum
from tests.solvers.methods import solve_by_branching

REPAIRABLE = "n * (a * lambda^p + b * mu^q)"


def twin(size=4, index=0, structure="series"):
    family = Family(non_repairable=size // 2, repairable=size - size // 2, structure=structure)
    return draw_instance(family, 7, index).to_format_2()


def with_costs(instance, change):
    rows = [replace(s, use={"cost": change(s.use["cost"])}) for s in instance.subsystems]
    return replace(instance, subsystems=rows)


def with_limit(instance, name, formula, limit):
    """The new limit comes first, so the cost is not the first resource."""
    return replace(instance, limits=NamedLimits({name: limit, **instance.limits}), use={**instance.use, name: formula})


def renamed(instance):
    return instance_from_dict(json.loads(json.dumps(instance_to_dict(instance)).replace('"cost"', '"euros"')))


def with_cost_alone(instance):
    document = instance_to_dict(instance) | {"use": {}, "limits": {"cost": instance.budget()}}
    for row in document["subsystem"]:
        del row["component"][0]["weight"], row["component"][0]["volume"]
    return instance_from_dict(document)


def respelt(cost):
    if cost == REPAIRABLE:
        return "b * n / mu^-q + (n - 1) * a * sqrt(lambda)^(2 * p) + a / (1 / lambda)^p"
    return cost.replace("(lambda * t)", "(-log(r))")


NEIGHBOURS = {
    "twin": lambda instance: instance,
    "respelt": lambda instance: with_costs(instance, respelt),
    "renamed": renamed,
    "another limit": lambda instance: with_limit(instance, "power", "n^1.5 * sqrt(weight)", 8 * instance.size),
    "cost alone": with_cost_alone,
    "fixed charge": lambda instance: with_costs(instance, lambda cost: f"0.8 * {cost} + 3 * n + 1"),
    "discount": lambda instance: with_costs(instance, lambda cost: f"{cost} * n^-0.2"),
}


def is_by_tables(solution):
    return "tables" in json.loads(solution.certificate)


@pytest.mark.slow
@pytest.mark.parametrize("structure", ["series", "series-parallel"])
@pytest.mark.parametrize("neighbour", NEIGHBOURS)
def test_branch_and_cut_takes_every_power_law_and_agrees_with_the_tree_search(neighbour, structure):
    instance = NEIGHBOURS[neighbour](twin(3, len(neighbour), structure))
    ours, other = solve(instance, time_limit=600), solve_by_branching(instance, 1e-4, 600)
    assert (ours.status, other.status) == ("optimal", "optimal")
    assert is_by_tables(ours)
    assert max(ours.unavailability_bound, other.unavailability_bound) <= min(ours.unavailability, other.unavailability)
    assert ours.unavailability_bound <= enumerated_optimum(instance, steps=2)
    assert same_problem(json.loads(ours.certificate)["instance"], instance_to_dict(instance)) is None


@pytest.mark.parametrize("neighbour", ["another limit", "cost alone"])
def test_the_core_search_takes_any_number_of_limits(neighbour):
    solution = solve(NEIGHBOURS[neighbour](twin(60)), time_limit=600)
    assert (solution.status, is_by_tables(solution)) == ("optimal", True)


def test_a_block_diagram_in_another_order_is_taken_too():
    plain = twin(4)
    a, b, c, d = plain.names
    by_paths = solve(replace(plain, paths=[[d, a], [d, c], [b]]))
    by_blocks = solve(replace(plain, block_diagram=f"parallel(series({d}, parallel({c}, {a})), {b})"))
    assert (by_blocks.status, is_by_tables(by_blocks)) == ("optimal", True)
    assert by_blocks.unavailability == pytest.approx(by_paths.unavailability, rel=2e-6)


@pytest.mark.parametrize("change", ["{} + 1 / (1 - r)^0.2", "({}) / n^2", "{} + lambda^-0.1", "{} - 0.001"])
def test_other_shapes_are_still_solved(change):
    assert solve(with_costs(twin(2), change.format), gap=1e-4, time_limit=600).status == "optimal"


def test_a_twin_has_the_same_infeasibility_sweep_and_target():
    paper = load_instance("series")
    general = renamed(paper.to_format_2())
    assert check_certificate_text(solve(general.with_budget(1, "euros")).certificate).claim == "infeasible"
    for over, own, budgets in (("cost", "euros", [150, 200]), ("weight", "weight", [120, 200])):
        expected = [s.unavailability for s in sweep(paper, budgets, over=over)]
        assert [s.unavailability for s in sweep(general, budgets, over=own)] == pytest.approx(expected, rel=2e-6)
    found = least_use(general, 0.9, over="euros")
    assert json.loads(found.certificate)["version"] == 3
    assert check_certificate_text(found.certificate).least == pytest.approx(least_use(paper, 0.9).least, rel=1e-5)
