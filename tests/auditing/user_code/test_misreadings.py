"""A user's formulation: every planted misreading is caught and named, and nothing else is blamed on one."""

import math
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from hypothesis import Phase, given, settings

from arap_verify.auditing.user_code import running
from arap_verify.errors import InputError
from arap_verify.files.instances import load_instance
from arap_verify.problem.design import Design
from arap_verify.problem.evaluation import evaluate, evaluate_batch
from tests.audit_subjects import as_function, as_model, audited, equations, failures, repeated
from tests.strategies import instances

PAPER, MIXED, BRIDGE = map(load_instance, ("zoulfaghari-2015", "mixed-4", "bridge"))
SLOW = load_instance("slow-repair", {"interconnect_scale": 3})  # every misreading shows on it
STEADY = replace(SLOW, availability="steady-state")


def both_ways(instance, *planted):
    return audited(instance, as_function(instance, *planted)), audited(instance, model=as_model(instance, *planted))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("instance", "planted", "causes", "failed"),
    [
        (SLOW, "cost-sign", None, "cost"),
        (SLOW, "negated", "cost-sign", "cost"),
        (SLOW, "printed-exponent", None, "availability"),
        (SLOW, "swapped", None, "availability"),
        (SLOW, "swapped-components", "swapped", "availability"),
        (SLOW, "times-for-rates", None, "availability"),
        (SLOW, "steady-state-for-point", None, "availability"),
        (STEADY, "point-for-steady-state", None, "availability"),
        (SLOW, "interconnect-4", None, "cost weight"),
        (SLOW, "swapped steady-state-for-point", None, "availability"),
        (SLOW, "times-for-rates steady-state-for-point", None, "availability"),
        (SLOW, "cost-sign interconnect-4", None, "cost weight"),
        (SLOW, "printed-exponent cost-sign", None, "availability cost"),
        (PAPER, "steady-state-for-point", None, "availability"),  # off by 2e-11 at the most
        (BRIDGE, "swapped", None, "availability"),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_planted_misreadings_are_caught_and_named(instance, planted, causes, failed):
    for result in both_ways(instance, *planted.split()):
        assert set(result.causes) == set((causes or planted).split())
        assert failures(result) == failed.split()


@pytest.mark.parametrize(
    ("power", "beta", "failed"),
    [(math.pow, 1.5, "runs"), (np.power, 1.5, "cost"), (lambda x, y: float(x**y), 1.5, "runs"), (math.pow, 1, "cost")],
    ids=["domain error", "NaN", "complex to float", "negative"],
)
def test_the_sign_is_named_however_it_shows(power, beta, failed):
    instance = load_instance("mixed-4", {"S1.beta": beta, "S4.beta": beta})
    result = audited(instance, as_function(instance, "cost-sign", power=power))
    assert (failures(result), result.causes) == ([failed], ("cost-sign",))


@settings(max_examples=6, phases=[Phase.generate])
@given(instances())
def test_a_naive_but_correct_formulation_passes(instance):
    for result in both_ways(instance):
        assert result.passed
        assert "present" not in result.checks[-1].evidence["misreadings"].values()


def test_naive_doubles_pass_at_sixteen_nines_and_the_report_says_what_they_hide():
    instance = load_instance("series", {f"S{i}.reliability": [0.9999, 0.999999] for i in range(1, 6)})

    def by_reliabilities(r, n):
        return equations(instance, n, -np.log(r) / instance.mission_time, n)

    result = audited(instance, by_reliabilities)
    assert result.passed
    assert "could be off by any factor" in result["function.availability"].details[0]


@pytest.mark.parametrize(
    ("instance", "planted", "code", "state"),
    [
        (MIXED, "steady-state-for-point", "steady-state-for-point", "present"),  # μt ≥ 35
        (MIXED, "printed-exponent", "printed-exponent", "present"),
        (MIXED, "", "steady-state-for-point", "absent"),
        (load_instance("slow-repair"), "interconnect-4", "interconnect-4", "unknown"),  # s1 = 4
        (load_instance("mixed-4", {"S1.beta": 2, "S4.beta": 2}), "cost-sign", "cost-sign", "unknown"),
    ],
    ids=lambda value: getattr(value, "name", value),
)
def test_what_an_instance_cannot_show_is_listed(instance, planted, code, state):
    result = audited(instance, as_function(instance, planted))
    assert (result.passed, result.causes) == (True, ())
    assert result["function.blind-spots"].evidence["misreadings"][code] == state


def test_misreadings_with_the_same_numbers_are_given_as_alternatives():
    def within_ranges_only(n, lam, mu):
        assert (lam <= SLOW.arrays.failure_high).all()
        return as_function(SLOW, "printed-exponent")(n, lam, mu)["availability"]

    result = audited(SLOW, within_ranges_only)
    assert result["function.availability"].evidence["explanations"] == [
        ["steady-state-for-point"],
        ["printed-exponent"],
    ]
    assert result["function.blind-spots"].evidence["misreadings"]["cost-sign"] == "not given"


def spoilt(instance, where, figure="availability", factor=1 - 1e-6):
    def function(n, lam, mu):
        batch = evaluate_batch(instance, n, lam, mu)
        value = 1 - batch.unavailability if figure == "availability" else getattr(batch, figure)
        return {figure: value * (factor if where(n, lam, mu) else 1)}

    return function


@pytest.mark.parametrize(
    ("where", "design", "subsystems"),
    [
        (lambda n, lam, mu: n[1] == 3, ([1, 3, 1, 1], [0.002] * 4, [0.4, 0.4]), ["S4"]),
        (
            lambda n, lam, mu: n[2] >= 3 and lam[2] < 0.00045,
            ([1, 1, 3, 1], [0.002, 0.002, 4e-4, 0.002], [0.4] * 2),
            ["S8"],
        ),
        (lambda n, lam, mu: n[0] == 5 and mu[3] == 0.595, ([5, 1, 1, 1], [0.002] * 4, [0.4, 0.595]), ["S1", "S10"]),
    ],
    ids=["one count", "a small region", "a corner"],
)
def test_a_local_fault_is_found_shrunk_and_not_named(where, design, subsystems):
    check = audited(MIXED, spoilt(MIXED, where), points=2000)["function.availability"]
    example = check.evidence["counterexample"]
    assert Design.from_json(example["design"]) == Design(design[0], design[1], [None, None, *design[2]])
    assert example["subsystems"] == subsystems
    assert example["yours"] == pytest.approx(example["ours"] * (1 - 1e-6), rel=1e-12)
    assert "no known misreading matches" in check.details


def test_one_count_of_one_subsystem_is_found_among_hundreds():
    instance = repeated(PAPER, 22)
    check = audited(instance, spoilt(instance, lambda n, lam, mu: n[217] == 1))["function.availability"]
    assert check.evidence["counterexample"]["subsystems"] == [instance.names[217]]


def test_a_mistyped_datum_is_traced_to_its_subsystem():
    check = audited(MIXED, as_function(load_instance("mixed-4", {"S8.a": 0.05})))["function.cost"]
    assert (check.evidence["counterexample"]["subsystems"], check.evidence["causes"]) == (["S8"], [])


def raising(kind):
    def function(n, lam, mu):
        raise kind("stop")

    return function


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (raising(KeyError), "raised KeyError (test_misreadings.py, line"),
        (raising(SystemExit), "raised SystemExit"),
        (lambda n, lam, mu: math.log(-lam[0]), "raised ValueError"),  # a domain error, but not Eq. 10's
        (lambda n, lam, mu: None, "returned None"),
        (lambda n, lam, mu: "0.9", "returned '0.9'"),
        (lambda n, lam, mu: True, "yours is 1,"),
        (lambda n, lam, mu: {"fitness": 1}, "yours is 1,"),
        (lambda n, lam, mu: math.nan, "yours is nan"),
        (lambda n, lam, mu: {"cost": -math.inf}, "yours is -inf"),
        (lambda n, lam, mu: 0.0, "yours is 0"),  # as times for rates gives, throughout the ranges
    ],
)
def test_nonsense_is_a_finding_with_no_cause(function, words):
    result = audited(MIXED, function)
    (check,) = (check for check in result.checks if check.outcome == "failed")
    assert words in check.details[0]
    assert check.details[-1] == "no known misreading matches"


def test_an_exception_at_one_count_is_shrunk():
    check = audited(MIXED, spoilt(MIXED, lambda n, lam, mu: 1 / (int(n[3]) - 4) is None))["function.runs"]
    assert check.evidence["counterexample"]["design"]["counts"] == [1, 1, 1, 4]


def test_ctrl_c_is_not_a_finding():
    with pytest.raises(KeyboardInterrupt):
        audited(MIXED, raising(KeyboardInterrupt))


def test_a_slow_function_is_cut_short_and_that_is_said(monkeypatch):
    monkeypatch.setattr(running, "SECONDS", 0)
    assert "only 1 of" in audited(MIXED, as_function(MIXED))["function.runs"].details[0]


def up(n, lam, mu):
    return equations(MIXED, n, lam, mu)["availability"]


@pytest.mark.parametrize(
    "function",
    [
        lambda x, y, z: up(x, y, z),
        lambda mu, lam, n: up(n, lam, mu),
        lambda *args: np.array([up(*args)]),
        lambda **given: Decimal(up(given["counts"], given["failure_rates"], given["repair_rates"])),
        lambda n, *, failure_rates, repair_rates: {"Unavailability": 1 - up(n, failure_rates, repair_rates), "id": ""},
        lambda n, r, mu, t, N=1, T=1: up(n, -np.log(r) / t * N * T, mu),
        lambda instance, design: evaluate(instance, design),
        lambda n, lam, mu: [up(n, lam, mu), n.fill(0), lam.fill(0)][0],
    ],
    ids=["position", "names", "args", "kwargs", "keywords", "reliabilities", "objects", "overwrites its arguments"],
)
def test_signatures_that_are_understood(function):
    assert audited(MIXED, function).passed


@pytest.mark.parametrize("function", [lambda: 1, lambda a, b, c, d, e, f: 1, 3.5, "no-such-file.py:f", "file.py"])
def test_what_cannot_be_called_is_bad_input(function):
    with pytest.raises(InputError, match=r"^function: "):
        audited(MIXED, function)


def test_a_constant_is_blamed_on_no_misreading_where_nothing_else_can_be_tried():
    def nothing(n, lam, mu):
        if ((lam < PAPER.arrays.failure_low * 0.99) | (lam > PAPER.arrays.failure_high * 1.01)).any():
            raise ValueError("out of range")
        return {"availability": 0.0}

    result = audited(PAPER, nothing)
    assert (failures(result), result.causes) == (["availability"], ())
