"""Users' functions and Pyomo models on format 2, written from the textbook formulas, right and misread."""

import math
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest

from arap_verify.files.instances import load_instance
from tests.audit_subjects import audited, failures, said


def shortened(name, changes, size=3, **limits):
    instance = load_instance(name, changes)
    return replace(instance, subsystems=instance.subsystems[:size], limits=limits)


FYFFE = shortened("fyffe", {}, cost=25, weight=60)
UNMIXED = replace(FYFFE, mixing=False)
COIT = shortened("coit-standby", {}, cost=25, weight=60)
CHOICE, MIXED = replace(COIT, redundancy=("active", "standby")), replace(COIT, redundancy="mixed")
STANDBY, PLANT, PRASAD = map(load_instance, ("series-standby", "cooling-plant", "prasad-kuo-36"))


def column(instance, key):
    return [[{**vars(part), **part.data}[key] for part in s.components] for s in instance.subsystems]


R, COST, WEIGHT = (column(FYFFE, key) for key in ("reliability", "cost", "weight"))
RATE, SHAPE = column(COIT, "failure_rate"), column(COIT, "shape")


def by_counts(x, table=R):
    up = math.prod(
        1 - math.prod((1 - r) ** n for r, n in zip(rs, ns, strict=True)) for rs, ns in zip(table, x, strict=True)
    )
    return up, *(sum(np.dot(row, ns) for row, ns in zip(data, x, strict=True)) for data in (COST, WEIGHT))


def tallied(parts, first):
    return [[list(own).count(j + first) for j in range(len(rs))] for own, rs in zip(parts, R, strict=True)]


def one_type(kinds, counts):
    return [[n * (j == kind) for j in range(len(rs))] for kind, n, rs in zip(kinds, counts, R, strict=True)]


ENCODINGS = {
    "x=components": (FYFFE, lambda table: lambda x: by_counts(x, table)),
    "x=stacked components": (FYFFE, lambda table: lambda x: by_counts(np.split(x, [4, 7]), table)),
    "x=component-matrix": (FYFFE, lambda table: lambda x: by_counts([x[0, :], x[1, :3], x[2, :]], table)),
    "parts=parts-from-1": (FYFFE, lambda table: lambda parts: by_counts(tallied(parts, 1), table)),
    "z=types-from-1, n=n": (UNMIXED, lambda table: lambda z, n: by_counts(one_type(z - 1, n), table)),
    "x=paired types+n": (UNMIXED, lambda table: lambda x: by_counts(one_type(*zip(*x, strict=True)), table)),
}


@pytest.mark.parametrize("arguments", ENCODINGS)
def test_catalogue_encodings_are_read_and_a_mistyped_part_is_traced(arguments):
    instance, written = ENCODINGS[arguments]
    right = audited(instance, written(R))
    assert (failures(right), ", ".join(right["function.reading"].evidence["arguments"])) == ([], arguments)
    assert right["function.reading"].evidence["not_compared"] == []
    wrong = audited(instance, written([R[0], [0.95, 0.94, 0.92], R[2]]))
    assert failures(wrong) == ["availability"]
    assert wrong["function.availability"].evidence["counterexample"]["subsystems"] == ["S2"]


def exactly(j, mean, shape):
    return sum(math.exp(-mean) * mean**k / math.factorial(k) for k in range(j * shape, (j + 1) * shape))


def cold(n, mean, shape=1, slip=""):
    switched = [0.99**j if slip == "each" else 1 if slip == "perfect" else 0.99 for j in range(n + 1)]
    switched[0] = 0.99 if slip == "in series" else 1
    mean, shape = {"one stage": (mean, 1), "same mean": (mean / shape, 1)}.get(slip, (mean, shape))
    if slip == "hot":
        return 1 - (1 - exactly(0, mean, shape)) ** n
    return sum(switched[j] * exactly(j, mean, shape) for j in range(n + (slip == "too far")))


def coit(slip):
    return lambda n, types: math.prod(cold(n[i], 100 * RATE[i][j], SHAPE[i][j], slip) for i, j in enumerate(types))


@pytest.mark.parametrize(
    ("slip", "cause"),
    [
        ("", None),
        ("each", "switch-reading"),
        ("perfect", "perfect-switch"),
        ("in series", "switch-in-series"),
        ("hot", "hot-spares"),
        ("too far", "spares-off-by-one"),
        ("one stage", "erlang"),
        ("same mean", "erlang"),
    ],
)
def test_misreadings_of_cold_standby_are_named(slip, cause):
    result = audited(COIT, coit(slip))
    assert (result.passed, result.causes) == (not cause, (cause,) if cause else ())


def test_the_switch_is_read_both_ways_and_through_a_penalty():
    def objective(x, slip):
        volume = np.dot([1, 2, 3, 4, 2], x[5:] ** 2)
        return -math.prod(cold(int(n), -math.log(r), 1, slip) for r, n in zip(x[:5], x[5:], strict=True)) * (
            volume <= 110
        )

    each = replace(STANDBY, switch_fails="each-changeover")
    assert audited(each, lambda x: objective(x, "each")).passed
    result = audited(each, lambda x: objective(x, ""))
    assert (result.causes, "yours fails once" in said(result)) == (("switch-reading",), True)


def with_strategies(is_standby):
    def reliability(x):
        slips = ["" if is_standby(strategy) else "hot" for strategy in x[:3]]
        return math.prod(cold(x[6 + i], 100 * RATE[i][j - 1], SHAPE[i][j - 1], slips[i]) for i, j in enumerate(x[3:6]))

    return reliability


def test_a_choice_of_strategy_is_read_but_never_the_wrong_way_round():
    assert audited(CHOICE, with_strategies(lambda code: code == "S")).passed
    assert audited(CHOICE, with_strategies(lambda code: code == 1)).passed
    assert not audited(CHOICE, with_strategies(lambda code: code == "A")).passed


def test_the_mixed_strategy_in_its_alternating_closed_form():
    instance = replace(MIXED, subsystems=[replace(s, components=s.components[1:2]) for s in MIXED.subsystems[:2]])
    means = [100 * RATE[0][1], 100 * RATE[1][1]]

    def subsystem(running, spares, mean):
        """The group's life is a signed mixture of exponentials, each followed by the spares' Erlang life."""
        outlasts = 0.0
        for k in range(1, running + 1):
            if k == 1:
                own = sum(exactly(j, mean, 1) for j in range(spares + 1))
            else:
                ratio = -1 / (k - 1)
                own = ratio**spares * math.exp(-k * mean)
                own += sum((1 - ratio ** (spares - j)) * exactly(j, mean, 1) for j in range(spares))
            outlasts += (-1) ** (k + 1) * math.comb(running, k) * own
        return 0.99 * outlasts + 0.01 * (1 - (1 - math.exp(-mean)) ** running)

    def reliability(n_active, n_standby):
        return math.prod(map(subsystem, n_active.tolist(), n_standby.tolist(), means))

    assert failures(audited(instance, reliability)) == []
    assert not audited(instance, lambda n_active, n_standby: reliability(n_standby + 1, n_active - 1)).passed


def chillers(slip):
    def availability(n, strategy, kind):
        lam, mu = [(0.00025, 0.016), (0.0001, 0.01)][kind[0]]
        odds, needed = [1.0], 2 if slip == "fewer" else 3
        for j in range(n[0]):
            running = min(needed, n[0] - j) if strategy[0] and slip != "hot" else n[0] - j
            odds.append(odds[-1] * running * lam / (mu * (j + 1 if slip == "crews" else 1)))
        return sum(odds[: n[0] - needed + 1]) / sum(odds)

    return availability


@pytest.mark.parametrize(
    ("slip", "causes"), [("", ()), ("crews", ("crews",)), ("hot", ("hot-spares",)), ("fewer", ("needed",))]
)
def test_misreadings_of_repair_are_named(slip, causes):
    instance = replace(PLANT, subsystems=PLANT.subsystems[4:5], block_diagram=None)
    result = audited(instance, chillers(slip))
    assert (result.passed, result.causes) == (not causes, causes)


def test_resources_have_the_instances_own_names():
    alpha, gamma = (np.ravel(column(PRASAD, key)) for key in ("alpha", "gamma"))
    result = audited(PRASAD, lambda x: {"g1": alpha @ x**2 - 391, "g3": gamma @ x, "G4": gamma @ x})
    assert (failures(result), result["function.reading"].evidence["not_compared"]) == (["g4"], ["availability", "g2"])


def mixing_model(at_most=8, domain=pyo.NonNegativeIntegers):
    m, rows = pyo.ConcreteModel(), [[(i, j) for j in range(len(rs))] for i, rs in enumerate(R)]
    m.x = pyo.Var([place for row in rows for place in row], domain=domain)
    m.count = pyo.Constraint(range(3), rule=lambda m, i: (1, sum(m.x[place] for place in rows[i]), at_most))
    up = pyo.prod(1 - pyo.prod((1 - R[i][j]) ** m.x[i, j] for i, j in row) for row in rows)
    m.goal = pyo.Objective(expr=up, sense=pyo.maximize)
    m.money = pyo.Constraint(expr=sum(COST[i][j] * m.x[i, j] for i, j in m.x) <= 25)
    m.mass = pyo.Constraint(expr=sum(WEIGHT[i][j] * m.x[i, j] for i, j in m.x) <= 60)
    return m, {"components": m.x, "cost": m.money}


@pytest.mark.parametrize(
    ("instance", "options", "words"),
    [
        (FYFFE, {}, None),
        (FYFFE, {"at_most": 9}, "x[0,0] lies in [0, inf]"),
        (FYFFE, {"at_most": 7}, "count[0] (≤ 7) cuts off"),
        (FYFFE, {"domain": pyo.NonNegativeReals}, "is not an integer"),
        (FYFFE, {"domain": pyo.Integers}, "lies in [-inf, inf]"),
        (UNMIXED, {}, "mixes types"),
    ],
)
def test_a_model_in_counts_of_each_type(instance, options, words):
    result = audited(instance, model=mixing_model(**options))
    assert result.passed == (words is None)
    assert (words or "weight: held by the constraint mass") in said(result)


def selecting_model(slip="", counts=range(1, 7), exactly_one=True):
    """One binary for each option, which makes the model linear."""
    m, rows = pyo.ConcreteModel(), [[(i, j, n) for j in range(len(rs)) for n in counts] for i, rs in enumerate(RATE)]
    m.y = pyo.Var([option for row in rows for option in row], domain=pyo.Binary)
    m.one = pyo.Constraint(range(3), rule=lambda m, i: (1, sum(m.y[o] for o in rows[i]), 1 if exactly_one else 2))
    logs = (math.log(cold(n, 100 * RATE[i][j], SHAPE[i][j], slip)) * m.y[i, j, n] for i, j, n in m.y)
    m.goal = pyo.Objective(expr=sum(logs), sense=pyo.maximize)
    m.cost = pyo.Constraint(expr=sum(COST[i][j] * n * m.y[i, j, n] for i, j, n in m.y) <= 25)
    m.weight = pyo.Constraint(expr=sum(WEIGHT[i][j] * n * m.y[i, j, n] for i, j, n in m.y) <= 60)
    kinds, numbers = ([sum(option[k] * m.y[option] for option in row) for row in rows] for k in (1, 2))
    return m, {"types": kinds, "counts": numbers, "cost": m.cost, "weight": m.weight}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "passes", "words"),
    [
        ({}, True, "cost: held by"),
        ({"slip": "each"}, False, "the other reading of the switch"),
        ({"counts": range(1, 8)}, False, "counts[0] lies in"),
        ({"counts": range(1, 6)}, False, "counter-example"),
        ({"exactly_one": False}, False, "has y[0,0,1] in its"),
    ],
)
def test_a_model_that_selects_an_option(options, passes, words):
    result = audited(COIT, model=selecting_model(**options))
    assert result.passed == passes
    assert words in said(result)
