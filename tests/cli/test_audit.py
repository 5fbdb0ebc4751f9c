from pathlib import Path

import pytest

from arap_verify import load_instance
from tests.places import DATA, EXAMPLES

pytestmark = pytest.mark.usefixtures("light_audit", "own_imports")
TRIALS = DATA / "trials"
QUICK = ("--solvers", "none")
NOISY = """
import logging, os, subprocess, sys, warnings
print("imported")
logging.getLogger("noisy").addHandler(logging.StreamHandler(sys.stdout))
subprocess.run([sys.executable, "-c", "print('from a child')"])

def noisy(n, lam, mu):
    print("\\x1b[31m called")
    print("called", file=sys.__stdout__)
    os.write(1, b"raw\\n")
    warnings.warn("careful")
    return {"availability": float("nan"), "cost": (-8.0) ** 0.5}
"""


def test_a_passing_audit_shows_each_check(cli):
    outcome = cli("audit", "mixed-4", *QUICK, "--function", f"{EXAMPLES / 'audit_function.py'}:correct", "--seed", 7)
    assert outcome.status == 0
    for words in ("seed 7", "passed  markov-chain: ", "skipped scip: not asked for", "passed  cost: agrees at all"):
        assert words in outcome.out


def test_a_misreading_exits_1_and_is_named(cli):
    outcome = cli("audit", "mixed-4", *QUICK, "--function", f"{EXAMPLES / 'audit_function.py'}:misread")
    assert outcome.status == 1
    assert "likely cause: exp(n/4) for exp(n/s1)" in outcome.out
    assert "The audit FAILED: function.weight" in outcome.out


def test_the_example_model_passes(cli):
    document = cli("audit", "overspeed", *QUICK, "--model", f"{EXAMPLES / 'audit_model.py'}:build", "--json").json
    assert (document["version"], document["passed"]) == (1, True)
    assert {"model.domains", "model.cost"} <= {c["name"] for c in document["checks"] if c["outcome"] == "passed"}


def test_an_infeasible_instance_exits_1_with_the_least_limit(cli):
    outcome = cli("audit", "mixed-4", "--solvers", "scip", "--set", "limits.volume=9", "--json")
    (check,) = (check for check in outcome.json["checks"] if check["outcome"] == "failed")
    assert (outcome.status, check["name"]) == (1, "instance.feasible")
    assert "the least that would do is 10" in check["details"][0]


def test_noise_and_nonsense_leave_the_json_whole(cli):
    Path("noisy.py").write_text(NOISY, encoding="utf-8")
    outcome = cli("audit", "mixed-4", *QUICK, "--function", "noisy.py:noisy", "--json")
    checks = {check["name"]: check for check in outcome.json["checks"]}
    assert (outcome.status, outcome.err) == (1, "")
    assert checks["function.output"]["evidence"]["first_line"] == "imported"
    assert checks["function.availability"]["evidence"]["counterexample"]["yours"] == "nan"
    assert checks["function.cost"]["evidence"]["counterexample"]["yours"].endswith("j)")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--function", "absent.py:f"), "no such file"),
        (("--model", f"{EXAMPLES / 'audit_model.py'}:built"), "did you mean 'build'"),
        (("--solvers", "scp"), "did you mean 'scip'"),
        (("--seed", "-1"), "not a whole number"),
        (("--returns", "cost"), "give both"),
    ],
)
def test_bad_usage_exits_2(cli, words, message):
    outcome = cli("audit", "mixed-4", *words)
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "status", "words"),
    [
        ("wrong_reliability", 1, ["FAILED  availability", "it never changes from 0.5"]),
        ("other_names", 0, ["ri holds the components' reliabilities", "ni holds the counts"]),
        ("one_vector", 0, ["x holds the counts, then the components' reliabilities"]),
        ("negated", 0, ["the result is read as the availability, negated"]),
        ("penalised", 0, ["with a penalty for too much cost", "NOT compared: cost, weight, volume"]),
        ("expanded", 0, ["the differences are rounding, and no fault"]),
        ("unscaled_alpha", 1, ["FAILED  cost", "a constant factor of 1e5"]),
    ],
)
def test_the_trial_objectives(cli, name, status, words):
    outcome = cli("audit", "series", *QUICK, "--function", f"{TRIALS / 'objectives.py'}:{name}")
    assert outcome.status == status
    assert [phrase for phrase in words if phrase not in outcome.out] == []


def test_a_function_that_imports_its_own_package(cli, monkeypatch):
    monkeypatch.chdir(TRIALS / "project")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    assert cli("audit", "series", *QUICK, "--function", "objectives/chain.py:f").status == 0


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ("m.g2.deactivate()", "no active constraint holds the weight to its limit of 200: g2 is not active"),
        ("m.g2.set_value(m.g2.body == 200)", "the constraint g2 (= 200) cuts off feasible designs"),
        (
            "m.n.domain = pyo.Reals; m.k = pyo.Var(data); "
            "m.e = pyo.Constraint(data, rule=lambda m, i: m.k[i] == m.n[i])",
            "n[0] is not an integer",
        ),
    ],
    ids=["deactivated", "an equality", "continuous counts"],
)
def test_the_example_model_spoilt(cli, change, words):
    source = (EXAMPLES / "audit_model.py").read_text(encoding="utf-8")
    Path("model.py").write_text(source.replace("    return m,", f"    {change}\n    return m,"), encoding="utf-8")
    outcome = cli("audit", "series", *QUICK, "--model", "model.py:build")
    assert (outcome.status, words in outcome.out) == (1, True)


@pytest.mark.slow
def test_a_misreading_under_a_sign_and_a_penalty_is_named(cli):
    function, switch = f"{EXAMPLES / 'audit_standby.py'}:fitness", "switch_fails=each-changeover"
    outcome = cli("audit", "series-standby", *QUICK, "--function", function, "--set", switch, "--time-limit", 0.2)
    assert (outcome.status, "likely cause: the other reading of the switch" in outcome.out) == (1, True)
    assert "note: some of the data were recalled by a model" in outcome.out


def test_the_reading_is_overruled_and_notes_are_shown(cli):
    function = f"{EXAMPLES / 'audit_standby.py'}:fitness"
    outcome = cli(
        "audit",
        "series-standby",
        *QUICK,
        "--function",
        function,
        "--returns=availability",
        "--time-limit",
        0.2,
        "--json",
    )
    assert (outcome.status, outcome.json["notes"]) == (1, load_instance("series-standby").notes())
