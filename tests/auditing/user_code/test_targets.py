"""Least-cost code: right ways to write it pass, a line drawn in the wrong place fails, and --returns is kept whole."""

import math
import re
from functools import cache

import numpy as np
import pyomo.environ as pyo
import pytest

from arap_verify import Audit, InputError, audit, evaluate, least_use
from arap_verify.auditing.figures import Target
from arap_verify.auditing.user_code.function.audit import FunctionAudit
from tests.audit_subjects import audited, failures, said
from tests.claims import model
from tests.places import DATA

TARGETS = {"bridge-least-cost": 0.99, "series": 0.9, "fyffe": 0.95, "cooling-plant": 0.9999}
SAMPLE = f"{DATA / 'verdicts' / 'least_cost.py'}:objective"
# Each takes the cost, the shortfall of the availability, and the sum of the shares by which other limits are broken.
STYLES = {
    "flat": lambda cost, short, over: 1e9 if short > 0 or over else cost,
    "added": lambda cost, short, over: cost + 1e4 * (max(short, 0) + over),
    "squared, negated": lambda cost, short, over: -cost - 1e9 * (max(short, 0) ** 2 + over**2),
    "tuple": lambda cost, short, over: (cost, short),
    "named": lambda cost, short, over: {"cost": cost, "target_slack": -short, "feasible": short <= 0 and not over},
    "pymoo": lambda cost, short, over: {"F": cost, "G": [max(short, 0)]},
}


@cache
def cheapest(name):
    return least_use(model(name), TARGETS[name], gap=0.01).design


def least_cost_audit(name, style, miss=1.0, room=1.0, seed=0):
    """The code allows ``miss`` times the target's unavailability, and ``room`` times the other limits."""
    instance, target = model(name), 1 - (1 - TARGETS[name]) * miss

    def objective(design):
        figures = evaluate(instance, design)
        shares = [figures.use[key] / (limit * room) - 1 for key, limit in instance.limits.items() if key != "cost"]
        return STYLES[style](figures.cost, target - figures.availability, sum(s for s in shares if s > 1e-12))

    checks = FunctionAudit(instance, objective, target=Target(TARGETS[name], "cost")).checks
    return Audit(instance, seed, tuple(checks(cheapest(name), np.random.default_rng(seed), 150)))


@pytest.mark.slow
@pytest.mark.parametrize(("name", "style"), list(zip([*TARGETS] * 2, STYLES, strict=False)))
def test_a_right_objective_passes_and_a_wrong_target_fails(name, style):
    assert not failures(right := least_cost_audit(name, style)), said(right)
    assert "cost" in right["function.reading"].evidence["compared"]
    assert failures(least_cost_audit(name, style, miss=1.05))
    assert failures(least_cost_audit(name, style, miss=0.95))


def test_a_wrong_limit_beside_the_target_fails():
    assert failures(least_cost_audit("fyffe", "flat", room=1.02)) == ["cost"]


def test_the_sample_passes_with_its_target(cli, light_audit):
    words = ["audit", "bridge-least-cost", "--solvers", "none", "--function", SAMPLE, "--returns=penalised cost"]
    outcome = cli(*words, "--target", "99%")
    assert (outcome.status, "the cost, with a penalty for missing the target" in outcome.out) == (0, True)


def test_without_its_target_it_is_told_only_what_was_seen():
    result = audited(model("bridge-least-cost"), SAMPLE, returns="penalised cost")
    assert (failures(result), result.causes) == (["cost"], ())
    assert "--returns='penalised cost'" in said(result)
    assert "feasible designs alone, it never" in said(result)
    above, below = map(float, re.search(r"of (\S+) or more, .* with (\S+) or less; .*--target", said(result)).groups())
    assert below < 0.99 <= above


def bridge_model(target, sense=pyo.minimize):
    m = pyo.ConcreteModel()
    m.r = pyo.Var(range(5), bounds=(0.5, 0.9999))
    a, c, b, d, e = m.r.values()
    up = e * (1 - (1 - a) * (1 - b)) * (1 - (1 - c) * (1 - d)) + (1 - e) * (1 - (1 - a * c) * (1 - b * d))
    m.cost = pyo.Objective(expr=sum(pyo.exp(0.0003 / (1 - r)) for r in m.r.values()), sense=sense)
    m.reached = pyo.Constraint(expr=up - target >= 0)
    return m, {"reliabilities": m.r}


@pytest.mark.parametrize(
    ("given", "failed"),
    [((0.99,), []), ((0.9901,), ["feasible-set"]), ((0.9899,), ["feasible-set"]), ((0.99, pyo.maximize), ["domains"])],
)
def test_a_least_cost_model(given, failed):
    result = audited(model("bridge-least-cost"), model=bridge_model(*given), target=Target(0.99, "cost"))
    assert failures(result) == failed, said(result)


def test_a_mapped_target_constraint_is_compared():
    m, mapping = bridge_model(0.99)
    mapping |= {"cost": m.cost, "availability": m.reached}
    result = audited(model("bridge-least-cost"), model=(m, mapping), target=Target(0.99, "cost"))
    assert (failures(result), result["model.availability"].outcome) == ([], "passed")


@pytest.mark.parametrize(
    ("constraint", "words"),
    [(lambda up: up >= 0.9, "lets designs through that break it"), (lambda up: up <= 0.99, "has the wrong sense")],
)
def test_a_constraint_is_blamed_on_its_sense_only_if_that_is_wrong(constraint, words):
    m, mapping = bridge_model(0.99)
    m.reached.set_value(constraint(m.reached.body + 0.99))
    result = audited(
        model("bridge-least-cost"), model=(m, mapping | {"availability": m.reached}), target=Target(0.99, "cost")
    )
    assert f"reached {words}" in said(result)


def three_numbers(r):
    return sum(math.exp(0.0003 / (1 - x)) for x in r), 7.5, 2 * r[0]


@pytest.mark.parametrize("returns", ["penalised  cost, skip, skip", "[2]=skip, [0]=penalised 2*cost, [1]=skip"])
def test_every_word_of_returns_is_in_the_reading(returns):
    result = audited(model("bridge-least-cost"), three_numbers, returns=returns)
    line = result["function.reading"].details[-1]
    assert [word for word in re.findall(r"[a-z]+|2\*", returns) if line.count(word) < returns.count(word)] == []
    assert "no penalty was found" in said(result)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"returns": "penalised feasible"}, "can't apply to a yes or no"),
        ({"returns": "cost, [0]=availability"}, "by position and by name"),
        ({"returns": "cost, availability>=target"}, "needs a target"),
    ],
)
def test_a_word_of_returns_that_cannot_apply_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        audited(model("bridge-least-cost"), three_numbers, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"target": 1.0, "function": SAMPLE}, "above 0 and below 1"),
        ({"target": 0.99}, "give a function or a model"),
        ({"over": "cost", "function": SAMPLE}, "give both"),
        ({"target": 0.99999999999, "function": SAMPLE}, "no design reaches"),
    ],
)
def test_a_target_that_makes_no_sense_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        audit(model("bridge-least-cost"), solvers=[], **options)


def test_a_second_returns_adds_to_the_first(cli):
    outcome = cli("audit", "series", "--function", SAMPLE, "--returns=nonsense", "--returns=cost")
    assert (outcome.status, "nonsense" in outcome.err) == (2, True)
