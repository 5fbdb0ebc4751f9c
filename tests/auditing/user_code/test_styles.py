"""Objectives in the styles of public code. Each passes as written, and fails with a small fault planted in it."""

import math
from collections import namedtuple
from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest

from arap_verify.errors import InputError
from arap_verify.files.instances import load_instance
from tests.audit_subjects import audited, equations, failures, said

SERIES, BRIDGE, MIXED = map(load_instance, ("series", "bridge", "mixed-4"))
ALPHA = np.array([2.33, 1.45, 0.541, 8.05, 1.95]) * 1e-5
WEIGHT, VOLUME, LIMITS = np.array([7, 8, 8, 6, 9]), np.array([1, 2, 3, 4, 2]), np.array([175, 200, 110])
Scores = namedtuple("Scores", "Rs total_cost")


def up(r, n):
    return np.prod(1 - (1 - np.asarray(r)) ** n)


def slightly_off(r, n):
    """One subsystem's redundancy is a millionth less effective."""
    return up(r, np.asarray(n) - [0, 0, 1e-6, 0, 0])


def totals(r, n, alpha=ALPHA):
    n, wiring = np.asarray(n), np.exp(np.asarray(n) / 4)
    return np.array(
        [np.sum(alpha * (-1000 / np.log(r)) ** 1.5 * (n + wiring)), np.sum(WEIGHT * n * wiring), VOLUME @ n**2]
    )


def g(r, n):
    return totals(r, n) - LIMITS


def named(name, function):
    function.__name__ = name
    return function


def pymoo_problem(R, sign=-1):
    class Problem:
        def _evaluate(self, X, out, *args, **kwargs):
            out["F"] = np.array([sign * R(x[:5], x[5:]) for x in X])
            out["G"] = np.array([g(x[:5], x[5:]) for x in X])

    return Problem


def with_loops(R):
    def fitness(genes):
        counts = [sum(1 for _ in range(n)) for n in genes[5:]]
        return R(genes[:5], counts) if genes.count(0) == 0 and max(g(genes[:5], counts)) <= 0 else -math.inf

    return fitness


def with_a_countdown(R):
    def f(a, b):
        counted = np.zeros(5)
        for i, left in enumerate(b):
            while left != 0:  # never ends if it is tried with a rate
                left, counted[i] = left - 1, counted[i] + 1
        return R(a, counted)

    return f


@dataclass
class Result:
    system_reliability: float
    slacks: list
    design: tuple


STYLES = {
    "other names": (lambda R: lambda x, u: R(x, u), "x=r, u=n", "availability"),
    "loose names": (lambda R: lambda nVec, r_list: R(r_list, nVec), "nVec=n, r_list=r", "availability"),
    "r then n": (lambda R: lambda x: R(x[:5], x[5:]), "x=r+n", "availability"),
    "n then λ": (lambda R: lambda x: -R(np.exp(-1000 * x[5:]), x[:5]), "x=n+lambda", "-availability"),
    "interleaved": (lambda R: lambda x: R(x[1::2], np.round(x[::2])), "x=interleaved n+r", "availability"),
    "pairs": (lambda R: lambda x: R(*zip(*x, strict=True)), "x=paired r+n", "availability"),
    "one row": (lambda R: lambda r, n: R(r[0][:], n[0][:]) + 0 * r[0][4], "r=r, n=n", "availability"),
    "ten scalars": (
        lambda R: lambda r1, r2, r3, r4, r5, n1, n2, n3, n4, n5: R([r1, r2, r3, r4, r5], [n1, n2, n3, n4, n5]),
        "r1=spread r+n",
        "availability",
    ),
    "a chromosome": (lambda R: lambda p: R(p.x[:5], p.x[5:10]), "p=r+n", "availability"),
    "data as arguments": (lambda R: lambda x, ALPHA: R(x[:5], x[5:]) + 0 * ALPHA[4], "x=r+n", "availability"),
    "a partial": (lambda R: partial(lambda size, x: R(x[:size], x[size:]), 5), "x=r+n", "availability"),
    "a logarithm": (lambda R: lambda r, n: -math.log(R(r, n)), "r=r, n=n", "-log(availability)"),
    "a loss": (lambda R: named("loss", lambda r, n: 1 - R(r, n)), "r=r, n=n", "unavailability"),
    "DEAP's tuple": (lambda R: lambda x: (R(x[5:], x[:5]),), "x=n+r", "availability"),
    "lists and -inf": (with_loops, "genes=r+n", "penalised availability"),
    "a static penalty": (
        lambda R: lambda x: -R(x[:5], x[5:]) + 1e3 * np.sum(np.maximum(g(x[:5], x[5:]), 0) ** 2),
        "x=r+n",
        "penalised -availability",
    ),
    "a scaling penalty": (
        lambda R: lambda r, n: R(r, n) * np.prod(np.minimum(1, LIMITS / totals(r, n))),
        "r=r, n=n",
        "penalised availability",
    ),
    "a flat penalty, rounded": (
        lambda R: lambda r, n: round(R(r, n), 10) if (g(r, n) <= 1e-6).all() else 0.05,
        "r=r, n=n",
        "penalised availability",
    ),
    "f and g": (
        lambda R: lambda x: (-R(x[:5], x[5:]), list(g(x[:5], x[5:])[::-1])),
        "x=r+n",
        "-availability volume-limit weight-limit cost-limit",
    ),
    "totals in a list": (
        lambda R: lambda r, n: [R(r, n), *totals(r, n)],
        "r=r, n=n",
        "availability cost weight volume",
    ),
    "a bare penalty or a tuple": (
        lambda R: lambda r, n: (R(r, n), totals(r, n)[0]) if max(g(r, n)) <= 0 else 0,
        "r=r, n=n",
        "penalised availability cost",
    ),
    "a verdict too": (lambda R: lambda r, n: (R(r, n), bool(max(g(r, n)) <= 0)), "r=r, n=n", "availability feasible"),
    "a named tuple": (lambda R: lambda r, n: Scores(R(r, n), totals(r, n)[0]), "r=r, n=n", "availability cost"),
    "an object": (
        lambda R: lambda r, n: Result(R(r, n), list(-g(r, n)), (*r, *n)),
        "r=r, n=n",
        "availability limit-cost limit-weight limit-volume",
    ),
    "nested keys": (
        lambda R: lambda r, n: {"fitness": R(r, n), "constraints": {"W": g(r, n)[1] / 200}, "cv": max(0, *g(r, n))},
        "r=r, n=n",
        "availability weight/limit-1 violation",
    ),
    "numbered keys": (
        lambda R: (
            lambda r, n: {"Rs": R(r, n), "Ws": totals(r, n)[1], "c1": g(r, n)[2], "penalty": 9 * max(0, g(r, n)[0])}
        ),
        "r=r, n=n",
        "availability weight volume-limit violation(cost)",
    ),
    "pymoo": (pymoo_problem, "X=r+n", "-availability cost-limit weight-limit volume-limit"),
}


@pytest.mark.slow
@pytest.mark.parametrize(("style", "arguments", "returns"), STYLES.values(), ids=STYLES)
def test_each_style_is_read_and_cannot_hide_a_fault(style, arguments, returns):
    right = audited(SERIES, style(up))
    reading = right["function.reading"].evidence
    assert (failures(right), ", ".join(reading["arguments"])) == ([], arguments)
    assert " ".join(reading["returns"].values()) == returns
    wrong = audited(SERIES, style(slightly_off))
    assert failures(wrong) == [returns.removeprefix("penalised ").startswith("un") * "un" + "availability"]
    assert wrong["function.reading"].evidence == reading


def test_the_reading_that_is_reported_can_be_stated():
    function = STYLES["f and g"][0](up)
    reading = audited(SERIES, function)["function.reading"].evidence
    returns = ", ".join(f"{label}={text}" for label, text in reading["returns"].items())
    again = audited(SERIES, function, arguments=", ".join(reading["arguments"]), returns=returns)
    assert (again.passed, again["function.reading"].evidence) == (True, reading)


def test_a_way_of_calling_that_never_ends_is_given_up(monkeypatch):
    monkeypatch.setattr("arap_verify.auditing.user_code.function.probing._PATIENCE", 0.05)
    assert audited(SERIES, with_a_countdown(up)).passed


def test_the_papers_own_chromosome_has_repair_rates_only_where_there_is_repair():
    result = audited(MIXED, lambda x: equations(MIXED, x[:4], x[4:8], [0, 0, *x[8:10]] if len(x) == 10 else None))
    assert (result.passed, result["function.reading"].evidence["arguments"]) == (True, ["x=n+lambda+mu-repairable"])


def death(r, n, limits=LIMITS, alpha=ALPHA):
    return up(r, n) if (totals(r, n, alpha) <= limits).all() else 0


SLIPS = {
    "the complement": (lambda r, n: 1 - up(r, n), "availability", "--returns='[0]=unavailability'"),
    "named otherwise": (named("unreliability", lambda r, n: up(r, n)), "unavailability", "swapped"),
    "λ used as r": (lambda lam, n: up(lam, n), "availability", "despite their names, lam holds the components' rel"),
    "r used as q": (lambda x: up(1 - x[:5], x[5:]), "availability", "each component's chance of being up"),
    "subsystems reversed": (lambda r, n: up(r[::-1], n), "availability", "no known misreading"),
    "a negated key": (lambda r, n: {"reliability": -up(r, n)}, "availability", "with the opposite sign"),
    "percent": (lambda r, n: 100 * up(r, n), "availability", "constant factor of 100"),
    "an offset": (lambda r, n: up(r, n) + 1, "availability", "constant offset of 1"),
    "pymoo maximised": (pymoo_problem(up, sign=1), "unavailability", "it equals the availability"),
    "one g turned round": (lambda r, n: list(g(r, n) * [1, -1, 1]), "weight", "it equals the slack of the weight"),
    "every g turned round": (lambda r, n: {"g": -g(r, n)}, "cost weight volume", "with the opposite sign"),
    "g with a wrong limit": (lambda r, n: g(r, n) - [0, 5, 0], "weight", "limit were 205 and not 200"),
    "g with α unscaled": (lambda r, n: totals(r, n, ALPHA * 1e5) - LIMITS, "cost", "constant factor of 1e5"),
    "one g twice": (lambda r, n: g(r, n)[[0, 2, 2]], "weight", "yours is"),
    "g under the total's name": (lambda r, n: {"cost": g(r, n)[0]}, "cost", "constant offset of -175"),
    "a mistyped α": (lambda r, n: {"C": totals(r, n, ALPHA * [1, 1, 10, 1, 1])[0]}, "cost", "S3's times 10"),
    "the wrong total": (named("total_weight", lambda n: VOLUME @ n**2), "weight", "yours is 12"),
    "a penalty too late": (lambda r, n: death(r, n, [175.1, 200, 110]), "availability", "spares designs that break"),
    "a penalty too soon": (lambda r, n: death(r, n, [174.99, 200, 110]), "availability", "this design is feasible"),
    "a penalty's weight": (lambda r, n: death(r, n, [175, 210, 110]), "availability", "spares designs that break"),
    "a penalty's α": (lambda r, n: death(r, n, alpha=ALPHA * [1, 1, 0.99, 1, 1]), "availability", "spares designs"),
    "a reward": (lambda r, n: up(r, n) + np.maximum(g(r, n), 0).sum(), "availability", "should be worse"),
    "a penalty turned round": (lambda r, n: up(r, n) - death(r, n), "availability", "yours is 0,"),
    "a verdict turned round": (named("is_feasible", lambda r, n: max(g(r, n)) > 0), "feasibility", "yours is 0"),
    "too few decimals": (lambda r, n: round(up(r, n), 3), "availability", "yours is"),
    "a fault under rounding": (lambda r, n: round(up(r, n) * (1 - 1e-7), 6), "availability", "yours is"),
    "an unknown key": (lambda r, n: {"Rtot": up(r, n) / 2, "cost": totals(r, n)[0]}, "availability", "factor of 0.5"),
    "only unknown keys": (lambda r, n: {"parts": n.sum()}, "reading", "parts is IGNORED"),
}


@pytest.mark.parametrize(("function", "failed", "words"), SLIPS.values(), ids=SLIPS)
def test_no_guess_excuses_a_slip(function, failed, words):
    result = audited(SERIES, function)
    assert failures(result) == failed.split()
    assert words in said(result)


def test_a_limit_that_is_met_exactly_must_be_allowed():
    instance = load_instance("series", {"volume": 83})
    result = audited(instance, lambda r, n: up(r, n) if totals(r, n)[2] < 83 else 0)
    assert "volume 83 of 83" in said(result)
    assert not result.passed


def test_a_misreading_is_named_through_a_penalty():
    instance = load_instance("series", {"interconnect_scale": 5})
    result = audited(instance, lambda r, n: (0 if totals(r, n)[2] > 110 else up(r, n), totals(r, n)[1] - 200))
    assert (failures(result), result.causes) == (["weight"], ("interconnect-4",))


def test_the_structure_is_never_guessed():
    assert failures(audited(BRIDGE, lambda x: up(x[:5], x[5:]))) == ["availability"]


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda r, n: round(up(r, n), 6), "rounded to 6 decimals"),
        (lambda r, n: {"cost": round(totals(r, n)[0], 2)}, "rounded to 2 decimals"),
        (lambda r, n: np.prod((1 - (1 - r) ** n).astype(np.float32)), "changes at random"),
        (lambda r, n: up(r, n) + 1e5 - 1e5, "changes at random"),
    ],
    ids=["decimals", "cents", "single precision", "a large term that cancels"],
)
def test_rounding_is_noted_and_is_no_fault(function, words):
    result = audited(SERIES, function)
    assert result.passed
    assert words in said(result)


def test_what_is_not_compared_is_named():
    result = audited(SERIES, lambda r, n: {"R": up(r, n), "parts": n.sum(), "note": "", "Ri": 1 - (1 - r) ** n})
    reading = result["function.reading"]
    assert (result.passed, set(reading.evidence["ignored"])) == (True, {"parts", "note", "Ri"})
    assert reading.summary == "compared: availability; NOT compared: cost, weight, volume"


def test_an_ignored_key_is_told_what_it_equals():
    result = audited(SERIES, lambda r, n: {"R": up(r, n), "headroom": -g(r, n)[1]})
    assert "it equals the slack of the weight limit" in result["function.reading"].evidence["ignored"]["headroom"]


def test_a_verdict_that_is_neither_is_not_said_to_accept():
    result = audited(SERIES, lambda r, n: 1 if max(g(r, n)) <= 0 else -1, returns="feasible")
    assert (failures(result), "accepts" in said(result)) == (["feasibility"], False)


def test_what_is_stated_beside_a_spread_is_passed_too():
    def function(*x, scale=1):
        return scale * up(np.array(x[:5]), np.array(x[5:]))

    passes = [audited(SERIES, function, arguments=f"scale={k}, args[0]=spread r+n").passed for k in (1, 2)]
    assert passes == [True, False]


def test_keys_that_are_ignored_do_not_sway_how_it_is_called():
    def evaluate(x):
        return {"R": round(up(x[:5], x[5:]), 8), "spread": np.std(x), "first": x[0], "last": x[-1], "method": 3}

    assert audited(SERIES, evaluate).passed


def test_a_weak_penalty_is_pointed_out():
    assert "the penalty is weak" in said(audited(SERIES, lambda r, n: up(r, n) - 1e-3 * (max(g(r, n)) > 0)))


def test_a_counterexample_is_in_the_users_variables_and_can_be_run():
    function = STYLES["r then n"][0](lambda r, n: up(r, n) * (0.9 if n[1] == 3 else 1))
    check = audited(SERIES, function)["function.availability"]
    assert "  x = [0.5, 0.5, 0.5, 0.5, 0.5, 1, 3, 1, 1, 1]" in check.details
    example = check.evidence["counterexample"]
    assert function(np.array(example["variables"]["x"])) == example["yours"] == pytest.approx(0.9 * example["ours"])


@pytest.mark.parametrize(
    ("function", "stated", "passes"),
    [
        (lambda r, n: 1 - up(r, n), {"returns": "1 - reliability"}, True),
        (lambda r, n: (100 * up(r, n), 7, -g(r, n)[0]), {"returns": "100*availability, skip, limit-cost"}, True),
        (lambda r, n: {"ok": g(r, n)[1] <= 0}, {"returns": "ok=weight<=limit"}, True),
        (lambda lam, n: up(lam, n), {"arguments": "lam=r"}, True),
        (lambda x, size: up(1 - x[:size], x[size:]), {"arguments": "q+n, 5"}, True),
        (lambda x: up(x[:5], x[5:]), {"arguments": "n+r"}, False),
        (lambda r, n: -up(r, n), {"returns": "availability"}, False),
        (death, {"returns": "availability"}, False),
        (death, {"returns": "penalised availability"}, True),
    ],
)
def test_the_user_overrules(function, stated, passes):
    assert audited(SERIES, function, **stated).passed == passes


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        ({"arguments": "r, m"}, "'m' is no variable"),
        ({"arguments": "r, n, mu"}, "the function takes 2"),
        ({"arguments": "x=r"}, "is no parameter"),
        ({"arguments": "r, paired 5"}, "has no layout"),
        ({"returns": "availabilty"}, "did you mean 'availability'"),
        ({"returns": "0*availability"}, "a factor that can't apply"),
        ({"returns": "availability, cost"}, "the function returns 1"),
        ({"returns": "spend=cost"}, "no number called 'spend'"),
    ],
)
def test_a_wrong_statement_is_bad_input(stated, words):
    with pytest.raises(InputError, match=f"^{next(iter(stated))}: .*{words}"):
        audited(SERIES, up, **stated)
