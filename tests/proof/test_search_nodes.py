"""The steps that need no prices (Lemma 9) drop just the items that can't win."""

import pytest
from flint import fmpq

from arap_verify.proof.search.monotone import drop_hopeless
from arap_verify.proof.search.node import Entry, Node
from tests.proof.searches import NETWORKS, SERIES, Catalogue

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
