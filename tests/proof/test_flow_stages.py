"""The chain of stages keeps a match for every design of a system with a demand (Lemma D3)."""

import itertools
import random
from collections import Counter
from operator import add, le

import pytest
from flint import fmpq

from arap_verify.proof.flow.prover import chain_of
from arap_verify.proof.flow.stages import Fit, StageItem
from arap_verify.proof.flow.walk import unavailability_of
from arap_verify.proof.options import FixedOptions, Option
from arap_verify.proof.reading import Rejected
from tests.proof.flows import CASES, designs_of, drawn, in_whole_units, unbeaten
from tests.proof.oracle import instance, one

pytestmark = pytest.mark.usefixtures("precise")
HALF = {"reliability": 0.5, "capacity": 1, "a": 1, "b": 1}


def chain_for(data, seed=0, **space):
    size = len(data["subsystem"])
    return chain_of(in_whole_units(data), {"order": random.Random(seed).sample(range(size), size)} | space)


def choices_of(chain):
    """U and the uses of each choice of one item from every stage that is within the limits."""
    found = []
    for chosen in itertools.product(*(range(len(stage.items)) for stage in chain.stages)):
        extras = [stage.items[j].extra for stage, j in zip(chain.stages, chosen, strict=True)]
        extra = tuple(map(sum, zip(*extras, strict=True)))
        if all(map(le, extra, chain.spare)):
            found.append((unavailability_of(chain, chosen), tuple(map(add, extra, chain.least_total))))
    return found


@pytest.mark.parametrize(("structure", "seed"), CASES)
def test_a_chain_has_the_unbeaten_designs_whatever_its_order(structure, seed):
    data, designs = drawn(structure, seed)
    for order in range(3):
        chain = chain_for(data, seed + order)
        assert unbeaten(choices_of(chain)) == unbeaten(designs.values())
        listed = chain.unbeaten_designs()
        assert unbeaten(own[:2] for own in listed) == unbeaten(designs.values())
        for down, use, fits in listed:
            assert designs[tuple(fit.components for _, fit in sorted(fits))] == (down, use)
            assert all(fit.spares == 0 for _, fit in fits)


@pytest.mark.parametrize(("structure", "seed"), CASES)
def test_a_cutoff_loses_no_design_that_is_below_it(structure, seed):
    data, designs = drawn(structure, seed)
    chain, front = chain_for(data, seed), unbeaten(designs.values())
    for cutoff in {front[k][0] + fmpq(1, 10**40) for k in (0, len(front) // 2, -1)}:
        left = unbeaten(choices_of(chain.below(cutoff)))
        assert [own for own in left if own[0] < cutoff] == [own for own in front if own[0] < cutoff]


def test_an_item_is_cut_off_only_where_nothing_beside_it_can_help():
    rows = [one(HALF), one(HALF, count=[1, 1])]
    for structure, sizes in (("series(S1, S2)", [1, 0]), ("parallel(S1, S2)", [3, 1])):
        chain = chain_for(instance(*rows, limits={"a": 9, "b": 9}, demand=1, structure=structure), order=[0, 1])
        rest = chain.below(fmpq(1, 4))
        assert [len(stage.items) for stage in rest.stages] == sizes
        assert (rest.least_total, rest.spare) == (((4, 4), (5, 5)) if 0 in sizes else ((2, 2), (7, 7)))
        assert [len(stage.items) for stage in chain.stages] == [3, 1]


@pytest.mark.parametrize(("structure", "seed"), CASES)
def test_short_lists_match_or_beat_every_design(structure, seed):
    (data, designs), rng = drawn(structure, seed), random.Random(seed)
    for _ in range(2):
        chain = chain_for(data, seed, listed=[rng.choice([None, 0, 1, 2, 99]) for _ in data["subsystem"]])
        choices = choices_of(chain)
        assert unbeaten([*choices, *designs.values()]) == unbeaten(choices)


@pytest.mark.parametrize(("most", "counts"), [(0, [1]), (1, [1, 2]), (9, [1, 2, 3])])
def test_one_perfect_item_that_uses_a_unit_more_stands_for_what_is_not_listed(most, counts):
    plain = one({"reliability": 0.5, "a": 1, "b": 0}, count=[1, 2])
    data = instance(one(HALF, count=[1, 4]), plain, limits={"a": 4, "b": 9}, demand=1)
    flow, other = chain_for(data, order=[0, 1], listed=[most, 0]).stages
    expected = [({0: 16 >> n, 1: 16 - (16 >> n)}, (n - 1, n - 1), ((0, Fit((n,), 0)),)) for n in reversed(counts)]
    assert flow.items == [({1: 16}, (most + 1, 0), ()), *expected]
    assert [item.fits for item in other.items] == [((1, Fit((n,), 0)),) for n in (2, 1)]


def test_an_amount_below_every_level_is_kept_until_the_last_of_its_parallel_has_joined():
    rows = [one(HALF, count=[1, 1])] * 3 + [one(HALF | {"capacity": 3}, count=[1, 1])]
    data = instance(*rows, limits={"a": 9, "b": 9}, demand=3, structure="series(S4, parallel(S1, S2, S3))")
    chain = chain_for(data, order=[3, 0, 1, 2])
    assert [[item.spread for item in stage.items] for stage in chain.stages] == [[{0: 1, 3: 1}], [{0: 7, 3: 1}]]
    assert choices_of(chain) == list(designs_of(data | {"demand": [{"level": 3, "share": 1}]}).values())


@pytest.mark.parametrize("down", [fmpq(-1, 100), fmpq(0), fmpq(1), fmpq(101, 100)])
def test_a_subsystem_that_passes_any_flow_needs_chances_from_0_to_1(monkeypatch, down):
    options = [Option(down, (1, 1), (1,), 0), Option(fmpq(1, 2), (3, 3), (3,), 0)]
    monkeypatch.setattr(FixedOptions, "within", lambda *_: options)
    data = instance(one(HALF), one({"reliability": 0.5, "a": 1, "b": 1}), limits={"a": 9, "b": 9}, demand=1)
    if 0 <= down <= 1:
        spreads = [item.spread for item in chain_for(data).of_subsystem[1].items]
        assert {0: 2 * down, 1: 2 - 2 * down} in spreads
    else:
        with pytest.raises(Rejected, match="from 0 to 1"):
            chain_for(data)


@pytest.mark.parametrize("seed", range(4))
def test_an_item_is_dropped_exactly_if_another_is_as_good_and_uses_no_more(seed):
    """Chances are in thirds, and most items lack some of the amounts."""
    rng, chain = random.Random(seed), chain_for(instance(one(HALF), limits={"a": 9, "b": 9}, demand=4))

    def figures(item):
        return 0, (*item.extra, *(sum(p for z, p in item.spread.items() if z <= most) for most in range(4)))

    for _ in range(10):
        items = [StageItem(dict(Counter(rng.choices(range(5), k=3))), (rng.randint(0, 1), 0), ()) for _ in range(8)]
        assert sorted(map(figures, chain._unbeaten(items))) == unbeaten(map(figures, items))


def test_a_chain_is_shown_to_whoever_asks():
    model = in_whole_units(instance(one(HALF), limits={"a": 9, "b": 9}, demand=1))
    model.effort.subjects = []
    assert [chain_of(model, {"order": [0]})] == model.effort.subjects
