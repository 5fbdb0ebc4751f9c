"""The search of cores: against enumeration, on problems that a plain MILP closes, and when it is cut short."""

import itertools
import json

import pytest

from arap_verify import check_certificate_text, front, least_use, load_instance, solve
from arap_verify.problem.schema import instance_from_dict
from arap_verify.proof.arithmetic import precision
from arap_verify.solvers.branch_and_bound import pool
from arap_verify.solvers.branch_and_bound.method import ItemSearch
from arap_verify.solvers.clock import Clock
from arap_verify.solvers.series import nested_cores, nesting_plan, search
from arap_verify.solvers.tradeoff.pooled_search import PooledSearch
from tests.places import DATA
from tests.small_catalogues import STRUCTURES, exact_optimum, small_catalogue


def trial(name):
    return load_instance(DATA / "trials" / f"{name}.json")


def steps_of(text):
    return {step[0] for step in json.loads(text)["tree"]}


@pytest.fixture
def by_trees(monkeypatch):
    """Small problems take the way of large ones: modules are nested, and cores are closed by branch and bound."""
    monkeypatch.setattr(search, "_HEAD_START", 0)
    monkeypatch.setattr(search, "_SHARE_IF_BEHIND", 0)
    monkeypatch.setattr(pool, "_FEW_COMBINATIONS", 0)
    monkeypatch.setattr(pool, "_MERGING_FOR_MANY", -1)
    monkeypatch.setattr(nesting_plan, "_SMALL_NETWORK", 0)
    monkeypatch.setattr(nested_cores, "_DEAR_LISTING", 0)
    monkeypatch.setattr(PooledSearch, "stages", None)


@pytest.mark.parametrize("structure", STRUCTURES)
def test_the_optimum_is_that_of_enumeration(structure, by_trees):
    steps = set()
    for seed in range(8):
        data = small_catalogue(structure, seed)
        with precision():
            optimum = exact_optimum(data)
        solution = solve(instance_from_dict(data))
        assert (solution.status, solution.evidence) == ("infeasible" if optimum is None else "optimal", "certificate")
        assert optimum is None or solution.unavailability == pytest.approx(float(optimum), rel=2e-9)
        steps |= steps_of(solution.certificate)
    assert steps >= ({"branches"} if structure in ("series", "one spare") else {"nest"})


@pytest.mark.parametrize(("structure", "seed"), [("series", 0), ("series", 3), ("trains", 1), ("vote", 1)])
def test_fronts_and_targets_decide_their_ties_exactly(structure, seed, request):
    instance = instance_from_dict(small_catalogue(structure, seed))
    usual = front(instance, over="a")
    request.getfixturevalue("by_trees")
    found = front(instance, over="a")
    assert found.complete
    assert json.loads(found.certificate)["version"] == 3
    assert [(p.amount, p.unavailability) for p in found.points] == [(p.amount, p.unavailability) for p in usual.points]
    last = usual.points[-1]
    assert least_use(instance, 1 - last.unavailability * (1 + 1e-6), over="a").least == last.amount


@pytest.mark.parametrize(
    ("name", "optimum", "steps"),
    [  # the optima are those of HiGHS, on one binary for each option
        ("series-30-five-limits", 4.38859849e-02, {"branches"}),
        ("plant-48-three-limits", 1.20890072e-06, {"nest"}),
    ],
)
def test_what_a_plain_milp_closes_closes(name, optimum, steps):
    solution = solve(trial(name), time_limit=300)
    assert solution.status == "optimal"
    assert solution.unavailability == pytest.approx(optimum, rel=1e-8)
    assert steps_of(solution.certificate) >= steps


@pytest.mark.parametrize("name", ["series-30-five-limits", "plant-48-three-limits"])
def test_each_stop_and_each_wider_gap_has_a_proof(name):
    with precision():
        method, calls = ItemSearch(trial(name), 1e-6, Clock(), ()), itertools.count(1)
        drafts = []
        while not method.attempt.run(lambda: next(calls) % 4 == 0):
            drafts.append(method.draft())
        assert drafts
        whole, cut_back = method.draft(), method.draft(0.01)
        assert cut_back.steps < whole.steps
        for draft in (*drafts, cut_back):
            assert check_certificate_text(method.certificate(draft)).unavailability_bound == draft.bound > 0


def test_identical_subsystems_are_not_searched_in_every_order():
    data = json.loads((DATA / "trials" / "series-30-five-limits.json").read_text(encoding="utf-8"))
    for number, subsystem in enumerate(data["subsystem"]):
        subsystem["component"] = data["subsystem"][number % 2]["component"]
    solution = solve(instance_from_dict(data), time_limit=300)
    assert solution.status == "optimal"
    assert check_certificate_text(solution.certificate).leaves < 2_000


def test_modules_that_are_dear_to_list_get_a_good_design_first(monkeypatch):
    monkeypatch.setattr(nested_cores, "_DEAR_LISTING", -1)
    with precision():
        method = ItemSearch(trial("plant-48-three-limits"), 1e-6, Clock(), ())
        greedy = method.best.unavailability
        assert not method.attempt.run(lambda: True)
    assert method.best.unavailability < 1.1 * 1.20890072e-06 < greedy / 2
