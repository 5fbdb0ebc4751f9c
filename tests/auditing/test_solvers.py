"""A solver fails the audit for a false claim, and not for being slow or local."""

from dataclasses import replace

import pytest

from arap_verify.auditing import solvers
from arap_verify.auditing.api import audit
from arap_verify.designs.feasibility import cheapest_design
from arap_verify.errors import SolverError
from arap_verify.files.instances import load_instance
from arap_verify.solvers.api import solve
from arap_verify.solvers.protocol import Answer
from arap_verify.solvers.scip import Scip
from arap_verify.solvers.solution import Solution

pytestmark = pytest.mark.usefixtures("light_audit")
MIXED = load_instance("mixed-4")


@pytest.fixture(scope="module")
def optimum():
    return solve(MIXED)


def with_scip_saying(monkeypatch, **claims):
    said = Solution(instance=MIXED, solver="scip", seconds=1, target_gap=1e-4, **claims)
    monkeypatch.setattr(solvers, "solve_with_pyomo", lambda *args, **options: said)
    return audit(MIXED, solvers=["scip"])["solvers.scip"]


def test_scip_agrees_with_the_certificate_for_real(optimum):
    result = audit(MIXED, solvers=["scip"], time_limit=1)
    assert result.passed
    assert result["solvers.certificate"].evidence["unavailability"] == pytest.approx(optimum.unavailability, rel=1e-6)
    assert result["solvers.scip"].evidence["solver"] == "scip"
    assert result["solvers.bonmin"].outcome == "skipped"


def test_scip_is_held_against_the_certificate_on_a_catalogue(monkeypatch):
    instance = load_instance("coit-standby")
    instance = replace(instance, subsystems=instance.subsystems[:3], limits={"cost": 15, "weight": 50})
    result = audit(instance, solvers=["scip"], time_limit=30)
    certified, scip = (result[f"solvers.{name}"].evidence["unavailability"] for name in ("certificate", "scip"))
    assert (result.passed, scip) == (True, pytest.approx(certified, rel=1e-4))
    claims = {"unavailability_bound": 1.01 * certified, "evidence": "solver"}
    said = Solution(instance=instance, solver="scip", seconds=1, target_gap=1e-4, **claims)
    monkeypatch.setattr(solvers, "solve_with_pyomo", lambda *args, **options: said)
    assert audit(instance, solvers=["scip"])["solvers.scip"].outcome == "failed"


@pytest.mark.parametrize(
    ("claims", "outcome"),
    [
        ({"design": cheapest_design(MIXED)}, "passed"),
        ({"unavailability_bound": 1e-5, "evidence": "solver", "stopped": "time limit"}, "passed"),
        ({"stopped": "time limit"}, "skipped"),
        ({"design": cheapest_design(MIXED), "unavailability_bound": 0.1, "evidence": "solver"}, "failed"),
        ({"infeasible": True, "evidence": "solver"}, "failed"),
    ],
    ids=["a poor design", "a wide bracket", "nothing", "a false bound", "false infeasibility"],
)
def test_what_a_solver_may_say(monkeypatch, claims, outcome):
    assert with_scip_saying(monkeypatch, **claims).outcome == outcome


def test_a_claim_refuted_within_the_pyomo_route_is_a_finding(monkeypatch):
    monkeypatch.setattr(Scip, "run", lambda self, job: Answer("infeasible", infeasible=True))
    check = audit(MIXED, solvers=["scip"])["solvers.scip"]
    assert (check.outcome, "called the instance infeasible" in check.summary) == ("failed", True)


def test_ctrl_c_in_a_solver_ends_the_audit(monkeypatch):
    with pytest.raises(KeyboardInterrupt):
        with_scip_saying(monkeypatch, stopped="interrupt")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (lambda s: {"certificate": s.certificate[:-20]}, "can't be read"),
        (lambda s: {"certificate": s.certificate.replace("600", "700", 1)}, "rejects"),
        (lambda s: {"unavailability_bound": s.unavailability}, "proves something else"),
        (lambda s: {"design": cheapest_design(MIXED), "unavailability_bound": 0.1}, "a sampled design is feasible"),
    ],
)
def test_a_false_certificate_fails(monkeypatch, optimum, changes, words):
    monkeypatch.setattr(solvers, "solve", lambda *args, **options: replace(optimum, **changes(optimum)))
    check = audit(MIXED, solvers=[])["solvers.certificate"]
    assert check.outcome == "failed"
    assert words in check.details[0]


def test_the_other_checks_go_on_if_the_decomposition_breaks(monkeypatch):
    def broken(*args, **options):
        raise SolverError("the checker rejected the proof")

    monkeypatch.setattr(solvers, "solve", broken)
    assert [c.name for c in audit(MIXED, solvers=[]).checks if c.outcome == "failed"] == ["solvers.certificate"]
