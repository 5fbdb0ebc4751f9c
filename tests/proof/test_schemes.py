"""The chance that a component or a subsystem is down, against other methods."""

import pytest
from flint import arb

from arap_verify.proof.component import Life
from arap_verify.proof.effort import Effort
from arap_verify.proof.model import Model
from tests.proof import oracle
from tests.proof.oracle import design, instance, mp, number, one
from tests.proof.samples import EACH, ONCE, PART, REPAIRED, STEADY

pytestmark = pytest.mark.usefixtures("precise")


@pytest.mark.parametrize(
    ("keys", "n", "spares", "availability"),
    [
        ({}, 3, 0, 0.995607613470),
        ({"redundancy": "standby"}, 3, 2, 0.999099909991),
        ({"needed": 2}, 4, 0, 0.982928091050),
    ],
)
def test_one_crew_gives_the_known_availabilities(keys, n, spares, availability):
    model = Model(instance(one(REPAIRED, count=[n, n], crews=1, **keys), **STEADY))
    down = model.exact_unavailability(model.feasible_design(design([n], spares=[spares])))
    assert float(1 - down) == pytest.approx(availability, abs=1e-12)


@pytest.mark.parametrize(
    ("types", "keys", "top"),
    [
        ([{"reliability": 0.8}, {"reliability": 0.3}, {"mttf": 9, "shape": 2}], {"mixing": True, "needed": 2}, STEADY),
        ([{"reliability": 0.8, "mttr": 3}, {"failure_rate": 2, "repair_rate": 0.1}], {"mixing": True, "needed": 2}, {}),
        ([{"failure_rate": 2, "shape": 2}, {"failure_rate": 3}], {"needed": 2}, {}),
        ([{"reliability": 0.8}, {"mttf": 7, "shape": 3}], {"redundancy": ["active", "standby"]} | ONCE, {}),
        ([{"failure_rate": 0.2}], {"redundancy": "standby", "needed": 2} | EACH, STEADY),
        ([{"failure_rate": 0.2}], {"redundancy": "standby", "switch": 0, "switch_fails": "once"}, {}),
        ([{"reliability": 0.999999}, {"failure_rate": 0.2, "shape": 2}], {"redundancy": "mixed"} | ONCE, {}),
        ([{"failure_rate": 0.7}], {"redundancy": "mixed"} | EACH, {}),
        ([{"reliability": 0.9999999999}], {"redundancy": "mixed"}, {}),
        ([{"mttf": 5, "mttr": 2}, {"reliability": 0.9}], {"redundancy": ["standby", "active"], "crews": 2}, STEADY),
        ([{"mttf": 5, "mttr": 20}], {"redundancy": "standby", "needed": 2}, STEADY),
    ],
)
def test_each_scheme_agrees_with_another_method(types, keys, top):
    row = {"component": [life | {"cost": 1} for life in types], "count": [2, 4]} | keys
    data = instance(row, mission_time=3, **top)
    model = Model(data)
    for counts, spares in oracle.options(data, row):
        down = model.unavailability(model.feasible_design(design(counts, spares=[spares])))
        assert abs(number(down) / oracle.chance_down(data, row, counts, spares) - 1) < 1e-28
        assert down.rel_accuracy_bits() > 95


def test_a_chance_of_being_up_keeps_its_digits_when_it_is_tiny():
    model = Model(instance(one({"failure_rate": 200}), use={"cost": "-log(r)"}))
    assert abs(model.totals(model.read_design(design([1])))[0] - 200) < 1e-25


def test_the_mixed_strategy_has_every_number_of_spares_and_its_best_is_listed():
    data = instance(one(PART, count=[4, 4]), redundancy="mixed", **ONCE)
    model, downs = Model(data), {}
    for spares in range(4):
        downs[spares] = float(model.unavailability(model.read_design(design([4], spares=[spares]))))
    assert downs[1] == pytest.approx(float(oracle.chance_down(data, data["subsystem"][0], [4], 1)), rel=1e-12)
    assert [option.spares for option in model.options()[0]] == [min(downs, key=downs.get)]


PLAIN, MENDED = {"failure_rate": 0.3}, {"mttf": 5, "mttr": 2}
SIZED = [{"reliability": 0.8, "capacity": 1.5}, {"failure_rate": 0.3, "capacity": 0.4}]


@pytest.mark.parametrize(
    ("types", "keys", "top"),
    [
        ([{"weibull_shape": 1.5, "weibull_scale": 4}, {"weibull_shape": 0.4, "mttf": 2}], {"needed": 2}, {}),
        ([{"weibull_shape": 3, "mttf": 9}, {"weibull_shape": 1, "weibull_scale": 2}], {"mixing": True}, {}),
        ([PLAIN, {"reliability": 0.999999}], {"redundancy": ["active", "standby"], "dormancy": 0.3}, {}),
        ([PLAIN], {"redundancy": "standby", "needed": 2, "dormancy": 0.3} | ONCE, {}),
        ([PLAIN], {"redundancy": "standby", "needed": 2, "dormancy": 1} | EACH, {}),
        ([PLAIN], {"redundancy": "standby", "switch": 0, "switch_fails": "once"}, {"dormancy": 0.5}),
        ([MENDED], {"redundancy": ["active", "standby"], "needed": 2, "dormancy": 0.3, "crews": 2}, STEADY),
        ([MENDED], {"crews": 3}, STEADY),
        ([PLAIN, {"reliability": 0.7}, MENDED], {"common_cause": 0.1}, {}),
        ([{"failure_rate": 4}, MENDED], {"needed": 3}, {"common_cause": 0.7} | STEADY),
        (SIZED, {"demand": 1.9, "mixing": True}, {}),
        (SIZED, {"demand": 1.5}, {}),
        ([{"failure_rate": 0.4, "shape": 2}], {"redundancy": "mixed", "count": [0, 3]} | EACH, {}),
    ],
)
def test_each_chance_of_being_down_is_enclosed_from_a_count_of_0(types, keys, top):
    row = {"component": [life | {"cost": 1} for life in types], "count": [0, 4]} | keys
    data = instance(row, mission_time=3, **top)
    model = Model(data)
    for counts, spares in oracle.every_option(data, row):
        down = model.unavailability(model.feasible_design(design(counts, spares=[spares])))
        truth = oracle.fixed_chance_down(data, row, counts, spares)
        assert abs(number(down) - truth) <= number(down.rad()) + truth * 1e-40
        assert down.rel_accuracy_bits() > 90


@pytest.mark.parametrize(
    ("life", "top"),
    [
        *(({"failure_rate": rate}, {}) for rate in (1e-50, 0.1, 0.3, 70, 1e12 + 0.1)),
        *(({"mttf": mean, "shape": 3}, {}) for mean in (1e9, 2, 0.05)),
        *(({"weibull_shape": 2.5, "mttf": mean}, {}) for mean in (1e20, 3, 0.4)),
        *(({"reliability": r, "mttr": mttr}, top) for r, mttr in ((0.9, 2), (0.2, 7)) for top in ({}, STEADY)),
        ({"failure_rate": 60, "repair_rate": 1e-50}, {}),
        ({"reliability": 1e-60, "repair_rate": 1e-50}, STEADY),
        ({"reliability": 1e-60}, {}),
    ],
)
def test_a_component_s_chances_keep_their_digits_at_both_ends(life, top):
    data = instance(one(life | {"cost": 1}), mission_time=3, **top)
    own = Life(Model(data).subsystems[0].types[0], {}, Effort())
    with mp.workdps(220):
        up = oracle.fixed_chance_up(data, life)
        assert oracle.holds(own.up, up)
        assert oracle.holds(own.down, 1 - up)
    assert min(arb(chance).rel_accuracy_bits() for chance in (own.up, own.down)) > 100


@pytest.mark.parametrize(
    ("life", "keys", "spares", "rates"),
    [
        ({"reliability": [0.5, 0.9]}, {}, 0, (0.1, None)),
        ({"mttf": [2, 8], "shape": 2}, {"redundancy": "standby"} | EACH, 2, (0.3, None)),
        ({"mttf": [2, 8], "mttr": [2, 5]}, {"crews": 1}, 0, (0.4, 0.3)),
        ({"reliability": 0.5, "repair_rate": [2, 5]}, {"redundancy": "standby"}, 2, (None, 3)),
    ],
)
def test_free_rates_have_their_ranges_and_are_taken_from_the_design(life, keys, spares, rates):
    row = one(life | {"cost": 1}, **keys)
    data = instance(row, mission_time=3, **STEADY)
    model, ranges = Model(data), oracle.rate_ranges(data, life)
    for axis, truths in zip(("failure_rate", "repair_rate"), ranges, strict=True):
        assert all(map(oracle.holds, model.subsystems[0].types[0].ends(axis), truths))
    fitted = model.feasible_design(design([3], spares=[spares], failure_rates=[rates[0]], repair_rates=[rates[1]]))
    chosen = [number(rate) if rate else ends[0] for rate, ends in zip(rates, ranges, strict=True)]
    assert oracle.holds(model.unavailability(fitted), oracle.chance_down(data, row, [3], spares, chosen))


@pytest.mark.parametrize("switch", [0, 0.5, 1])
@pytest.mark.parametrize("way", ["once", "each-changeover"])
@pytest.mark.parametrize("dormancy", [0, 0.5])
def test_every_term_of_standby_is_above_0(switch, way, dormancy):
    """Bounds over a box take the logarithm of each."""
    (subsystem,) = Model(
        instance(one(PART), redundancy="standby", switch=switch, switch_fails=way, dormancy=dormancy)
    ).subsystems
    terms = subsystem.down_terms(Life(subsystem.types[0], {}, Effort()), subsystem.rules.group(3, 2))
    assert terms
    assert all(term > 0 for term in terms)


@pytest.mark.parametrize(
    ("keys", "groups"),
    [
        ({"count": [0, 2]}, [(1, 0), (2, 0)]),
        ({"count": [2, 3], "redundancy": "mixed"}, [(2, 0), (2, 1), (3, 0), (3, 1), (3, 2)]),
        ({"count": [0, 4], "needed": 2, "redundancy": "standby"}, [(1, 0), (2, 0), (3, 1), (4, 2)]),
        ({"count": [1, 2], "redundancy": ["standby", "active"]}, [(1, 0), (2, 0), (2, 1)]),
    ],
)
def test_every_count_and_number_of_spares_is_a_group(keys, groups):
    (subsystem,) = Model(instance(one(PART, **keys))).subsystems
    assert [(group.n, group.spares) for group in subsystem.groups()] == groups
    assert list(subsystem.rules.spares(0)) == [0]


def test_too_few_components_are_down_whatever_their_scheme():
    for keys in ({}, {"crews": 1}, {"common_cause": 0.1}):
        (subsystem,) = Model(instance(one(REPAIRED, count=[0, 4], needed=4, **keys), **STEADY)).subsystems
        life = Life(subsystem.types[0], {}, Effort())
        assert [subsystem.down_terms(life, subsystem.rules.group(n, 0)) for n in (1, 2, 3)] == [[1]] * 3


def test_a_free_rate_may_be_a_ball():
    component = Model(instance(one({"failure_rate": [1, 3], "shape": 2, "cost": 1}))).subsystems[0].types[0]
    down = Life(component, {"failure_rate": arb(2, 2**-80)}, Effort()).down
    assert all(oracle.holds(down, 1 - oracle.poisson(2 + side * mp.mpf(2) ** -80, 0, 1)) for side in (-1, 1))
