"""Which instances the checker refuses."""

import pytest
from hypothesis import given, settings, strategies as st

from arap_verify.errors import InputError
from arap_verify.proof.effort import Effort
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from tests.proof.oracle import instance, one
from tests.proof.samples import FREE, GOOD, ONCE, PART, PLANT, REPAIRED, STEADY, WEIBULL, changed

pytestmark = pytest.mark.usefixtures("precise")


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (instance({"component": [PART, PART]}, mixing=True, redundancy="standby"), "not modelled"),
        (instance({"component": [PART, FREE]}, mixing=True), "not modelled"),
        (instance({"component": [PART, REPAIRED], "crews": 2}, mixing=True, **STEADY), "not modelled"),
        (instance(one(REPAIRED, crews=2)), "not modelled"),
        (instance(one(REPAIRED), redundancy="standby"), "not modelled"),
        (instance(one(REPAIRED), redundancy="standby", **ONCE, **STEADY), "not modelled"),
        (instance(one(REPAIRED), redundancy="mixed", **STEADY), "not modelled"),
        (instance(one(FREE), redundancy="mixed"), "not modelled"),
        (
            instance(one({"mttf": 1, "shape": 2, "cost": 1}, needed=2, count=[2, 3]), redundancy="standby"),
            "not modelled",
        ),
        (instance(one(PART, needed=2, count=[2, 3]), redundancy="mixed"), "mixed strategy"),
        (instance(one(PART), redundancy="standby", switch=0.9), "switch_fails"),
        (instance(one(PART), redundancy="standby", switch=1.1, switch_fails="once"), "above 1"),
        (instance(one(PART), redundancy="standby", switch=-0.1, switch_fails="once"), "negative"),
        (instance(one(PART), redundancy=["active", "warm"]), "redundancy"),
        (instance(one(PART), redundancy=[]), "redundancy"),
        (instance(one(PART), mixing="no"), "true or false"),
        (instance(one(PART), availability="mean"), "availability"),
        (instance(one(PART), mission_time=0), "not above 0"),
        (instance(one(PART), format=3), "format"),
        (instance(one(PART), limits={"cost": -1}), "negative"),
        (instance(one(PART)) | {"limits": {}}, "at least one"),
        (instance(one(PART, needed=2)), "needed"),
        (instance(one(PART, needed=0)), "needed"),
        (instance(one(PART, count=[3, 2])), "count"),
        (instance(one(PART, crews=0)), "crews"),
        (instance(one(PART, name="A"), one(PART, name="A")), "same name"),
        (instance(one(PART | {"shape": 2})), "shape"),
        (instance(one(REPAIRED | {"shape": 2})), "shape"),
        (instance(one({"mttf": 1, "shape": 0, "cost": 1})), "shape"),
        (instance(one(PART | {"mttf": 2})), "needs one of"),
        (instance(one(REPAIRED | {"mttr": 2})), "at most one"),
        (instance(one(FREE | {"reliability": [0.5, 1.5]})), "reliability"),
        (instance(one(FREE | {"reliability": [0.5, 1]})), "reliability"),
        (instance(one(FREE | {"reliability": [0.9, 0.5]})), "valid range"),
        (instance(one(REPAIRED | {"repair_rate": -1})), "not above 0"),
        (instance(one(PART | {"repair-rate": 1})), "nothing uses"),
        (instance(one(PART | {"n": 1}), use={"cost": "n"}), "know already"),
        (instance(one({"reliability": 0.9})), "no value for"),
        (instance(one(PART), use={"cost": "price"}), "no value for"),
        (instance(one(PART), use={"mass": "n"}), "unknown key"),
        (instance(one(PART), use={"cost": "1 / mu"}), "defined"),
        (instance(one(FREE), use={"cost": "r", "mass": "lambda"}, limits={"cost": 1, "mass": 1}), "more than one"),
        (instance(one(PART), paths=[["S1"]], structure="S1"), "more than one of"),
        (instance(one(PART), paths=[["S1", "S2"]]), "unknown name"),
        (instance(one(PART), paths=[[]]), "a path"),
        (instance(one(PART), paths=[]), "paths"),
        (instance(one(5)), "an object"),
        ([], "an object"),
        (instance(one({"mttf": 1, "shape": 51, "cost": 1})), "shape"),
        (instance({"component": [PART] * 201}), "a list"),
        (instance(one(PART), limits=dict.fromkeys("abcdefghijklmnopqrstu", 1)), "too many resources"),
        *((instance(one(PART, count=ends)), "count") for ends in ([1], [1, 2, 3], [-1, 2])),
        (instance(one(FREE, count=[1, 2]), redundancy="mixed"), "not modelled"),
        (instance(one(REPAIRED, count=[1, 2]), redundancy="mixed", **STEADY), "not modelled"),
        (instance(one(PART), format=0), "format"),
        (instance(one(PART, warm=True)), "unknown key"),
        (instance({"component": []}), "a list"),
        (instance(), "a list"),
        (instance(one(PART), limits=[1]), "an object"),
        (instance(one(PART), use=[]), "an object"),
        (instance(one(PART), paths=[[["S1"]]]), "unknown name"),
        (instance(one(PART | {"name": 5})), "text"),
        (instance(one(PART | {"reliability": [0.5]})), "list of 2"),
        (instance(one(PART | {"reliability": [0.5, 0.6, 0.7]})), "list of 2"),
    ],
)
def test_an_instance_outside_the_model_is_refused(data, said):
    with pytest.raises((Rejected, InputError), match=said):
        Model(data)


def places(value, here=()):
    children = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, child in children:
        yield (*here, key)
        yield from places(child, (*here, key))


@settings(max_examples=300)
@given(
    st.sampled_from(list(places(PLANT))),
    st.sampled_from(
        [..., None, True, 0, 1, -1, 2.5, 1e300, 1e-300, 1000, "", "r", "mixed", [], [1, 2], [[]], {}, {"a": 1}]
    ),
)
def test_no_damage_to_an_instance_crashes_the_model(place, value):
    try:
        model = Model(changed(PLANT, place, value), Effort(200_000))
        assert len(model.options()) == len(model.rated_options())
        assert model.unavailability(model.feasible_design(GOOD)) > 0
    except (InputError, Rejected):
        pass


ERLANG, SIZED = {"mttf": 1, "shape": 2, "cost": 1}, PART | {"capacity": 1}
WARM, SHARED = {"redundancy": "standby", "dormancy": 0.1}, {"common_cause": 0.1}
MEAN = {"weibull_shape": 2, "mttf": 3, "cost": 1}


@pytest.mark.parametrize(
    "row",
    [
        *(one(life, **keys) for life in (ERLANG, WEIBULL, FREE) for keys in (WARM, SHARED)),
        *(
            one(life, redundancy=way)
            for life in (WEIBULL, MEAN | {"weibull_shape": 0.5})
            for way in ("standby", "mixed")
        ),
        one(PART, redundancy="mixed", dormancy=0.1),
        one(PART, redundancy=["active", "standby"], **SHARED),
        one(PART, redundancy="standby", count=[1, 2], **SHARED),
        one(REPAIRED, crews=2, **SHARED),
        one(REPAIRED | {"repair_rate": [1, 2]}, **SHARED),
        one(REPAIRED, redundancy="standby", switch=0.5, switch_fails="each-changeover"),
        {"component": [PART, PART], "mixing": True, "count": [0, 2]} | SHARED,
        {"component": [PART, PART], "mixing": True} | WARM,
        {"component": [PART, FREE], "mixing": True, "count": [0, 1]},
        {"component": [PART, WEIBULL], "redundancy": "standby"},
    ],
)
def test_a_combination_that_no_scheme_models_is_refused(row):
    with pytest.raises(Rejected, match="not modelled"):
        Model(instance(row, **STEADY))


@pytest.mark.parametrize(
    ("component", "said"),
    [
        ({"weibull_scale": 2}, "no Weibull shape"),
        ({"weibull_scale": 2, "weibull_shape": 1, "shape": 2}, "two shapes"),
        (WEIBULL | {"mttf": 2}, "needs one of"),
        ({"weibull_shape": 2}, "needs one of"),
        ({"weibull_shape": 2, "failure_rate": 1}, "Weibull life"),
        ({"weibull_shape": 0.5, "reliability": 0.5}, "Weibull life"),
        (MEAN | {"mttf": [1, 2]}, "Weibull life"),
        (MEAN | {"shape": 2}, "Weibull life"),
        (MEAN | {"mttr": 2}, "Weibull life"),
        (WEIBULL | {"weibull_shape": 50.001}, "1/50 to 50"),
        (WEIBULL | {"weibull_shape": 0.01999}, "1/50 to 50"),
        (WEIBULL | {"weibull_shape": 0}, "not above 0"),
        (WEIBULL | {"weibull_scale": -1}, "not above 0"),
        (SIZED | {"capacity": 0}, "not above 0"),
        (PART | {"cost": "1"}, "number"),
    ],
)
def test_a_life_outside_the_model_is_refused(component, said):
    with pytest.raises((Rejected, InputError), match=said):
        Model(instance(one({"cost": 1} | component)))


def level(amount, share=1):
    return {"level": amount, "share": share}


def link(ends):
    return one(PART, joins=list(ends))


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (instance(one(SIZED)), "capacities need a demand"),
        (instance(one(PART), demand=1), "needs capacities"),
        (instance(one(SIZED, demand=1), demand=1), "needs capacities"),
        (instance(one(SIZED), demand=1, paths=[["S1"]]), "name each subsystem once"),
        (instance(one(SIZED), one(PART), demand=1, structure="S1"), "name each subsystem once"),
        (instance(*[one(SIZED)] * 3, demand=1, structure="vote(2, S1, S2, S3)"), "name each subsystem once"),
        (instance(one(SIZED), one(FREE), demand=1), "needs fixed rates"),
        (instance(one(PART, demand=1)), "must have a capacity"),
        (instance({"component": [SIZED, PART]}, demand=1), "must have a capacity"),
        (instance(one(FREE | {"capacity": 1}, demand=1)), "must have a capacity"),
        (instance(one(SIZED, demand=1, needed=2, count=[2, 3])), "simply active"),
        (instance(one(SIZED), demand=1, redundancy="standby"), "simply active"),
        (instance(one(SIZED), demand=1, **SHARED), "simply active"),
        (instance(one(SIZED, demand=0)), "not above 0"),
        (instance(one(SIZED), demand=0), "not above 0"),
        (instance(one(SIZED), demand=[]), "a list"),
        (instance(one(SIZED), demand=[level(0), level(0, 2)]), "every level"),
        (instance(one(SIZED), demand=[level(-1), level(2)]), "negative"),
        (instance(one(SIZED), demand=[level(1, 0), level(2)]), "not above 0"),
        (instance(one(SIZED), demand=[{"level": 1}]), "lacks"),
        (instance(link("ab")), "needs terminals"),
        (instance(link("ab"), one(PART)), "needs terminals"),
        (instance(one(PART), terminals="all"), "needs terminals"),
        (instance(link("ab"), terminals="all", structure="S1"), "more than one of"),
        (instance(link("ab"), terminals="all", paths=[["S1"]]), "more than one of"),
        *((instance(link(ends), terminals="all"), "a list") for ends in ("a", "abc")),
        (instance(link("aa"), terminals="all"), "twice"),
        (instance(link([1, 2]), terminals="all"), "text"),
        (instance(link("ab"), terminals=["a"]), "a list"),
        (instance(link("ab"), terminals="ab"), "a list"),
        (instance(link("ab"), terminals=["a", "b", "a"]), "twice"),
        (instance(one(PART), common_cause=1), "not below 1"),
        (instance(one(PART), dormancy=1.001), "above 1"),
        (instance(one(PART), switch_fails="twice"), "each-changeover"),
        (instance(one(PART), redundancy=["active"] * 4), "a list"),
        (instance(one(PART, count=[1, 1001])), "count"),
        (instance(one(PART, count=[2, 5], needed=3)), "count"),
        (instance(one(PART), assumed=[1]), "text"),
        (instance(one(PART), description=1), "text"),
        (instance(one(PART, use={"cost": 1})), "text"),
        (instance(one(PART), limits={"cost": 1, "n": 1}, use={"n": "n"}) | {"subsystem": [5]}, "an object"),
        (instance(one(PART | {"n": 1}), limits={"cost": 1, "n": 1}, use={"n": "n"}), "know already"),
        (instance(one(PART | {"a": 1}), one(PART | {"b": 1}), use={"cost": "cost"}), "nothing uses"),
    ],
)
def test_a_demand_network_or_setting_outside_the_model_is_refused(data, said):
    with pytest.raises((Rejected, InputError), match=said):
        Model(data)
