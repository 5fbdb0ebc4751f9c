"""Whether two instances state the same problem."""

import itertools

import pytest

from arap_verify.proof.comparison import same_problem
from tests.proof.oracle import instance, one
from tests.proof.samples import PART, PLANT, WEIBULL, changed

pytestmark = pytest.mark.usefixtures("precise")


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


SIZED = PART | {"capacity": 1}
FLOW = instance(*[one(SIZED)] * 3, demand=2, structure="series(S1, parallel(S2, S3))")
WARM = instance(one(PART), redundancy="standby", dormancy=0.1)


@pytest.mark.parametrize(
    ("data", "place", "value", "said"),
    [
        (FLOW, ("structure",), "series(series(parallel(S3, S2)), parallel(S1))", None),
        (FLOW, ("demand",), [{"level": 2, "share": 5}], None),
        (FLOW, ("demand",), 3, "demand differs"),
        (FLOW, ("structure",), "series(S2, parallel(S1, S3))", "the structure differs"),
        (FLOW, ("structure",), "series(S1, series(S2, S3))", "the structure differs"),
        (FLOW, ("structure",), "parallel(S1, parallel(S2, S3))", "the structure differs"),
        (FLOW, ("subsystem", 2, "component", 0, "capacity"), 2, "capacity differs"),
        (FLOW, ("subsystem", 0, "demand"), 2, "S1.demand differs"),
        (WARM, ("dormancy",), 0.2, "S1.dormancy differs"),
        (instance(one(PART)), ("common_cause",), 0.2, "S1.common_cause differs"),
        (instance(one(PART)), ("availability",), "steady-state", None),
        (instance(one(WEIBULL)), ("subsystem", 0, "component", 0, "weibull_shape"), 2, "weibull_shape differs"),
        (
            instance(one(WEIBULL)),
            ("subsystem", 0, "component", 0),
            {"weibull_shape": 1.5, "mttf": 4, "cost": 1},
            "weibull_scale differs",
        ),
        (
            instance(one({"mttf": 4, "cost": 1})),
            ("subsystem", 0, "component", 0),
            {"weibull_shape": 1, "weibull_scale": 4, "cost": 1},
            None,
        ),
        (instance(one(PART), use={"cost": "n"}), ("subsystem", 0, "component", 0, "cost"), ..., "cost differs"),
    ],
)
def test_demands_and_the_settings_of_version_3_are_compared(data, place, value, said):
    other = changed(data, place, value)
    for difference in (same_problem(data, other), same_problem(other, data)):
        assert difference.endswith(said) if said else difference is None


def test_groups_of_a_flow_that_start_alike_are_told_apart():
    texts = ["series(S1, parallel(S2, S3), S4)", "series(S1, parallel(S2, S4), S3)", "series(S1, S2, S3, S4)"]
    instances = [instance(*[one(SIZED)] * 4, demand=2, structure=text) for text in texts]
    assert all(same_problem(a, b) == "the structure differs" for a, b in itertools.combinations(instances, 2))
