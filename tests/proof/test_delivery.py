"""What parts with capacities deliver, and the options that are listed of them (Lemmas D1 and D2)."""

import random
from collections import Counter
from operator import le

import pytest
from flint import fmpq

from arap_verify.proof.blocks import Vote
from arap_verify.proof.capacity_options import CapacityOptions
from arap_verify.proof.delivery import Demand, is_series_parallel
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from tests.proof.flows import CASES, chance_up, deliveries, drawn, mixes
from tests.proof.oracle import design, instance, one

pytestmark = pytest.mark.usefixtures("precise")


def test_a_demand_is_sorted_and_made_whole_and_its_shares_add_up_to_one():
    demand = Demand.of([(fmpq(3, 2), fmpq(1)), (fmpq(1, 2), fmpq(3))], [fmpq(1, 3)])
    assert demand == ([3, 9], [fmpq(3, 4), fmpq(1, 4)], fmpq(1, 6))
    assert demand.ceiling == 9
    assert [demand.level_met(amount) for amount in (0, 2, 3, 8, 9)] == [0, 0, 3, 3, 9]
    assert [demand.unmet(amount) for amount in (0, 2, 3, 8, 9)] == [1, 1, fmpq(1, 4), fmpq(1, 4), 0]
    assert demand.unavailability({2: fmpq(1, 2), 8: fmpq(1, 3), 9: fmpq(1, 6)}) == fmpq(7, 12)


@pytest.mark.parametrize(
    ("block", "size", "expected"),
    [
        (0, 1, True),
        (Vote(1, (2, 0, 1)), 3, True),
        (Vote(2, (Vote(1, (0, 1)), Vote(2, (2, 3)))), 4, True),
        (Vote(2, (0, 1, 2)), 3, False),
        (Vote(2, (3, Vote(2, (0, 1, 2)))), 4, False),
        (Vote(1, (0, 1, 1)), 2, False),
        (Vote(1, (0, 2)), 3, False),
    ],
)
def test_only_series_and_parallels_that_name_each_subsystem_once_carry_flow(block, size, expected):
    assert is_series_parallel(block, size) == expected


@pytest.mark.parametrize(("structure", "seed"), CASES)
def test_a_design_leaves_unmet_what_its_states_do(structure, seed):
    data, designs = drawn(structure, seed)
    model = Model(data)
    for counts in random.Random(seed).choices(list(designs), k=4):
        assert model.exact_unavailability(model.read_design(design(*counts))) == designs[counts].down


@pytest.mark.parametrize("seed", range(12))
def test_exactly_the_options_that_fit_are_listed_with_what_they_deliver(seed):
    """Uses rise and fall with the count, and some are refunds, so a mix may fit though a part of it does not."""
    rng = random.Random(seed)
    types = [{"reliability": r, "capacity": rng.randint(1, 3), "cost": 1} for r in (0.5, 0.8, 0.75)]
    row = {"component": types, "count": [seed % 3, 3], "mixing": seed % 4 != 1}
    subsystem = Model(instance(row, demand=4)).subsystems[0]
    demand = Demand.of([(fmpq(4), fmpq(1))], [fmpq(1, 2)])
    counts = range(1 if row["mixing"] else max(seed % 3, 1), 4)
    uses = [{n: (rng.randint(-2, 4), rng.randint(0, 2)) for n in counts} for _ in types]
    lister = CapacityOptions(subsystem, demand, [1 - chance_up(part) for part in types], uses)
    every = []
    for mix in mixes(row):
        spread = Counter()
        for amount, chance in deliveries(row, mix).items():
            spread[2 * min(amount, 4)] += chance * lister.denominator
        every.append((mix, tuple(sum(uses[j][n][k] for j, n in enumerate(mix) if n) for k in (0, 1)), spread))
    for room in [(-1, 3), (0, 0), (2, 2), (3, 4), (12, 6)]:
        assert sorted(lister.within(room)) == [own for own in every if all(map(le, own[1], room))]


def test_a_part_may_be_sure_to_be_up_or_down_but_no_more_than_sure():
    types = [{"reliability": 0.5, "capacity": 1, "cost": 1}] * 2
    model = Model(instance({"component": types, "count": [1, 1]}, demand=1))

    def spreads(*downs):
        lister = CapacityOptions(model.subsystems[0], model.demand, downs, [{1: (1,)}] * 2)
        return [spread for _, _, spread in sorted(lister.within((1,)))]

    assert spreads(fmpq(0), fmpq(1)) == [{0: 1, 1: 0}, {0: 0, 1: 1}]
    for down in (fmpq(-1, 100), fmpq(101, 100)):
        with pytest.raises(Rejected, match="from 0 to 1"):
            spreads(fmpq(1, 2), down)


def test_a_subsystem_with_its_own_demand_is_down_while_it_falls_short():
    model = Model(instance(one({"reliability": 0.5, "capacity": 0.1, "cost": 1}, count=[2, 4], demand=0.3)))
    assert [option.down for option in model.options()[0]] == [fmpq(11, 16), fmpq(7, 8), 1]
