"""The step "walk" (Lemma N2): no floor is above a design that it stands for, and no winner is passed."""

import itertools
from functools import cache
from operator import mul, sub

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.diagram import DOWN, ROOT, UP
from arap_verify.proof.reading import Rejected
from arap_verify.proof.search import walk as walks
from tests.proof.oracle import instance, one
from tests.proof.searches import BRIDGED, EIGHTHS, END, HAIR, NETWORKS, SERIES, Drawn, prover_of, prover_with

pytestmark = pytest.mark.usefixtures("precise")
# In the second, two remainders have the same answer if the next block is up.
STRUCTURES = [BRIDGED, "parallel(series(S1, S2), series(S1, S3), S2, S4)", *NETWORKS, SERIES[1]]


def walk_of(case, bits):
    weights, grain = [case.rng.randint(0, 3) for _ in range(2)], case.rng.randint(1, 3)
    return walks.Walk(case.replay(None).node, case.space.diagram, case.space.model.order, weights, grain, bits)


def prefixes(walk):
    """All that can be afforded, whatever their floors."""
    found = [walk.root]
    for prefix in found:
        if prefix.depth < len(walk.order):
            found += walk.extended(prefix, 2 * 4**walk.bits)
    return found


def exact_floors(case, walk):
    """The lemma's F in fractions, and the grains in some uses."""
    questions = {own: rest for own, *rest in ((own, i, up, down) for i, own, up, down in case.space.diagram.questions)}
    least = [list(map(min, zip(*(item.use for item in own), strict=True))) for own in case.space.items]

    def grains_of(uses):
        return sum(map(mul, walk.weights, uses)) // walk.grain

    @cache
    def floor(remainder, grains):
        if remainder in (UP, DOWN):
            return fmpq(remainder == DOWN)
        block, up, down = questions[remainder]
        lefts = [(item.down, grains - grains_of(map(sub, item.use, least[block]))) for item in case.space.items[block]]
        return min([(1 - q) * floor(up, left) + q * floor(down, left) for q, left in lefts if left >= 0], default=1)

    return floor, grains_of


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("seed", range(3))
def test_where_nothing_is_rounded_the_floors_are_those_of_the_lemma(structure, seed):
    case = Drawn(structure, seed, [*EIGHTHS, fmpq(1)])
    walk = walk_of(case, 50)
    floor, grains_of = exact_floors(case, walk)
    assert len(walk.floors[ROOT]) == 1 + grains_of(walk.root.spare)
    for remainder, row in walk.floors.items():
        assert row == [floor(remainder, grains) * 2**50 for grains in range(len(walk.floors[ROOT]))]
    for prefix in prefixes(walk):
        terms = [chance * floor(own, grains_of(prefix.spare)) for own, chance in prefix.reach.items()]
        assert prefix.floor == sum(terms) * 2**50
        assert sum(prefix.reach.values()) == 2**50
        if prefix.depth == 4:
            assert prefix.floor == walk.exact_unavailability(prefix) * 4**50


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize(("up_bits", "bits"), [(1, 1), (2, 5), (4, 4), (8, 9)])
def test_with_few_bits_no_floor_is_above_a_completion(structure, up_bits, bits, monkeypatch):
    monkeypatch.setattr(walks, "UP_BITS", up_bits)
    case = Drawn(structure, bits)
    walk = walk_of(case, bits)
    floors = {tuple(item.origin for item in prefix.items()): prefix.floor for prefix in prefixes(walk)}
    assert sum(len(chosen) == 4 for chosen in floors) == len(case.designs)
    for down, _, items in case.designs:
        chosen = tuple(items[block].origin for block in walk.order)
        assert all(floors[chosen[:depth]] <= down * 4**bits for depth in range(5))


def test_a_prefix_is_turned_back_exactly_where_its_floor_reaches_the_bound():
    walk = walk_of(Drawn(BRIDGED, 0, EIGHTHS), 48)
    for prefix in walk.extended(walk.root, 4**48):
        floor = fmpq(prefix.floor, 4**48)
        assert prefix not in walk.extended(walk.root, walk.threshold(floor))
        assert prefix in walk.extended(walk.root, walk.threshold(floor + HAIR))


def objection(prover, step, capacities, bound):
    try:
        prover.prove([["walk", *step], END], capacities, bound)
    except (Rejected, InputError) as error:
        return str(error)
    return ""


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize("chances", [EIGHTHS, [fmpq(1, 3), fmpq(1, 7), fmpq(1, 10**20), fmpq(1, 7) + HAIR]])
def test_a_walk_proves_the_optimum_and_not_a_hair_more(structure, chances):
    for seed in range(4):
        case = Drawn(structure, seed, chances)
        weights, grain = [case.rng.randint(0, 3) for _ in range(2)], case.rng.randint(1, 3)
        step = [list(case.space.model.order), weights, grain, case.rng.choice([48, 200])]
        assert objection(case.prover, step, case.capacities, case.optimum) == ""
        assert "beats the bound" in objection(case.prover, step, case.capacities, case.optimum + HAIR**3)


def test_the_order_must_be_one_in_which_every_question_comes_before_its_answers():
    for structure in ("series(S1, S2, S4)", "parallel(S1, S2, S4)"):
        case = Drawn(structure, 0, EIGHTHS)
        for order in itertools.permutations(range(4)):
            said = objection(case.prover, [list(order), [1, 1], 1, 48], case.capacities, case.optimum)
            is_right = [block for block in order if block != 2] == [0, 1, 3]
            assert said == ("" if is_right else "a walk's order is not that of the decision diagram")


def test_a_leaf_is_a_prefix_that_is_turned_back_or_a_design_that_ties():
    """Of the four designs, one can't be afforded, one is far worse than the bound, and two tie with it."""
    choices = [(fmpq(1, 3), (1, 0)), (fmpq(2, 3), (0, 0))]
    prover = prover_with("parallel(S1, S2)", [choices] * 2)
    assert objection(prover, [[0, 1], [1, 0], 1, 48], (1, 0), fmpq(2, 9)) == ""
    assert prover.leaves == 4


@pytest.mark.parametrize(
    ("step", "said"),
    [
        ([[0, 0], [1, 1], 1, 48], "each block once"),
        ([[0, 1], [1, -1], 1, 48], "a weight"),
        ([[0, 1], [1], 1, 48], "list of 2"),
        ([[0, 1], [1, 1], 0, 48], "the grain"),
        ([[0, 1], [1, 1], 1, 47], "from 48"),
        ([[0, 1], [10**7, 1], 1, 48], "too many floors"),
    ],
)
def test_a_walk_of_the_wrong_shape_is_refused(step, said):
    prover = prover_with("parallel(S1, S2)", [[(fmpq(1, 2), (1, 1))]] * 2)
    assert said in objection(prover, step, (3, 3), fmpq(1, 8))


def test_a_walk_needs_a_bound_and_no_free_rate():
    step = [[0], [0], 1, 48]
    for reliability, bound, said in ((0.9, None, "needs a bound"), ([0.5, 0.9], fmpq(1, 10**6), "free rates")):
        prover = prover_of(instance(one({"reliability": reliability, "cost": 1})))
        assert said in objection(prover, step, prover.space.model.capacities, bound)
