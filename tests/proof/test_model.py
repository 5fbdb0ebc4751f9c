import copy
import itertools
import json
from functools import reduce
from operator import getitem

import pytest
from flint import fmpq
from hypothesis import given, settings, strategies as st

from arap_verify.errors import InputError
from arap_verify.files.bundled import FOLDER
from arap_verify.proof.comparison import same_problem
from arap_verify.proof.effort import Effort
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from arap_verify.proof.version_1.system import System
from tests.proof import oracle
from tests.proof.oracle import design, instance, number, one

pytestmark = pytest.mark.usefixtures("precise")
STEADY = {"availability": "steady-state"}
PART, REPAIRED = {"reliability": 0.9, "cost": 1}, {"failure_rate": 0.01, "repair_rate": 0.1, "cost": 1}
ONCE, EACH = ({"switch": 0.9, "switch_fails": way} for way in ("once", "each-changeover"))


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


PLANT = instance(
    {
        "component": [PART | {"mass": 0.2}, {"reliability": 0.8, "cost": 0.4, "mass": 0.1}],
        "mixing": True,
        "count": [2, 3],
    },
    one({"failure_rate": [0.1, 0.5], "mttr": [1, 4], "a": 2, "mass": 0.1}, use={"cost": "n * (a / lambda + mu + r)"}),
    {"component": [PART | {"mass": 0}] * 2, "needed": 2, "count": [2, 4], "redundancy": ["active", "standby"]} | ONCE,
    limits={"cost": 99, "mass": 0.6},
    structure="series(S1, parallel(S2, S3))",
    **STEADY,
)
GOOD = design([1, 2], [2], [3, 0], failure_rates=[None, 0.25, None], repair_rates=[None, 1, None])


def changed(data, place, value):
    data = copy.deepcopy(data)
    holder = reduce(getitem, place[:-1], data)
    if value is ...:
        del holder[place[-1]]
    else:
        holder[place[-1]] = value
    return data


def test_a_design_is_evaluated_exactly():
    model = Model(PLANT)
    fitted = model.feasible_design(GOOD)
    assert (model.resources, model.rate_resource, model.capacities) == (["cost", "mass"], 0, (99 * 10**13, 6 * 10**14))
    assert model.totals(fitted) == [fmpq(244, 10), fmpq(6, 10)]
    assert model.exact_unavailability(fitted) == 1 - (1 - fmpq(4, 1000)) * (1 - fmpq(1, 25) * fmpq(28, 1000))
    assert model.exact_unavailability(model.read_design(GOOD | {"spares": [0, 0, 1]})) is None
    for limits in ([fmpq(244, 10) - fmpq(1, 10**60), 1], [99, fmpq(59, 100)]):
        with pytest.raises(Rejected, match="within the limit"):
            model.feasible_design(GOOD, limits)


def test_a_limit_that_a_ball_cannot_decide_rejects():
    model = Model(instance(one(PART), use={"cost": "sqrt(2) * sqrt(2) + 1e-60"}, limits={"cost": 2}))
    with pytest.raises(Rejected, match="within the limit"):
        model.feasible_design(design([1]))


@pytest.mark.parametrize(
    ("record", "said"),
    [
        (changed(GOOD, ("counts", 0), 2), "not the sum"),
        (changed(GOOD, ("counts", 2), 4), "not the sum"),
        (GOOD | {"counts": [1, 2, 3], "components": [[1, 0], [2], [3, 0]]}, "outside its range"),
        (GOOD | {"counts": [4, 2, 3], "components": [[0, 4], [2], [3, 0]]}, "outside its range"),
        (changed(GOOD, ("components", 0), [-1, 4]), "whole number"),
        (changed(GOOD, ("components", 0), [3]), "list of 2"),
        (changed(GOOD, ("components", 2), [2, 1]), "mixes types"),
        (changed(GOOD, ("spares", 0), 2), "spares"),
        (changed(GOOD, ("spares", 2), 2), "spares"),
        (changed(GOOD, ("failure_rates", 0), 0.01), "exactly if it is free"),
        (changed(GOOD, ("repair_rates", 2), 1), "exactly if it is free"),
        (changed(GOOD, ("failure_rates", 1), None), "exactly if it is free"),
        (changed(GOOD, ("failure_rates", 1), 0.0999), "within its range"),
        (changed(GOOD, ("failure_rates", 1), 0.5001), "within its range"),
        (changed(GOOD, ("repair_rates", 1), 1.001), "within its range"),
        (changed(GOOD, ("repair_rates", 1), 0.2499), "within its range"),
        (changed(GOOD, ("spares",), [0, 0]), "list of 3"),
    ],
)
def test_a_design_that_the_instance_does_not_allow_is_rejected(record, said):
    with pytest.raises((Rejected, InputError), match=said):
        Model(PLANT).read_design(record)


FREE = {"reliability": [0.5, 0.9], "cost": 1}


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


def test_a_resource_may_have_the_name_of_a_variable():
    model = Model(
        instance(one({"reliability": 0.9, "n": 5, "r": 7}), limits={"n": 99, "r": 99, "x": 99}, use={"x": "n * r"})
    )
    assert model.totals(model.feasible_design(design([2]))) == [10, 14, fmpq(18, 10)]


@pytest.mark.parametrize("name", ["bridge", "zoulfaghari-2015", "slow-repair", "overspeed"])
def test_format_1_is_a_special_case(name):
    document = json.loads((FOLDER / f"{name}.cert.json").read_text(encoding="utf-8"))
    data, old = document["instance"], document["design"]
    system, model = System(data), Model(data)
    choices = system.feasible_design(old)
    rates = {
        f"{axis}s": [
            rate if axis in subsystem.types[0].axes else None
            for rate, subsystem in zip(old[f"{axis}s"], model.subsystems, strict=True)
        ]
        for axis in ("failure_rate", "repair_rate")
    }
    new = model.feasible_design(design(*([n] for n in old["counts"]), **rates))
    assert (model.series, model.resources, model.limits) == (system.series, ["cost", "weight", "volume"], system.limits)
    assert [subsystem.rules.counts for subsystem in model.subsystems] == [part.counts for part in system.parts]
    for ours, theirs in zip(
        [model.unavailability(new), *model.totals(new)],
        [system.unavailability(choices), *system.totals(choices)],
        strict=True,
    ):
        assert abs(number(ours) / number(theirs) - 1) < 1e-25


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


@pytest.mark.parametrize(
    ("place", "value"),
    [
        (("name",), "other"),
        (("mission_time",), 1.0),
        (("redundancy",), ["active"]),
        (("limits",), {"mass": 0.6, "cost": 99.0}),
        (("structure",), "vote(2, parallel(S3, 'S2', S2), S1)"),
        (("subsystem", 0, "needed"), 1),
        (("subsystem", 1, "crews"), 3),
        (("subsystem", 1, "mixing"), True),
        (("subsystem", 1, "use", "cost"), "n*(a/lambda+mu+r)"),
        (("subsystem", 0, "component", 1, "reliability"), [0.8, 0.8]),
        (("subsystem", 0, "component", 1, "name"), "cheap"),
    ],
)
def test_another_wording_is_the_same_problem(place, value):
    assert same_problem(PLANT, changed(PLANT, place, value)) is None


@pytest.mark.parametrize(
    ("place", "value", "said"),
    [
        (("limits", "mass"), 0.6000000000000001, "limits.mass"),
        (("mission_time",), 2, "mission_time"),
        (("availability",), ..., "availability"),
        (("structure",), "series(S2, parallel(S1, S3))", "structure"),
        (("structure",), "parallel(S1, series(S2, S3))", "structure"),
        (("structure",), ..., "structure"),
        (("subsystem", 0, "count"), [2, 4], "S1.count"),
        (("subsystem", 0, "mixing"), False, "S1.mixing"),
        (("subsystem", 0, "component", 1), ..., "S1.component"),
        (("subsystem", 0, "component", 1, "reliability"), 0.81, "reliability"),
        (("subsystem", 0, "component", 1), {"failure_rate": 0.8, "cost": 0.4, "mass": 0.1}, "S1.component[2]"),
        (("subsystem", 0, "component", 1, "cost"), 0.5, "cost"),
        (("subsystem", 1, "crews"), 2, "S2.crews"),
        (("subsystem", 1, "use", "cost"), "n * (a / lambda + mu)", "S2.use.cost"),
        (("subsystem", 1, "component", 0, "mttr"), [1, 5], "repair_rate"),
        (("subsystem", 2, "needed"), 1, "S3.needed"),
        (("subsystem", 2, "redundancy"), "standby", "S3.redundancy"),
        (("subsystem", 2, "switch"), 0.91, "S3.switch"),
        (("subsystem", 2, "switch_fails"), "each-changeover", "S3.switch_fails"),
    ],
)
def test_any_change_to_the_problem_is_told(place, value, said):
    other = changed(PLANT, place, value)
    for difference in (same_problem(PLANT, other), same_problem(other, PLANT)):
        assert said in difference


def test_problems_differ_by_their_size_names_resources_and_shapes():
    erlang = {"failure_rate": 1, "cost": 1}
    plain = instance(one(erlang))
    assert same_problem(plain, instance(one(erlang), one(erlang))) == "it has 1 subsystems, not 2"
    assert same_problem(plain, instance(one(erlang, name="A"))) == "A.name differs"
    assert "shape" in same_problem(plain, instance(one(erlang | {"shape": 2})))
    more = instance(one(erlang | {"mass": 1}), limits={"cost": 100, "mass": 1})
    assert same_problem(plain, more) == same_problem(more, plain) == "limits.mass differs"
    paths = {key: value for key, value in PLANT.items() if key != "structure"} | {"paths": [["S1", "S3"], ["S2", "S1"]]}
    assert same_problem(PLANT, paths) is None


def test_every_structure_of_three_subsystems_differs_from_every_other():
    subsets = [set(path) for size in (1, 2, 3) for path in itertools.combinations(["S1", "S2", "S3"], size)]
    families = [family for size in (1, 2, 3) for family in itertools.combinations(subsets, size)]
    minimal = [family for family in families if not any(a < b for a in family for b in family)]
    instances = [instance(*[one(PART)] * 3, paths=[sorted(path) for path in family]) for family in minimal]
    assert len(instances) == 18
    assert all(same_problem(a, b) == "the structure differs" for a, b in itertools.combinations(instances, 2))


def test_a_chance_of_being_up_keeps_its_digits_when_it_is_tiny():
    model = Model(instance(one({"failure_rate": 200}), use={"cost": "-log(r)"}))
    assert abs(model.totals(model.read_design(design([1])))[0] - 200) < 1e-25


def test_format_1_has_the_rules_that_format_2_has_by_default():
    old = json.loads((FOLDER / "series.cert.json").read_text(encoding="utf-8"))["instance"]
    new = instance(one(PART, count=old["subsystem"][0]["count"]), **EACH)
    assert Model(old).subsystems[0].rules == Model(new).subsystems[0].rules


def test_the_mixed_strategy_has_every_number_of_spares_and_its_best_is_listed():
    data = instance(one(PART, count=[4, 4]), redundancy="mixed", **ONCE)
    model, downs = Model(data), {}
    for spares in range(4):
        downs[spares] = float(model.unavailability(model.read_design(design([4], spares=[spares]))))
    assert downs[1] == pytest.approx(float(oracle.chance_down(data, data["subsystem"][0], [4], 1)), rel=1e-12)
    assert [option.spares for option in model.options()[0]] == [min(downs, key=downs.get)]


def test_a_fixed_rate_is_a_number_in_a_formula():
    rows = [one(REPAIRED, use={"mass": "r + lambda"}), one(REPAIRED | {"repair_rate": [1, 2]}, use={"mass": "lambda"})]
    assert Model(instance(*rows, limits={"cost": 9, "mass": 9})).rate_resource is None
