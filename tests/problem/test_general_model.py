"""The general model: each scheme against known values and plain sums, and format 1 as a special case."""

import itertools
import math
import pickle

import mpmath
import pytest
from hypothesis import given, strategies as st

from arap_verify import (
    Component,
    Design,
    InputError,
    Instance,
    Option,
    Subsystem,
    evaluate,
    instance_from_dict,
    instance_to_dict,
    with_overrides,
)
from tests.general_strategies import enumerated_optimum, general_designs, general_instances
from tests.strategies import designs, instances


def alone(*parts, count=(1, 8), top=None, **keys):
    catalogue = [Component(data={"cost": 1}, **part) for part in parts]
    subsystem = Subsystem(name="S", count=count, components=catalogue, **keys)
    return Instance(name="one", limits={"cost": 9}, subsystems=[subsystem], **{"mission_time": 100, **(top or {})})


@pytest.mark.parametrize(
    ("n", "needed", "spares", "availability"),
    [(3, 1, 0, 0.995607613470), (3, 1, 2, 0.999099909991), (4, 2, 0, 0.982928091050)],
)
def test_one_crew(n, needed, spares, availability):
    keys = {"needed": needed, "crews": 1, "redundancy": ["active", "standby"], "top": {"availability": "steady-state"}}
    (model,) = alone({"failure_rate": 0.01, "repair_rate": 0.1}, count=(n, n), **keys).models
    assert 1 - model.down(Option((n,), spares)) == pytest.approx(availability, abs=1e-12)


def test_k_out_of_n_with_mixing_is_a_sum_over_states():
    (model,) = alone({"reliability": 0.9}, {"reliability": 0.7}, count=(3, 6), needed=3, mixing=True).models
    for option in model.options():
        ups = [0.9] * option.components[0] + [0.7] * option.components[1]
        states = [state for state in itertools.product((0, 1), repeat=len(ups)) if sum(state) < 3]
        chance = sum(math.prod(r if up else 1 - r for r, up in zip(ups, state, strict=True)) for state in states)
        assert model.down(option) == pytest.approx(chance, rel=1e-13)


@pytest.mark.parametrize("reading", ["once", "each-changeover"])
@pytest.mark.parametrize(("running", "spares", "shape", "rate"), [(1, 3, 2, 0.02), (3, 2, 3, 0.01), (4, 1, 1, 1e-5)])
def test_spares_follow_the_running_group(reading, running, spares, shape, rate):
    part = {"failure_rate": rate, "shape": shape}
    (model,) = alone(part, redundancy="mixed", switch=0.9, switch_fails=reading).models

    def at_least(j):
        def group(z):
            return mpmath.gammainc(shape, 0, z, regularized=True) ** running

        z, k = rate * 100, (j - 1) * shape
        return (
            mpmath.quad(lambda s: group(z - s) * s ** (k - 1) * mpmath.exp(-s), [0, z]) / mpmath.gamma(k)
            if k
            else group(z)
        )

    with mpmath.workdps(30):
        tails = [at_least(j) for j in range(1, spares + 2)]
        switched = [mpmath.mpf("0.9") ** (1 if reading == "once" else j) for j in range(1, spares + 1)]
        down = tails[0] - sum(s * (tails[j] - tails[j + 1]) for j, s in enumerate(switched))
    assert model.down(Option((running + spares,), spares)) == pytest.approx(float(down), rel=1e-12)


@given(st.data())
def test_format_1_and_its_twin_evaluate_alike(data):
    instance = data.draw(instances())
    design = data.draw(designs(instance))
    ours, twin = evaluate(instance, design), evaluate(instance.to_format_2(), design)
    assert twin.unavailability == pytest.approx(ours.unavailability, rel=1e-11)
    assert twin.use == pytest.approx(ours.use, rel=1e-11)


@given(st.data())
def test_instances_and_designs_survive_their_plain_forms(data):
    instance = data.draw(general_instances(max_size=3))
    design = data.draw(general_designs(instance))
    assert instance_from_dict(instance_to_dict(instance)) == instance == pickle.loads(pickle.dumps(instance))
    assert Design.from_json(design.to_json()) == design
    has_enough = all(n >= model.rules.needed for n, model in zip(design.counts, instance.models, strict=True))
    down = evaluate(instance, design).unavailability
    assert 0 < down < 1 or (down == 1 and not has_enough)
    assert enumerated_optimum(instance, 3) < 1


def test_decimals_that_add_up_to_a_limit_fit_it():
    parts = [
        Subsystem(name=str(c), count=1, components=[Component(reliability=0.9, data={"m": c})]) for c in (0.4, 0.2)
    ]
    figures = evaluate(Instance(name="tie", limits={"m": 0.6}, subsystems=parts), Design((1, 1)))
    assert figures.feasible
    assert figures.use == {"m": 0.6}


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("cost / (n - 3)", "undefined at n = 3"),
        ("cost / (r - 0.8)^2", r"undefined (near|at) n = 1, r = 0\.8"),
        ("cost * tan(2 * r)^2", r"undefined (near|at) n = 1, r = 0\.785398"),
        ("cost * log(r)", "negative at n = 1"),
        ("cost * (1 / (1 / (n - 1)))", "undefined at n = 1"),
        ("cost * 1 / 0 + 1 / 0", "undefined at n = 1"),
    ],
)
def test_a_formula_is_refused_where_it_is_undefined(formula, message):
    with pytest.raises(InputError, match=message):
        alone({"reliability": (0.5, 0.99)}, use={"cost": formula})


def test_a_formula_may_touch_the_edge_of_its_domain():
    (model,) = alone({"reliability": (0.7, 0.99)}, use={"cost": "cost * sqrt(r - 0.7)"}).models
    assert model.use(Option((1,)), model.types[0].failure_rates.high) == [pytest.approx(0, abs=1e-7)]


def test_an_override_reaches_one_type_or_all():
    instance = alone({"reliability": 0.9}, {"reliability": 0.7, "name": "old"})
    changed = with_overrides(instance, {"S.cost": 2, "S.old.mttf": 50, "count": [2, 3], "cost": 7})
    assert instance_to_dict(changed)["subsystem"] == [
        {
            "name": "S",
            "count": [2, 3],
            "component": [{"name": "T1", "reliability": 0.9, "cost": 2}, {"name": "old", "mttf": 50, "cost": 2}],
        }
    ]
    assert changed.limits.cost == 7
