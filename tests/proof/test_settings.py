"""How each setting is read, where it may stand, and which version of certificate may have it."""

from dataclasses import replace

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.model import Model
from arap_verify.proof.reading import truth
from arap_verify.proof.settings import SETTINGS, Setting, keys_of, least_version, own_words
from arap_verify.proof.subsystem import Rules
from tests.proof.oracle import design, instance, one
from tests.proof.samples import EACH, FREE, ONCE, PART, REPAIRED, STEADY, WEIBULL

pytestmark = pytest.mark.usefixtures("precise")
STANDBY, HALF = frozenset({"standby"}), fmpq(1, 2)
SHARED_KEYS = {"mixing", "redundancy", "switch", "switch_fails", "dormancy", "common_cause"}


def rules_of(keys, types=(PART, PART), **top):
    return Model(instance({"component": list(types)} | keys, **top)).subsystems[0].rules


@pytest.mark.parametrize(
    ("keys", "read"),
    [
        ({}, {}),
        ({"count": [0, 1000]}, {"counts": (0, 1000)}),
        ({"count": [0, 1], "needed": 3}, {"counts": (0, 1), "needed": 3}),
        ({"count": [0, 1], "mixing": True}, {"counts": (0, 1), "mixing": True}),
        ({"crews": 2}, {"crews": 2}),
        ({"crews": 1}, {"crews": 1}),
        ({"redundancy": "standby", "count": [1, 2]}, {"strategies": STANDBY, "counts": (1, 2)}),
        ({"redundancy": ["mixed", "standby", "active"]}, {"strategies": STANDBY | {"mixed", "active"}}),
        ({"redundancy": "standby"} | ONCE, {"strategies": STANDBY, "switch": fmpq(9, 10)}),
        ({"redundancy": "standby"} | EACH, {"strategies": STANDBY, "switch": fmpq(9, 10), "each_changeover": True}),
        ({"redundancy": "standby", "dormancy": 0.5}, {"strategies": STANDBY, "dormancy": HALF}),
        ({"common_cause": 0.5, "count": [1, 2]}, {"common_cause": HALF, "counts": (1, 2)}),
        # These have no effect.
        ({"count": [0, 0], "mixing": True}, {"counts": (0, 0)}),
        ({"count": [1, 1], "common_cause": 0.5}, {"counts": (1, 1)}),
        ({"count": [2, 2], "needed": 2, "redundancy": "standby", "switch": 0.5}, {"counts": (2, 2), "needed": 2}),
        ({"crews": 3, "dormancy": 0.5} | EACH, {}),
        ({"redundancy": "standby", "switch_fails": "each-changeover"}, {"strategies": STANDBY}),
    ],
)
def test_rules_are_read_from_a_subsystem_or_from_the_instance(keys, read):
    expected = replace(Rules((1, 3)), **read)
    shared = {key: value for key, value in keys.items() if key in SHARED_KEYS}
    assert rules_of(keys) == expected
    assert rules_of({key: value for key, value in keys.items() if key not in shared}, **shared) == expected


def test_a_subsystem_s_own_setting_comes_before_the_instance_s():
    assert rules_of({"mixing": False, "common_cause": 0}, mixing=True, common_cause=0.5) == Rules((1, 3))


def test_only_some_settings_may_be_given_for_every_subsystem():
    assert {setting.key for setting in SETTINGS if setting.inherited} == SHARED_KEYS
    for key in ("needed", "crews", "count", "joins", "capacity"):
        with pytest.raises(InputError, match="unknown key"):
            Model(instance(one(PART), **{key: 1}))


def test_a_setting_is_of_version_2_and_not_inherited_unless_it_says_so(monkeypatch):
    setting = Setting("spare", "component", truth)
    monkeypatch.setattr("arap_verify.proof.settings.SETTINGS", (setting,))
    assert (setting.inherited, setting.since, keys_of("component", {"spare"})) == (False, 2, ["spare"])


@pytest.mark.parametrize(
    "row",
    [
        *(one(WEIBULL | {"weibull_shape": shape}) for shape in (0.02, 50)),
        one({"mttf": 1, "shape": 50, "cost": 1}),
        one(FREE, mixing=True),
        one(FREE | {"mttr": 1}, redundancy="standby", dormancy=0.5),
        one(REPAIRED, crews=3, common_cause=0.5),
        one(PART, count=[1, 1000], common_cause=0.5),
    ],
)
def test_what_is_at_the_edge_of_the_model_is_read(row):
    assert Model(instance(row, **STEADY)).names == ["S1"]


def test_by_default_every_component_has_a_crew():
    """Too few crews would need the steady state."""
    assert rules_of({"count": [1, 1000]}, [REPAIRED]).crews == 1000


@pytest.mark.parametrize(
    ("demand", "levels", "shares"),
    [
        (0.5, [1], [1]),
        ([{"level": 0.5, "share": 3}], [1], [1]),
        ([{"level": 0.5, "share": 3}, {"level": 0, "share": 1}], [0, 1], [fmpq(1, 4), fmpq(3, 4)]),
    ],
)
def test_a_demand_is_a_level_or_a_curve(demand, levels, shares):
    for keys in ({}, {"structure": "S1"}):
        assert Model(instance(one(PART | {"capacity": 2}), demand=demand, **keys)).demand == (levels, shares, HALF)


@pytest.mark.parametrize("word", ["capacity", "weibull_shape", "weibull_scale"])
def test_a_setting_of_version_3_is_data_where_a_limit_or_formula_has_its_word(word):
    part, formula = PART | {word: 3}, {"cost": f"n*{word}"}
    for data in (
        instance(one(part), use=formula),
        instance(one(part, use=formula)),
        instance(one(part), limits={word: 9, "cost": 9}),
    ):
        model = Model(data)
        fitted = model.feasible_design(design([2]))
        assert (model.totals(fitted)[0], model.exact_unavailability(fitted)) == (6, fmpq(1, 100))
        assert least_version(data) == 2


@pytest.mark.parametrize("word", ["reliability", "failure_rate", "mttf", "shape", "repair_rate", "mttr"])
def test_a_setting_of_version_2_is_never_data(word):
    life = {} if word in ("reliability", "failure_rate", "mttf") else {"mttf": 1}
    with pytest.raises(InputError, match="no value for"):
        Model(instance(one(life | {word: 2 if word == "shape" else 0.5}), use={"cost": word}))


@pytest.mark.parametrize(
    ("data", "version"),
    [
        ([], 1),
        ({"format": 1, "dormancy": 0}, 1),
        ({"format": 2}, 2),
        ({"format": 2, "limits": 5, "use": {"cost": 5}, "subsystem": [5, {"count": 0, "component": 5}]}, 2),
        (instance(one(REPAIRED, needed=1, crews=1), mixing=True, redundancy="active", **ONCE), 2),
        (instance(one(PART), one(PART, count=[0, 1])), 3),
        *((instance(one(PART), one(PART | {key: 1})), 3) for key in ("weibull_shape", "weibull_scale", "capacity")),
        *((instance(one(PART), one(PART, **{key: 1})), 3) for key in ("dormancy", "common_cause", "demand", "joins")),
        *((instance(one(PART), **{key: 1}), 3) for key in ("dormancy", "common_cause", "demand", "terminals")),
        (instance(one(PART, dormancy=0), limits={"dormancy": 1}), 3),
    ],
)
def test_the_least_version_is_that_of_the_newest_setting(data, version):
    assert least_version(data) == version


def test_own_words_are_those_of_limits_and_formulas():
    data = instance(one(PART, use={"cost": "a_1*(b)"}), one(PART, use={"cost": None}), use={"mass": "c^d"})
    assert own_words(data) == {"cost", "a_1", "b", "c", "d"}
