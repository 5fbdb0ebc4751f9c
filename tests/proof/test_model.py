"""What the model tells a proof about a whole instance."""

import json

import pytest
from flint import fmpq

from arap_verify.files.bundled import FOLDER
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from arap_verify.proof.version_1.system import System
from tests.proof import oracle
from tests.proof.oracle import design, instance, number, one
from tests.proof.samples import EACH, FREE, PART, PLANT, REPAIRED

pytestmark = pytest.mark.usefixtures("precise")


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


def test_format_1_has_the_rules_that_format_2_has_by_default():
    old = json.loads((FOLDER / "series.cert.json").read_text(encoding="utf-8"))["instance"]
    new = instance(one(PART, count=old["subsystem"][0]["count"]), **EACH)
    assert Model(old).subsystems[0].rules == Model(new).subsystems[0].rules


def test_a_fixed_rate_is_a_number_in_a_formula():
    rows = [one(REPAIRED, use={"mass": "r + lambda"}), one(REPAIRED | {"repair_rate": [1, 2]}, use={"mass": "lambda"})]
    assert Model(instance(*rows, limits={"cost": 9, "mass": 9})).rate_resource is None


@pytest.mark.parametrize(
    ("life", "rates"),
    [
        ({"failure_rate": 0.2, "repair_rate": 3}, (None, None)),
        ({"failure_rate": [0.1, 0.3], "repair_rate": 3}, (0.2, None)),
        ({"failure_rate": 0.2, "repair_rate": [1, 4]}, (None, 3)),
    ],
)
def test_each_name_in_a_formula_has_its_value(life, rates):
    data = instance(one(life | {"a": 7}), use={"cost": "a * r + lambda^2 + mu / n + t * pi"}, mission_time=5)
    model = Model(data)
    (used,) = model.totals(model.read_design(design([2], failure_rates=[rates[0]], repair_rates=[rates[1]])))
    assert oracle.holds(used, oracle.use(data, {}, "cost", life | {"a": 7}, 2, (number(0.2), number(3))))
    assert (model.has_free_rate, model.rate_resource) == ((True, 0) if any(rates) else (False, None))


def test_a_subsystem_s_own_formula_comes_before_the_instance_s():
    rows = [one(PART | {"a": 5, "b": 3}, use={"cost": "b"}), one(PART | {"a": 5, "b": 3})]
    model = Model(instance(*rows, use={"cost": "a"}))
    assert [fitted.uses() for fitted in model.read_design(design([1], [1]))] == [[3], [5]]


def test_fine_units_repeat_each_limit_that_no_rate_changes():
    rows = [one(FREE | {"mass": 2, "room": 3}, use={"cost": "r"}), one(PART | {"mass": 0.1, "room": 1}, count=[2, 2])]
    data = instance(*rows, limits={"mass": 7, "cost": 50, "room": 0.5e3})
    assert (Model(data).fine_copies, Model(data).resources) == ([], ["mass", "cost", "room"])
    model = Model(data, fine=True)
    assert (model.fine_copies, model.resources[3:], model.limits[3:]) == ([3, 4], ["mass", "room"], [7, 500])
    assert model.capacities == (7 * 10**14, 5 * 10**14, 5 * 10**14, 7 * 10**59, 5 * 10**59)
    assert [option.use[3:] for option in model.options()[1]] == [(2 * 10**58, 2 * 10**57)]


def test_a_claim_may_not_go_beyond_any_capacity():
    model = Model(PLANT)
    cost, mass = model.capacities
    for capacities in ((cost, mass), (cost - 1, 0)):
        model.require_covers(capacities)
    for capacities in ((cost + 1, mass), (0, mass + 1)):
        with pytest.raises(Rejected, match="beyond"):
            model.require_covers(capacities)


def test_facts_are_equal_exactly_where_only_names_differ():
    rows = [one(FREE | {"name": "A"}), one(FREE | {"name": "B"}), one(FREE | {"cost": 2}), one(FREE, count=[1, 2])]
    first, *others = Model(instance(*rows)).facts
    assert [facts == first for facts in others] == [True, False, False]


def test_a_system_with_a_demand_has_no_diagram():
    with pytest.raises(Rejected, match="demand"):
        Model(instance(one(PART | {"capacity": 1}), demand=2)).diagram([0])


@pytest.mark.parametrize(
    ("keys", "series"),
    [
        ({}, True),
        ({"structure": "series(S2, S1)"}, True),
        ({"structure": "parallel(S2, S1)"}, False),
        ({"structure": "S2"}, False),
        ({"paths": [["S1", "S2"]]}, True),
        ({"paths": [["S2"]]}, False),
        ({"paths": [["S1"]]}, False),
    ],
)
def test_a_series_needs_every_subsystem(keys, series):
    assert Model(instance(one(PART), one(PART), **keys)).series == series


def test_the_order_of_questions_follows_the_text_or_the_network():
    assert Model(instance(*[one(PART)] * 4, structure="series(S3, parallel(S2, S3))")).order == (2, 1, 0, 3)
    model = Model(instance(*(one(PART, joins=list(ends)) for ends in ("bc", "ab", "ac")), terminals=["a", "c"]))
    assert model.order == (1, 2, 0)
    assert model.exact_unavailability(model.read_design(design([1], [1], [2]))) == fmpq(19, 10_000)


SIZED = PART | {"capacity": 1}


@pytest.mark.parametrize(
    ("rows", "least_up"),
    [
        ([one(PART, count=[0, 3]), one(PART | {"reliability": 0.3})], fmpq(27, 100)),
        ([one(SIZED, demand=2), one(PART, count=[2, 3])], fmpq(81 * 99, 10_000)),
        ([one(PART, count=[0, 0]), one(PART | {"reliability": 0.5})], fmpq(1, 2)),
        ([one(PART | {"reliability": 1e-30}, count=[0, 1])], fmpq(1, 10**30)),
    ],
)
def test_never_up_is_proved_from_half_the_least_chance_of_being_up(rows, least_up):
    """Lemma M14."""
    half = 1 - Model(instance(*rows)).never_up_from
    assert least_up / 2 * (1 - fmpq(1, 10**15)) < half <= least_up / 2


@pytest.mark.parametrize(
    "data",
    [
        instance(one(PART)),
        instance(one(PART, count=[0, 2]), one(FREE)),
        instance(one(SIZED, count=[0, 2]), demand=1),
        instance(*[one(PART | {"reliability": 1e-300}, count=[0, 1])] * 2),
    ],
)
def test_no_bound_below_1_shows_never_up_where_the_lemma_gives_none(data):
    assert Model(data).never_up_from == 1
