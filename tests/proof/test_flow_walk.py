"""The outlook never overstates U, and the walk passes over no design that beats its bar (Lemmas D4 and D5)."""

import itertools
import random
from fractions import Fraction
from functools import cache
from operator import le, mul, sub

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.flow.outlook import Outlook
from arap_verify.proof.flow.prover import FlowProver
from arap_verify.proof.flow.walk import FlowWalk, unavailability_of
from arap_verify.proof.reading import Rejected
from tests.proof.flows import CASES, drawn, in_whole_units, unbeaten
from tests.proof.oracle import fraction, instance, one
from tests.proof.test_flow_stages import HALF, chain_for, choices_of

pytestmark = pytest.mark.usefixtures("precise")
HAIR = fmpq(1, 10**40)


def outlook_for(structure, seed):
    """Ticks are long and places few, so that every rounding shows."""
    rng = random.Random(seed)
    weights = [rng.randint(1, 3), rng.randint(0, 3)]
    return Outlook(chain_for(drawn(structure, seed)[0], seed), weights, rng.choice([1, 2, 3]), rng.choice([1, 2, 4]))


def leaves_below(walk, partial):
    if len(partial.chosen) == len(walk.chain.stages):
        return [partial]
    return [leaf for child in walk.children(partial) for leaf in leaves_below(walk, child)]


@pytest.mark.parametrize(("structure", "seed"), CASES)
def test_a_rounded_item_is_as_good_as_it_was_and_within_a_place_of_it(structure, seed):
    outlook = outlook_for(structure, seed)
    for stage, own in zip(outlook.chain.stages, outlook.rounded, strict=True):
        for item, rounded in zip(stage.items, own, strict=True):
            for most in range(outlook.chain.demand.ceiling + 1):
                true, kept = (sum(p for z, p in spread.items() if z <= most) for spread in (item.spread, rounded))
                assert kept <= Fraction(true * 2**outlook.places, stage.denominator) < kept + 1


@pytest.mark.parametrize(("structure", "seed"), CASES)
def test_the_tables_are_the_recursion_of_the_lemma_rounded_down(structure, seed):
    outlook = outlook_for(structure, seed)
    stages, demand, whole = outlook.chain.stages, outlook.chain.demand, 2**outlook.places

    @cache
    def value(k, amount, ticks):
        if k == len(stages):
            return fraction(demand.unmet(amount)) * outlook.unit
        uses = [sum(map(mul, outlook.weights, item.extra)) for item in stages[k].items]
        totals = [outlook.unit]
        for use, spread in zip(uses, outlook.rounded[k], strict=True):
            if (left := ticks - (use - min(uses)) // outlook.tick) >= 0:
                after = [(min(stages[k].join(amount, z), demand.ceiling), p) for z, p in spread.items()]
                totals.append(sum(p * value(k + 1, reached, left) for reached, p in after) // whole)
        return min(totals)

    for k, table in enumerate(outlook.tables):
        assert table == {amount: [value(k, amount, t) for t in range(outlook.length)] for amount in table}


@pytest.mark.parametrize(("structure", "seed"), CASES)
def test_no_completion_beats_the_outlook_of_a_partial_design(structure, seed):
    outlook = outlook_for(structure, seed)
    chain = outlook.chain
    for chosen in itertools.product(*(range(len(stage.items)) for stage in chain.stages)):
        extras = [stage.items[j].extra for stage, j in zip(chain.stages, chosen, strict=True)]
        spare, spread = tuple(map(sum, zip(*extras, strict=True))), {0: 1}  # it only just fits
        if all(map(le, spare, chain.spare)):
            down = unavailability_of(chain, chosen)
            for k, j in enumerate(chosen):
                assert fmpq(*outlook.bound(k, spread, spare)) <= down
                spread = chain.after(chain.stages[k], spread, outlook.rounded[k][j])
                spare = tuple(map(sub, spare, extras[k]))
            assert fmpq(*outlook.bound(len(chosen), spread, spare)) <= down


def test_the_outlook_of_one_stage_is_the_best_item_that_its_ticks_afford():
    """Each type needs one unit of one resource, so the weighted use is above that of the least of each."""
    types = [HALF | {"a": 1, "b": 0}, HALF | {"a": 0, "b": 1}]
    data = instance({"component": types, "count": [1, 5]}, limits={"a": 3, "b": 1}, demand=1)
    outlook = Outlook(chain_for(data), [1, 1], 1, 5)
    assert outlook.length == 3
    assert outlook.bound(0, {0: 1}, (0, 0)) is None
    assert [fmpq(*outlook.bound(0, {0: 1}, (a, 1))) for a in range(4)] == [fmpq(1, 2**n) for n in (1, 2, 3, 3)]
    coarse = Outlook(chain_for(data), [1, 1], 2, 5)
    assert [fmpq(*coarse.bound(0, {0: 1}, (a, 1))) for a in range(4)] == [fmpq(1, 2**n) for n in (2, 2, 3, 3)]


@pytest.mark.parametrize(("structure", "seed"), CASES)
def test_the_tree_has_a_leaf_with_the_figures_of_each_choice(structure, seed):
    outlook = outlook_for(structure, seed)
    chain, capacities = outlook.chain, outlook.chain.model.capacities
    walk = FlowWalk(outlook, capacities)
    leaves = leaves_below(walk, walk.root)
    figures = {(unavailability_of(chain, leaf.chosen), tuple(map(sub, capacities, leaf.spare))) for leaf in leaves}
    assert figures == set(choices_of(chain))


@pytest.mark.parametrize(
    ("structure", "last", "count"),
    [
        ("parallel(S1, S2, S3)", HALF, 4),
        ("parallel(S1, S2, S3)", HALF | {"a": 2}, 6),
        ("parallel(S1, S2, S3)", HALF | {"capacity": 2}, 6),
        ("parallel(series(S1, S2), S3)", HALF, 8),
    ],
)
def test_only_stages_that_are_alike_are_walked_in_one_order(structure, last, count):
    rows = [one(part, count=[1, 2]) for part in (HALF, HALF, last)]
    chain = chain_for(instance(*rows, limits={"a": 9, "b": 9}, demand=3, structure=structure), order=[0, 1, 2])
    walk = FlowWalk(Outlook(chain, [1, 1], 1, 1), (9, 9))
    assert len(leaves_below(walk, walk.root)) == count


def proves(prover, step, capacities, bound):
    try:
        prover.prove([["flow", *step]], capacities, bound)
    except Rejected as rejection:
        if "may beat the bound" not in str(rejection):
            raise
        return False
    return True


@pytest.mark.parametrize(("structure", "seed"), CASES)
def test_within_any_capacities_the_optimum_is_proved_and_not_a_hair_more(structure, seed):
    (data, designs), rng = drawn(structure, seed), random.Random(seed)
    size, front = len(data["subsystem"]), unbeaten(designs.values())
    prover = FlowProver(in_whole_units(data), {"order": rng.sample(range(size), size)})
    for down, use in rng.sample(front, min(len(front), 3)):
        step = [[rng.randint(0, 3), rng.randint(0, 3)], rng.choice([1, 2, 5]), rng.choice([1, 3, 40])]
        assert proves(prover, [*step, float(down) + 1e-9], use, down)
        assert not proves(prover, [*step, float(down) + 1e-9], use, down + HAIR)
        assert not proves(prover, [*step, 2], use, None)
        for less in ((use[0] - 1, use[1]), (use[0], use[1] - 1)):
            fits = any(all(map(le, own.use, less)) for own in designs.values())
            assert proves(prover, [*step, 2], less, None) != fits


def halves(demand=1, **space):
    """n parts use n of each resource, and all are down with the chance 2^-n."""
    model = in_whole_units(instance(one(HALF), limits={"a": 3, "b": 3}, demand=demand))
    return FlowProver(model, {"order": [0]} | space)


def test_a_design_that_never_meets_the_demand_is_still_a_design():
    assert proves(halves(demand=9), [[1, 1], 1, 1, 2], (3, 3), fmpq(1))
    assert not proves(halves(demand=9), [[1, 1], 1, 1, 2], (3, 3), None)


def test_tables_that_were_drawn_for_a_lower_cutoff_are_not_used_again():
    prover = halves()
    assert proves(prover, [[1, 1], 1, 8, 0.125], (3, 3), fmpq(1, 8))
    assert not proves(prover, [[1, 1], 1, 8, 0.25], (3, 3), fmpq(1, 4))


def test_leaves_are_counted_over_all_steps():
    """One place leaves the root and two of the three designs open. A cutoff of 1/8 leaves no item at all."""
    prover, counts = halves(), []
    for places, cutoff in ((1, 2), (3, 2), (3, 0.125)):
        prover.prove([["flow", [1, 1], 1, places, cutoff]], (3, 3), fmpq(1, 8))
        counts.append(prover.leaves)
    assert (counts, prover.pieces) == ([3, 4, 5], 0)


STEP = ["flow", [0, 1], 1, 1, 0.125]


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        *((steps, "tree must be") for steps in ([], [STEP, STEP])),
        *(([step], r"tree\[0\] must be") for step in (STEP[:4], [*STEP, 1])),
        ([["cut", *STEP[1:]]], "of the kind"),
        *(([["flow", weights, 1, 1, 2]], "weight") for weights in ([1], [1, 1, 1], [1, -1])),
        ([["flow", [1, 1], 0, 1, 2]], "the tick"),
        ([["flow", [1, 1], 1, 0, 2]], "places"),
        ([[*STEP[:4], 0.12499999999999]], "above the step's cutoff"),
    ],
)
def test_a_step_that_the_lemmas_do_not_cover_is_refused(steps, words):
    halves().prove([STEP], (3, 3), fmpq(1, 8))
    with pytest.raises((InputError, Rejected), match=words):
        halves().prove(steps, (3, 3), fmpq(1, 8))


def test_a_claim_beyond_the_limits_to_which_items_were_listed_is_refused():
    with pytest.raises(Rejected, match="beyond the instance's limits"):
        halves().prove([STEP], (4, 3), fmpq(1, 8))


@pytest.mark.parametrize(
    "space",
    [{"order": order} for order in ([0], [0, 0], [0, 2], [-1, 0])]
    + [{"listed": listed} for listed in ([0], [0, -1], [0, 0.5])],
)
def test_a_space_names_each_subsystem_once_and_lists_no_less_than_nothing(space):
    with pytest.raises((InputError, Rejected), match=next(iter(space))):
        chain_for(instance(one(HALF), one(HALF), limits={"a": 3, "b": 3}, demand=1), **space)
