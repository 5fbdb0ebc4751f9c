"""The step "ordered" (Lemma 17) drops just the items that no choice in rising order uses."""

import itertools
import random

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.reading import Rejected
from arap_verify.proof.search.curves import segment
from arap_verify.proof.search.items import point
from arap_verify.proof.search.node import Entry, Node
from arap_verify.proof.search.replay import Replay
from arap_verify.proof.search.symmetry import are_interchangeable, keep_in_order, ordered_step
from tests.proof.oracle import instance, one
from tests.proof.searches import ONE, items_in, prover_of, prover_with

pytestmark = pytest.mark.usefixtures("precise")


@pytest.mark.parametrize("seed", range(4))
def test_the_items_that_are_kept_are_those_of_the_choices_whose_ranks_never_fall(seed):
    """Points come first, from the best. Then come the options with free rates, whichever pieces of them are left."""
    rng, effort = random.Random(seed), prover_with("series(S1)", [[]]).space.effort
    ranks = {point(fmpq(k, 4), (use,), None): k for k in (1, 2, 3) for use in (0, 1)}
    ranks |= {segment(k, (-v * ONE, 0), ((1,), (1,))): 4 + k for k in (0, 1) for v in (1, 9)}
    for _ in range(25):
        lists = [rng.sample(list(ranks), rng.randint(1, 4)) for _ in range(4)]
        blocks = sorted(rng.sample(range(4), rng.randint(2, 4)))
        node = Node([[Entry(item, (), None) for item in own] for own in lists], (9,), effort)
        keep_in_order(node, blocks)
        rising = [
            items
            for items in itertools.product(*lists)
            if all(ranks[items[a]] <= ranks[items[b]] for a, b in itertools.pairwise(blocks))
        ]
        assert node.closed == (not rising)
        if rising:
            assert list(map(set, items_in(node))) == list(map(set, zip(*rising, strict=True)))


@pytest.mark.parametrize(
    ("structure", "classes"),
    [
        ("series(S1, S2, S3, S4)", "aaaa"),
        ("series(S2, S4)", "abab"),
        ("vote(2, S1, S2, S4)", "aaba"),
        ("series(parallel(S1, S4), parallel(S3, S2))", "abba"),
    ],
)
def test_only_rising_blocks_of_one_class_may_be_ordered(structure, classes):
    """One space is asked about every list, so what it remembers of some pairs must not excuse another."""
    space = prover_with(structure, [[(fmpq(1, 2), (1, 1))]] * 4).space
    for blocks in [*itertools.product(range(4), repeat=2), *itertools.combinations(range(4), 3), range(4)] * 2:
        try:
            ordered_step(Replay(space, (9, 9), None), list(blocks))
        except Rejected:
            is_refused = True
        else:
            is_refused = False
        assert is_refused != all(a < b and classes[a] == classes[b] for a, b in itertools.pairwise(blocks))
    for blocks in ([0], [-1, 0], [3, 4]):
        with pytest.raises(InputError, match="tree"):
            ordered_step(Replay(space, (9, 9), None), blocks)


def test_only_blocks_with_free_rates_need_the_same_statement():
    for reliability, expected in ((0.9, True), ([0.5, 0.9], False)):
        rows = [
            one({"reliability": reliability, "cost": 1, "idle": k}, use={"cost": "cost + 0 * idle"}) for k in (1, 1, 2)
        ]
        space = prover_of(instance(*rows)).space
        assert are_interchangeable(space, 0, 1)
        assert are_interchangeable(space, 1, 2) == expected
