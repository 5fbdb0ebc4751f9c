"""The steps that need no prices (Lemmas 9 and 13) drop just the items that they may."""

import itertools

import pytest
from flint import fmpq

from arap_verify.proof.search.monotone import drop_hopeless
from arap_verify.proof.search.node import Entry, Node
from arap_verify.proof.search.replay import Replay, split_step
from tests.proof.searches import BRIDGED, HAIR, NETWORKS, SERIES, Catalogue, Drawn, items_in, prover_with

pytestmark = pytest.mark.usefixtures("precise")


@pytest.mark.parametrize("structure", SERIES + NETWORKS)
def test_the_monotone_step_keeps_exactly_the_items_that_win_with_the_others_at_their_best(structure):
    case = Catalogue(structure, 0)
    space = case.prover.space
    best = [items[0].down for items in space.items]
    for down, _, _ in case.rng.sample(case.designs, 12):
        bound = down * fmpq(1001, 1000)
        node = Node([[Entry(item, (), None) for item in own] for own in space.items], (0, 0), space.effort)
        drop_hopeless(node, space.diagram, bound)
        for k, items in enumerate(space.items):
            wins = [
                item for item in items if space.diagram.unavailability([*best[:k], item.down, *best[k + 1 :]]) < bound
            ]
            assert [entry.item for entry in node.entries[k]] == wins


@pytest.mark.parametrize("structure", [BRIDGED, *SERIES, *NETWORKS])
def test_the_monotone_step_keeps_an_item_that_wins_by_a_hair_and_drops_one_that_just_loses(structure):
    case = Drawn(structure, 0, [fmpq(1, 3), fmpq(1, 7), fmpq(2, 7), fmpq(9, 10), fmpq(1, 999)])
    lists, diagram = case.space.items, case.space.diagram
    best = [own[0].down for own in lists]
    downs = [
        [diagram.unavailability([*best[:k], item.down, *best[k + 1 :]]) for item in own] for k, own in enumerate(lists)
    ]
    for down in set(itertools.chain(*downs)):
        for bound in (down + HAIR / 10**10, down + HAIR * 10**10, down * (1 - fmpq(1, 10**10))):
            node = case.replay(None).node
            drop_hopeless(node, diagram, bound)
            wins = [
                [item for item, u in zip(*pair, strict=True) if u < bound] for pair in zip(lists, downs, strict=True)
            ]
            assert node.closed == (not all(wins))
            if bound - downs[0][0] > HAIR:  # nearer than that, balls can't tell the slopes' effect
                assert items_in(node) == wins


@pytest.mark.parametrize("down", [fmpq(1, 4), fmpq(1, 3)])
def test_the_monotone_step_closes_at_a_tie_and_not_above(down):
    space = prover_with("series(S1)", [[(down, (0, 0)), (fmpq(1, 2), (0, 0))]]).space
    for above in (0, *(fmpq(k, 2**132) for k in range(1, 40)), HAIR**3):
        node = Replay(space, (0, 0), None).node
        drop_hopeless(node, space.diagram, down + above)
        assert node.closed == (above == 0)


def affordable(lists, capacities):
    """Drop items until each that is left fits beside the least uses of the other blocks. None if a block has none."""
    while all(lists):
        least = [[min(item.use[k] for item in own) for k in (0, 1)] for own in lists]
        spare = [capacities[k] - sum(own[k] for own in least) for k in (0, 1)]
        kept = [
            [item for item in own if all(item.use[k] - low[k] <= spare[k] for k in (0, 1))]
            for own, low in zip(lists, least, strict=True)
        ]
        if kept == lists:
            return lists
        lists = kept
    return None


@pytest.mark.parametrize("seed", range(6))
def test_just_the_items_that_cannot_be_afforded_are_dropped(seed):
    space = Drawn(SERIES[0], seed).space
    for capacities in itertools.product(range(-2, 8), repeat=2):
        node = Replay(space, capacities, None).node
        node.drop_unaffordable()
        assert (None if node.closed else items_in(node)) == affordable(space.items, capacities)


@pytest.mark.parametrize("key", [0, 1, "log_down", "option"])
def test_a_split_gives_each_item_to_the_side_of_its_key(key):
    case = Drawn(SERIES[0], 1)
    for block, own in enumerate(lists := case.space.items):
        values = [getattr(item, key) if isinstance(key, str) else item.use[key] for item in own]
        for threshold in {value - less for value in values for less in (0, 1)}:
            replay = case.replay(None)
            split_step(replay, block, key, threshold)
            for node, is_first in zip((replay.node, *replay.waiting), (True, False), strict=True):
                side = [item for item, value in zip(own, values, strict=True) if (value <= threshold) == is_first]
                assert items_in(node) == [*lists[:block], side, *lists[block + 1 :]]
                assert node.closed == (not side)
