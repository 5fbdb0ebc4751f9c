"""Bonmin's column in a comparison."""

import csv
import json
import os
import re
import sys
from dataclasses import replace
from pathlib import Path

import pytest

from arap_verify.comparing import experiment, local_solver
from arap_verify.comparing.experiment import compare
from arap_verify.comparing.gaps import judge_budget
from arap_verify.comparing.results import LocalAnswer
from arap_verify.designs.feasibility import is_feasible
from arap_verify.errors import SolverError
from arap_verify.files.instances import load_instance
from arap_verify.heuristics.run import run_heuristic
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate
from arap_verify.report.compare.text import comparison_text
from arap_verify.solvers.api import solve
from arap_verify.solvers.bonmin import Bonmin
from tests.comparing.test_compare import solver_says
from tests.strategies import REFERENCE

SERIES = load_instance("series")
QUICK = {"heuristics": "ipso", "runs": 1, "generations": 5}


@pytest.fixture(autouse=True)
def no_scip(monkeypatch):
    monkeypatch.setattr(experiment, "confirm_optima", lambda *args: {})


def test_its_answer_is_in_the_terminal_the_json_the_csv_and_the_page(cli):
    pytest.importorskip("casadi")
    outcome = cli("compare", "series", "--budgets", "5,175", "--runs", 1, "--confirm", 60, "--out", "out")
    infeasible, entry = json.loads(Path("out/compare.json").read_text(encoding="utf-8"))["budgets"]
    local, design = entry["local"], Design.from_json(entry["local"]["design"])
    assert (infeasible["local"], local["solver"], local["outcome"]) == (None, "bonmin", "finished")
    assert is_feasible(SERIES, design)
    assert local["unavailability"] == evaluate(SERIES, design).unavailability
    assert local["unavailability"] == pytest.approx(REFERENCE["series", 175], rel=1e-4)
    with Path("out/optima.csv").open(encoding="utf-8") as file:
        assert [row["local_availability"] for row in csv.DictReader(file)] == ["", repr(local["availability"])]
    assert re.search(rf"decomposition +{local['availability']:.8f} +\S+%", outcome.out)
    for text in (outcome.out, Path("out/report.html").read_text(encoding="utf-8")):
        assert "bonmin (local)" in text
        assert "comes within 0.0001 of the optimum at budget 175" in text
    claims = cli("check", "series", "out/compare.json", "--json").json["claims"]
    assert [claim["verdict"] for claim in claims if claim["label"] == "bonmin 175"] == ["optimal"]


def test_where_it_is_not_installed_the_report_says_how_to_get_it(monkeypatch):
    monkeypatch.setattr(Bonmin, "find", lambda self, executable: None)
    comparison = compare(SERIES, **QUICK)
    assert comparison.budgets[0].local.outcome == "not installed"
    assert "pip install casadi" in comparison_text(comparison)
    assert "(local)" not in comparison_text(comparison)


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a shell script")
def test_its_crash_is_told_and_leaves_the_certificate_standing(tmp_path, monkeypatch):
    (tmp_path / "bonmin").write_text("#!/bin/sh\nexit 7\n", encoding="utf-8")
    (tmp_path / "bonmin").chmod(0o700)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    comparison = compare(SERIES, **QUICK)
    assert (comparison.budgets[0].optimum.status, comparison.budgets[0].local.outcome) == ("optimal", "failed")
    assert "bonmin ended with exit status 7" in comparison_text(comparison)


@pytest.fixture
def bonmin_says(monkeypatch):
    """The worker is handed a task that only returns the answer."""

    def says(design):
        answer = design and replace(solve(SERIES), design=design)
        monkeypatch.setattr(Bonmin, "find", lambda self, executable: "somewhere")
        monkeypatch.setattr(local_solver, "_solve", lambda *args: answer)

    return says


def test_a_local_optimum_is_shown_with_its_gap(bonmin_says):
    poor = run_heuristic("ga", SERIES, 0, 300)
    bonmin_says(poor.design)
    comparison = compare(SERIES, **QUICK)
    gap = comparison.to_json()["budgets"][0]["local"]["gap"]
    assert gap == pytest.approx(poor.unavailability / REFERENCE["series", 175] - 1, rel=1e-5)
    assert "greedy start, falls short at budget 175." in comparison_text(comparison)


def test_its_design_that_beats_a_bound_is_a_loud_error(bonmin_says, monkeypatch):
    bonmin_says(solve(SERIES).design)
    solver_says(monkeypatch, design=None, unavailability_bound=0.0684)
    with pytest.raises(SolverError, match=r"A BOUND IS BEATEN .* bonmin found"):
        compare(SERIES, **QUICK)


def test_no_budget_is_started_once_its_time_is_used():
    assert local_solver._solve(SERIES, seconds=5, last_start=0) is None


def test_its_design_takes_the_place_of_a_worse_one():
    best, poor = solve(SERIES), run_heuristic("ga", SERIES, 0, 300).design
    local = LocalAnswer("bonmin", "finished", best.design, best.unavailability)
    result = judge_budget(replace(best, design=poor), {}, None, {}, local=local)
    assert (result.optimum.design, result.adopted_from) == (best.design, "bonmin")
