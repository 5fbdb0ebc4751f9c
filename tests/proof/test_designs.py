"""Which designs an instance allows, and what they use and achieve."""

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from tests.proof import oracle
from tests.proof.oracle import design, instance, mp, number, one
from tests.proof.samples import FREE, GOOD, PART, PLANT, changed

pytestmark = pytest.mark.usefixtures("precise")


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


def test_rates_may_be_at_the_ends_of_their_ranges():
    for failure, repair in ((0.1, 1), (0.5, 0.25)):
        rates = {"failure_rates": [None, failure, None], "repair_rates": [None, repair, None]}
        life = Model(PLANT).read_design(GOOD | rates)[1].lives[0]
        assert (float(life.failure_rate), float(life.repair_rate)) == (failure, repair)


def test_the_rates_are_those_of_the_type_that_is_fitted():
    model = Model(instance({"component": [PART, FREE, FREE | {"reliability": [0.1, 0.2]}]}))
    assert list(model.read_design(design([0, 0, 1], failure_rates=[2]))[0].lives) == [2]
    for counts, rate in (([1, 0, 0], 0.5), ([0, 1, 0], None), ([0, 1, 0], 2), ([0, 0, 1], 0.5)):
        with pytest.raises(Rejected, match="failure rate"):
            model.read_design(design(counts, failure_rates=[rate]))


def test_a_subsystem_that_is_left_out_is_down_and_has_no_use_and_no_rate():
    rows = [one(FREE, count=[0, 2], use={"cost": "5 + r"}), one(PART)]
    model = Model(instance(*rows, use={"mass": "7"}, limits={"cost": 9, "mass": 7}, structure="parallel(S1, S2)"))
    fitted = model.feasible_design(design([0], [2]))
    assert (model.totals(fitted), model.exact_unavailability(fitted)) == ([2, 7], fmpq(1, 100))
    with pytest.raises(Rejected, match="exactly if it is free"):
        model.read_design(design([0], [2], failure_rates=[0.5, None]))


def test_the_greatest_count_may_be_fitted():
    model = Model(instance(one(PART, count=[1, 1000]), redundancy="standby"))
    assert model.totals(model.read_design(design([1000], spares=[999]))) == [1000]


@pytest.mark.parametrize("life", [{"reliability": 0.7}, {"failure_rate": 0.4}])
@pytest.mark.parametrize(("first", "second"), [((0, 0), 1), ((1, 0), 2), ((2, 1), 0), ((1, 2), 2), ((0, 3), 1)])
def test_the_unmet_demand_is_that_of_every_state(life, first, second):
    """S3 has no capacity and S4 has a demand of its own, so each passes any flow while it is up."""
    types = [PART | {"capacity": 1.5}, life | {"cost": 1, "capacity": 0.5}]
    rows = [
        {"component": types, "count": [0, 3], "mixing": True},
        one(PART | {"capacity": 1}, count=[0, 2]),
        one(PART),
        one(PART | {"capacity": 0.2}, demand=0.3),
    ]
    curve = [{"level": 0, "share": 1}, {"level": 3.5, "share": 4}, {"level": 0.5, "share": 3}]
    data = instance(*rows, structure="series(parallel(S1, S2), S3, S4)", demand=curve)
    model = Model(data)
    parts = [types[0]] * first[0] + [types[1]] * first[1] + rows[1]["component"] * second
    totals = oracle.deliveries([oracle.fixed_chance_up(data, part) for part in parts], [p["capacity"] for p in parts])
    passing = number(0.99) * number(0.81)
    met = mp.fsum(chance * (4 * (total >= 3.5) + 3 * (total >= 0.5)) for total, chance in totals.items())
    truth = (7 - passing * met) / 8
    fitted = model.feasible_design(design(first, [second], [2], [2]))
    assert oracle.holds(model.unavailability(fitted), truth)
    assert model.unavailability(fitted).rel_accuracy_bits() > 100
    exactly = model.exact_unavailability(fitted)
    assert exactly is None if first[1] and "failure_rate" in life else oracle.holds(exactly, truth)


def test_a_subsystem_that_cannot_meet_its_demand_is_exactly_down():
    model = Model(instance(one({"failure_rate": 0.1, "cost": 1, "capacity": 1}, demand=3)))
    assert model.exact_unavailability(model.feasible_design(design([2]))) == 1


def test_only_the_subsystems_that_matter_need_be_rational():
    model = Model(instance(one({"failure_rate": 0.1, "cost": 1}), one(PART), structure="S2"))
    assert model.exact_unavailability(model.feasible_design(design([1], [1]))) == fmpq(1, 10)
