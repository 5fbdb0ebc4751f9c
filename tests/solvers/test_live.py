"""The real solvers. Those that are absent skip, and say so."""

from dataclasses import replace
from importlib.util import find_spec

import pytest
from hypothesis import given, settings

from arap_verify.designs.feasibility import is_feasible
from arap_verify.files.instances import load_instance
from arap_verify.problem.instance import Limits
from arap_verify.solvers import bonmin
from arap_verify.solvers.ampl import find_executable
from arap_verify.solvers.api import solve
from arap_verify.solvers.pyomo_route import solve_with_pyomo
from tests.strategies import REFERENCE, instances

MIXED = load_instance("mixed-4")
VALVE, PUMP = MIXED.subsystems[0], MIXED.subsystems[2]
PAIR = replace(MIXED, subsystems=[VALVE, PUMP], limits=Limits(300, 60, 40))
PAPER = load_instance("zoulfaghari-2015").with_budget(1000)
PLANT = load_instance("cooling-plant")
CATALOGUE = replace(
    PLANT, subsystems=PLANT.subsystems[:4], block_diagram="series(parallel(grid, series(generator, fuel)), pumps)"
).with_budget(260)
GLOBAL = [
    "scip",
    pytest.param("couenne", marks=pytest.mark.skipif(not find_executable("couenne", None), reason="no Couenne")),
    pytest.param("maingo", marks=pytest.mark.skipif(not find_spec("maingopy"), reason="no MAiNGO")),
]


def run(instance, name, formulation="conditioned", time_limit=120, known=None):
    solution = solve_with_pyomo(instance, name, formulation=formulation, gap=1e-4, time_limit=time_limit, known=known)
    assert solution.design is None or is_feasible(instance, solution.design)
    return solution


@pytest.fixture(params=["casadi", "executable"])
def bonmin_route(request, monkeypatch):
    if request.param == "casadi":
        monkeypatch.setattr(bonmin, "find_executable", lambda *_: None)
    elif not find_executable("bonmin", None):
        pytest.skip("no Bonmin executable")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["mixed-4", "series", "overspeed"])
def test_scip_proves_the_small_instances(cli, tmp_path, name):
    outcome = cli("solve", name, "--solver", "scip", "--time-limit", 120, "--json")
    found = outcome.json
    assert (outcome.status, found["status"], found["evidence"], outcome.err) == (0, "optimal", "solver", "")
    assert found["gap"] <= 1e-4
    assert found["unavailability_bound"] <= REFERENCE[name, found["budget"]] <= found["unavailability"] * (1 + 1e-7)
    assert not list(tmp_path.iterdir())


def test_bonmin_reaches_the_papers_optimum_and_claims_nothing(bonmin_route):
    solution = run(PAPER, "bonmin")
    assert (solution.status, solution.evidence, solution.stopped) == ("feasible", "none", None)
    assert solution.unavailability == pytest.approx(REFERENCE[PAPER.name, 1000], rel=1e-6)


def test_bonmin_never_says_infeasible(bonmin_route):
    assert run(PAIR.with_budget(1), "bonmin").status == "unknown"


def test_bonmin_tells_of_a_time_out(bonmin_route):
    assert run(PAPER, "bonmin", time_limit=0.001).stopped == "time limit"


@pytest.mark.parametrize("name", GLOBAL)
def test_a_global_solver_agrees_with_the_certificate(name, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    certified = solve(PAIR)
    solution = run(PAIR, name, known=certified.design)
    assert solution.status == "optimal"
    assert solution.unavailability >= certified.unavailability_bound
    assert (list(tmp_path.iterdir()), *capfd.readouterr()) == ([], "", "")


@pytest.mark.parametrize("name", GLOBAL)
def test_a_global_solver_finds_an_instance_infeasible(name):
    assert run(PAIR.with_budget(1), name).status == "infeasible"


@pytest.mark.parametrize("name", GLOBAL)
def test_a_time_out_is_told_and_its_bound_holds(name):
    solution = run(PAPER, name, time_limit=0.5)
    assert solution.stopped == "time limit"
    assert solution.status in ("feasible", "unknown")
    assert (solution.unavailability_bound or 0) <= REFERENCE[PAPER.name, 1000]


@pytest.mark.skipif(not find_executable("couenne", None), reason="no Couenne")
def test_couenne_closes_overspeed_and_owns_up_to_a_time_out():
    assert run(load_instance("overspeed"), "couenne").status == "optimal"
    assert run(MIXED, "couenne", time_limit=0.001).stopped == "time limit"


@pytest.mark.parametrize("name", GLOBAL)
def test_a_global_solver_agrees_with_the_certificate_in_format_2(name):
    instance = CATALOGUE.with_budget(200) if name == "maingo" else CATALOGUE  # which takes it minutes at 260
    certified = solve(instance)
    solution = run(instance, name, known=certified.design)
    assert solution.status == "optimal"
    assert solution.unavailability == pytest.approx(certified.unavailability, rel=1e-4)
    assert run(CATALOGUE.with_budget(1), name).status == "infeasible"


def test_bonmin_finds_a_design_in_format_2(bonmin_route):
    solution = run(CATALOGUE, "bonmin")
    assert (solution.status, solution.evidence, solution.stopped) == ("feasible", "none", None)
    assert solution.unavailability == pytest.approx(solve(CATALOGUE).unavailability, rel=0.05)


EDGES = {
    "all pinned": [
        replace(VALVE, count=(2, 2), failure_rate=(1e-3, 1e-3)),
        replace(PUMP, count=(1, 1), failure_rate=(1e-3, 1e-3), repair_rate=(0.5, 0.5)),
    ],
    "all free": [replace(VALVE, alpha=0, weight=0, volume=0), replace(PUMP, a=0, b=0, weight=0, volume=0)],
    "twelve nines": [
        replace(VALVE, failure_rate=(1e-8, 1e-7), alpha=1e-11),
        replace(PUMP, failure_rate=(1e-7, 1e-6), a=1e-3),
    ],
    "sure to fail at the cheap end": [replace(VALVE, failure_rate=(0.01, 1)), PUMP],
}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("instance", "formulation"),
    [
        *(pytest.param(replace(PAIR, subsystems=rows), "conditioned", id=name) for name, rows in EDGES.items()),
        pytest.param(replace(PAIR, paths=[[PUMP.name]]), "conditioned", id="one on no path"),
        pytest.param(replace(PAIR, paths=[[VALVE.name], [PUMP.name]]), "conditioned", id="far below the rough design"),
        pytest.param(PAIR, "literal", id="literal, with the gap on U"),
    ],
)
def test_scip_closes_the_edge_cases(instance, formulation):
    certified = solve(instance)
    solution = run(instance, "scip", formulation, known=certified.design)
    assert solution.status == "optimal"
    assert solution.unavailability >= certified.unavailability_bound


@pytest.mark.slow
@settings(max_examples=8)
@given(instances(max_size=3, max_count=3))
def test_every_design_returned_is_feasible_and_none_beats_a_bound(instance):
    certified = solve(instance)
    for name in ("scip", "bonmin"):
        solution = run(instance, name, time_limit=5, known=certified.design)
        assert solution.unavailability >= certified.unavailability_bound
