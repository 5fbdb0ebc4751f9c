"""Solvers that crash, hang, shout, litter and lie, played by small scripts."""

import os
import signal
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pyomo.environ as pyo
import pytest

from arap_verify.designs.feasibility import is_feasible
from arap_verify.errors import InputError, MissingDependencyError, SolverError
from arap_verify.files.instances import load_instance
from arap_verify.formulation.model import set_design
from arap_verify.formulation.writing import model_for_solvers, nl_texts
from arap_verify.problem.evaluation import evaluate
from arap_verify.solvers import isolation
from arap_verify.solvers.api import solve
from arap_verify.solvers.protocol import Job, Route
from arap_verify.solvers.pyomo_route import solve_with_pyomo
from arap_verify.solvers.registry import installed_solvers, require_solver

SERIES = load_instance("series")
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


@pytest.fixture(scope="module")
def best():
    return solve(SERIES).design


@pytest.fixture
def fake(tmp_path_factory):
    def make(script, name="couenne", folder=None):
        folder = folder or tmp_path_factory.mktemp("fake solver")
        folder.mkdir(parents=True, exist_ok=True)
        source = folder / "script.py"
        source.write_text(f"import os, signal, subprocess, sys, time\n{script}\n", encoding="utf-8")
        windows = sys.platform == "win32"
        program = folder / (f"{name}.cmd" if windows else name)
        launch = f'"{sys.executable}" -S "{source}"'
        program.write_text(f"@{launch}\n" if windows else f"#!/bin/sh\nexec {launch}\n", encoding="utf-8")
        program.chmod(0o755)
        return str(program)

    return make


def says(design=None, code=3, bound=None, values=None):
    """A script that answers for the literal model, whose objective is U itself."""
    if design is not None:
        model = model_for_solvers(SERIES, "literal", design)
        values = [variable.value for variable in nl_texts(model, labels=False)[1]]
    values = values or []
    sol = ["fake: Done", "", "Options", 3, 1, 1, 0, 3, 0, len(values) or 10, len(values), *values, f"objno 0 {code}\n"]
    written = "\n".join(map(str, sol))
    return f"open('model.sol', 'w').write({written!r})\n" + (f"print('Lower bound: {bound:g}')\n" if bound else "")


def run(program, name="couenne", instance=SERIES, **options):
    options = {"formulation": "literal", "gap": 1e-3, "time_limit": 30} | options
    return solve_with_pyomo(instance, name, executable=program, **options)


def unavailability(design):
    return evaluate(SERIES, design).unavailability


def test_an_honest_answer_is_optimal_with_its_bound_weakened(fake, best):
    solution = run(fake(says(best, bound=unavailability(best))), known=best)
    assert (solution.status, solution.evidence, solution.solver_status) == ("optimal", "solver", "Done")
    assert 1e-5 < unavailability(best) - solution.unavailability_bound < 1.1e-5


def test_a_bound_that_the_known_design_beats_is_an_error(fake, best):
    poorer = replace(best, failure_rates=[1.01 * rate for rate in best.failure_rates])
    program = fake(says(poorer, bound=unavailability(poorer)))
    assert run(program).status == "optimal"
    with pytest.raises(SolverError, match=r"gave the bound U ≥ .* but a feasible design has U = 6\.8317"):
        run(program, known=best)


def test_a_known_design_that_is_not_feasible_refutes_nothing(fake, best):
    too_good = replace(best, failure_rates=[rate / 2 for rate in best.failure_rates])
    assert run(fake(says(best, bound=unavailability(best))), known=too_good).status == "optimal"


def test_a_false_infeasible_is_an_error_even_with_no_known_design(fake):
    with pytest.raises(SolverError, match="called the instance infeasible"):
        run(fake(says(code=220)))


def test_a_true_infeasible_says_which_limit(fake):
    solution = run(fake(says(code=220)), instance=SERIES.with_budget(1))
    assert (solution.status, solution.evidence) == ("infeasible", "solver")
    assert "cost limit" in solution.message


def test_bonmin_gives_neither_a_bound_nor_infeasible(fake, best):
    solution = run(fake(says(best, bound=unavailability(best))), "bonmin")
    assert (solution.status, solution.unavailability_bound, solution.evidence) == ("feasible", None, "none")
    assert run(fake(says(code=220)), "bonmin", SERIES.with_budget(1)).status == "unknown"


def test_a_time_out_is_never_optimal(fake, best):
    solution = run(fake(says(best, code=421, bound=unavailability(best))))
    assert (solution.status, solution.stopped) == ("feasible", "time limit")
    assert solution.gap < 1e-3


@pytest.mark.parametrize("name", ["couenne", "bonmin"])
def test_what_is_said_past_the_time_limit_is_a_time_out_whatever_it_is_called(fake, best, name):
    finished = run(fake(says(best, bound=unavailability(best))), name, time_limit=1e-4)
    assert (finished.status, finished.stopped, finished.solver_status) == ("feasible", "time limit", "Done")
    assert "finished" not in finished.message
    refused = run(fake(says(code=220)), name, time_limit=1e-4)
    assert (refused.status, refused.stopped) == ("unknown", "time limit")


def test_with_no_point_neither_the_start_nor_the_known_design_is_returned(fake, best):
    solution = run(fake(says(code=410)), known=best)
    assert (solution.status, solution.design, solution.stopped) == ("unknown", None, "time limit")


def test_a_point_over_budget_and_off_the_integers_is_repaired(fake, best):
    model = model_for_solvers(SERIES, "literal", best)
    set_design(model, replace(best, failure_rates=[0.999 * rate for rate in best.failure_rates]))
    assert pyo.value(model.cost) > SERIES.limits.cost
    values = [variable.value - 1e-7 for variable in nl_texts(model, labels=False)[1]]
    solution = run(fake(says(values=values)))
    assert solution.design.counts == best.counts
    assert is_feasible(SERIES, solution.design)
    assert solution.unavailability == pytest.approx(unavailability(best), rel=1e-5)


@pytest.mark.parametrize("value", [0, "nan", "inf", 1e300])
def test_optimal_with_a_nonsense_point_is_not_optimal(fake, best, value):
    solution = run(fake(says(values=[value] * 10, bound=unavailability(best))), known=best)
    assert solution.status in ("feasible", "unknown")
    assert solution.design is None or is_feasible(SERIES, solution.design)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("print('libgfortran is missing'); sys.exit(127)", "exit status 127(.|\n)*libgfortran is missing"),
        pytest.param("os.kill(os.getpid(), signal.SIGKILL)", "killed by signal 9", marks=posix_only),
        ("pass", "no usable answer"),
        ("open('model.sol', 'wb').write(bytes(range(256)))", "no usable answer"),
        (says(values=[1, 2, 3]), "no usable answer"),
        (says(code=500), "no usable answer"),
    ],
    ids=["exit", "signal", "silence", "garbage", "too few values", "reported failure"],
)
def test_a_crash_is_a_clear_error(fake, script, message):
    with pytest.raises(SolverError, match=message):
        run(fake(script))


def test_the_bound_of_a_solver_that_died_after_its_point_is_dropped(fake, best):
    solution = run(fake(says(best, bound=unavailability(best)) + "sys.exit(1)"))
    assert (solution.status, solution.unavailability_bound) == ("feasible", None)


def die(job):
    os._exit(70)


def test_a_crash_inside_a_python_solver_is_a_clear_error(tmp_path, best):
    job = Job(SERIES, "literal", best, Route("test"), tmp_path, (), 1e-4, 1e-6, 60)
    with pytest.raises(SolverError, match="scip ended with exit status 70"):
        isolation.run_function("scip", die, job)


@pytest.mark.slow
def test_a_hang_is_killed_with_all_that_it_started(fake, tmp_path, monkeypatch):
    pulse = tmp_path / "pulse"
    beat = f"import time\nfor _ in range(3000): open({str(pulse)!r}, 'a').write('.'); time.sleep(0.01)"
    program = fake(
        f"signal.signal(signal.SIGINT, signal.SIG_IGN)\nsubprocess.Popen([sys.executable, '-S', '-c', {beat!r}]).wait()"
    )
    monkeypatch.setattr(isolation, "GRACE_SECONDS", 1.0)
    solution = run(program, time_limit=1)
    assert (solution.status, solution.stopped) == ("unknown", "time limit")
    time.sleep(0.1)
    beats = pulse.stat().st_size
    time.sleep(0.3)
    assert pulse.stat().st_size == beats < 3000


@posix_only
def test_ctrl_c_returns_what_the_solver_has(fake, best):
    script = (
        "signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])\n"
        f"time.sleep(0.3); os.kill({os.getpid()}, signal.SIGINT)\n"
        "signal.sigwait([signal.SIGINT])\n"
    )
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
    try:
        solution = run(fake(script + says(best, bound=unavailability(best))))
    finally:
        signal.signal(signal.SIGINT, before)
    assert (solution.status, solution.stopped, solution.design.counts) == ("feasible", "interrupt", best.counts)


def test_noise_and_litter_reach_neither_the_json_nor_any_folder(fake, cli, best, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    mess = (
        "for fd in (1, 2): os.write(fd, bytes(range(256)) * 20000 + b'\\n')\n"
        "open('litter', 'w').close(); open(os.path.join(os.environ['TMPDIR'], 'more'), 'w').close()\n"
    )
    program = fake(mess + says(best, bound=unavailability(best)))
    words = ("solve", "series", "--solver", "couenne", "--formulation", "literal", "--gap", 1e-3, "--json")
    outcome = cli(*words, "--executable", program)
    assert (outcome.status, outcome.json["status"], outcome.err) == (0, "optimal", "")
    assert list(tmp_path.rglob("*")) == [scratch]


def test_couenne_gets_its_limits_in_the_one_file_that_it_heeds(fake):
    with pytest.raises(SolverError, match=r"time_limit 7\n  allowable_fraction_gap 0\.00075"):
        run(fake("print(open('couenne.opt').read())"), time_limit=7)


@pytest.fixture
def bare(tmp_path, monkeypatch):
    """A machine with no solver executables."""
    for key in ("PATH", "HOME", "USERPROFILE", "IDAES_DATA", "LOCALAPPDATA", "CONDA_PREFIX"):
        monkeypatch.setenv(key, str(tmp_path / key))
    monkeypatch.setattr(sys, "prefix", str(tmp_path / "prefix"))
    return tmp_path


@pytest.mark.parametrize(
    "place", ["PATH", "IDAES_DATA/bin", "LOCALAPPDATA/idaes/bin", "CONDA_PREFIX/bin", "CONDA_PREFIX/Library/bin"]
)
@pytest.mark.parametrize("name", ["couenne", "bonmin"])
def test_executables_are_found_where_installers_put_them(fake, bare, name, place):
    program = Path(fake("", name, bare / place))
    assert require_solver(name).executable == program
    assert next(solver for solver in installed_solvers() if solver.name == name).installed


def test_an_executable_may_be_given_by_a_relative_path_or_by_its_folder(fake, bare, monkeypatch):
    program = Path(fake("", folder=bare / "here"))
    monkeypatch.chdir(program.parent)
    assert {require_solver("couenne", given).executable for given in (program.name, str(program.parent))} == {program}


def test_a_missing_solver_says_how_to_get_it(bare, cli):
    outcome = cli("solve", "series", "--solver", "couenne")
    assert outcome.status == 2
    assert "idaes get-extensions" in outcome.err
    assert "To get couenne: " in cli("solvers").out
    listed = {solver["name"]: solver for solver in cli("solvers", "--json").json["solvers"]}
    assert list(listed) == ["decomposition", "scip", "bonmin", "couenne", "maingo"]
    assert [listed[name]["installed"] for name in ("scip", "couenne")] == [True, False]
    assert not listed["bonmin"]["is_global"]
    with pytest.raises(MissingDependencyError, match="not an executable file"):
        require_solver("bonmin", str(bare / "absent"))
    with pytest.raises(InputError, match="did you mean 'scip'"):
        require_solver("skip")
