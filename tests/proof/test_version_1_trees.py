"""Certificates of version 1 whose tree, tables or multipliers have a single fault."""

import math
import random
import re

import pytest

from arap_verify.proof.version_1.system import System
from arap_verify.proof.version_1.tables import Bounds, Multipliers, Table
from arap_verify.proof.version_1.tree import Tally, Tree
from tests.proof.version_1 import (
    FLOORS,
    PLAIN,
    bounded,
    infeasible,
    instance,
    loss,
    network,
    repairable,
    verdict,
)


def test_shares_of_tables_are_scaled_to_sum_to_one():
    for shares in ([[0, 3]], [[0, 1], [0, 1], [0, 1]]):
        multipliers = [PLAIN | {"tables": shares}]
        assert "does not reach" in verdict(bounded(instance(repairable()), 2, 0.25, 0.24, multipliers=multipliers))
        assert verdict(bounded(instance(repairable()), 2, 0.25, 0.1249, multipliers=multipliers)) == "valid"


@pytest.mark.parametrize("key", ["weight", "volume"])
def test_a_price_is_paid_on_the_whole_limit(key):
    """Three components fit. The price lifts their term, and must be taken off again on the limit."""
    data = instance(repairable(**{key: 1}), **{key: 9})
    for price in (0.001, 0.01, 0.1):
        assert "does not reach" in verdict(bounded(data, 2, 0.25, 0.126, multipliers=[PLAIN | {key: price}]))
    binding = instance(repairable(**{key: 1}), **{key: {"weight": 3.3, "volume": 4}[key]})
    assert verdict(bounded(binding, 2, 0.25, 0.249, multipliers=[PLAIN | {key: 0.06}])) == "valid"


def test_the_price_of_cost_is_paid_on_the_whole_budget_by_each_table():
    tables = [{"price": 0.1, "floors": [[0, 1, *(floor + 0.2 * n for n, floor in enumerate(FLOORS[2:], 1))]]}]
    for shares in ([[0, 1]], [[0, 2], [0, 5]]):
        keys = {"tables": tables, "multipliers": [PLAIN | {"tables": shares}]}
        assert verdict(bounded(instance(repairable(), cost=4), 2, 0.25, 0.2499, **keys)) == "valid"
        assert "does not reach" in verdict(bounded(instance(repairable(), cost=6), 2, 0.25, 0.126, **keys))


def tallied(count, above, of_low, of_high, bound, tree=(("bound", 0),)):
    multipliers = [PLAIN | {"tallies": [[0, of_low, of_high]]}]
    tallies = [{"above": above, "units": [[0, 1]]}]
    data, n = instance(repairable(count=count)), count[0]
    return verdict(bounded(data, n, 0.5**n, bound, tree=tree, multipliers=multipliers, tallies=tallies))


@pytest.mark.parametrize(("count", "above"), [([1, 3], 1), ([1, 3], 2), ([1, 3], 3), ([2, 3], 1), ([1, 2], 2)])
@pytest.mark.parametrize(("of_low", "of_high"), [(0, 0.1), (0.1, 0), (0.1, 0.1), (0, 2), (2, 0)])
def test_no_price_of_a_tally_lifts_the_bound_past_the_optimum(count, above, of_low, of_high):
    for tree in ([["bound", 0]], [["tally", 0, 0], ["bound", 0], ["bound", 0]]):
        assert "does not reach" in tallied(count, above, of_low, of_high, 0.5 ** count[1] * 1.001, tree)


def test_a_split_on_a_tally_confines_each_half():
    """Only two components fit: the half where the tally is 0 is bounded by pricing the third, and so is the other."""
    multipliers = [PLAIN | {"tallies": [[0, 0, 1]]}, PLAIN | {"tallies": [[0, 1, 0]], "volume": 0.1}]
    keys = {"multipliers": multipliers, "tallies": [{"above": 2, "units": [[0, 1]]}]}
    tree = [["tally", 0, 0], ["bound", 0], ["bound", 1]]
    assert verdict(bounded(instance(repairable(volume=1), volume=4), 2, 0.25, 0.2499, tree=tree, **keys)) == "valid"
    assert "does not reach" in verdict(
        bounded(instance(repairable(volume=1), volume=9), 2, 0.25, 0.126, tree=tree, **keys)
    )
    for unit in (0, -1):
        keys["tallies"] = [{"above": 2, "units": [[0, unit]]}]
        assert "whole number" in verdict(bounded(instance(repairable()), 2, 0.25, 0.1, **keys))


def test_a_split_on_a_count_leaves_out_no_count():
    data = instance(repairable(), cost=4)
    for at, said in ((2, "valid"), (1, "not shown to break"), (3, "outside the range"), (0, "outside the range")):
        assert said in verdict(bounded(data, 1, 0.5, 0.2499, tree=[["count", 0, at], ["bound", 0], ["empty"]]))
    assert "does not reach" in verdict(bounded(data, 1, 0.5, 0.26, tree=[["count", 0, 2], ["bound", 0], ["empty"]]))
    assert "still open" in verdict(bounded(data, 1, 0.5, 0.49, tree=[["count", 0, 1], ["bound", 0]]))
    assert "goes on" in verdict(infeasible(instance(repairable(), cost=1), [["empty"], ["empty"]]))


def test_a_subsystem_gets_its_counts_back_after_its_split():
    """The second half of A's split must again allow B one component."""
    data = instance(repairable(count=[1, 2], a=0, b=0), repairable("B"), cost=1)
    tree = [["count", 0, 1], ["count", 1, 1], ["empty"], ["empty"], ["count", 1, 1], ["empty"], ["empty"]]
    assert verdict(infeasible(data, tree)) == "valid"


@pytest.mark.parametrize(("kind", "dear"), [("failure_rate", 0), ("repair_rate", 1)])
def test_a_split_on_a_rate_leaves_out_no_rate(kind, dear):
    """The dear half is over budget, and the cheap half's best is at the split."""
    part, at = repairable(count=[1, 1], **{kind: [0.25, 4]}), (0.5, 2)[dear]
    leaves = [["empty"], ["bound", 0]][:: 1 - 2 * dear]

    def document(floor, cost=2.9, at=at):
        tables = [{"price": 0, "floors": [[2 - dear, 1, loss(floor)]]}]
        return bounded(instance(part, cost=cost), 1, 0.5, floor - 1e-6, tree=[[kind, 0, at], *leaves], tables=tables)

    assert verdict(document(1 / 3)) == "valid"
    assert "not shown to hold" in verdict(document(0.334))
    assert "not shown to break" in verdict(document(1 / 3, cost=3))
    for outside in (0.25, 4, 0.1, 5):
        assert "outside the range" in verdict(document(1 / 3, at=outside))
    assert "unknown kind" in verdict(document(1 / 3) | {"tree": [["rate", 0, at], *leaves]})


def test_a_floor_stands_for_one_count_and_is_stated_once():
    data = instance(repairable())
    assert "not shown to hold" in verdict(
        bounded(data, 2, 0.25, 0.2, tables=[{"price": 0, "floors": [[0, 2, *FLOORS[2:]], [0, 1, 0.6]]}])
    )
    assert "twice" in verdict(bounded(data, 2, 0.25, 0.1, tables=[{"price": 0, "floors": [FLOORS, FLOORS]}]))


def test_a_table_with_paths_needs_a_true_order_and_reference():
    assert verdict(network(0.62499)) == "valid"
    assert "does not reach" in verdict(network(0.625 - 1e-14))
    assert "not shown to hold" in verdict(network(0.625 - 1e-14, rise=1e-9))
    for order in ([0, 1, -1], [0, 1, 3]):
        assert "whole number" in verdict(network(0.1, order=order))
    for keys in ({"order": [0, 1, 1]}, {"reference": [0.5, 1, 0.5]}, {"reference": [0.5, 0.5, 1.5]}):
        assert "bad order or reference" in verdict(network(0.1, **keys))
    assert "not above 0" in verdict(network(0.1, reference=[0.5, -0.5, 0.5]))


@pytest.mark.parametrize("leaf", [["bound"], ["bound", 0, 0], ["bound", -1], ["bound", 1], ["empty", 0]])
def test_a_leaf_has_one_shape(leaf):
    assert "must be" in verdict(bounded(instance(repairable(), cost=2), 1, 0.5, 0, tree=[leaf]))


@pytest.mark.parametrize("half", [0, 1])
@pytest.mark.parametrize("kind", ["failure_rate", "repair_rate"])
def test_each_half_of_a_split_on_a_rate_keeps_every_count(half, kind):
    """The other half's floors are true. This one lacks a floor for one count or the other."""
    data, tree = instance(repairable(count=[1, 2], **{kind: [0.5, 2]})), [[kind, 0, 1], ["bound", 0], ["bound", 0]]
    for rows, said in (
        ([[1 + half, 1, 0.1, 0.1]], "valid"),
        ([[1 + half, 1, 0.1]], "no floor"),
        ([[1 + half, 2, 0.1]], "no floor"),
    ):
        tables = [{"price": 0, "floors": [[2 - half, 1, 0.1, 0.1], *rows]}]
        assert said in verdict(bounded(data, 1, 0.5, 0.09, tree=tree, tables=tables))


def test_a_tally_counts_in_its_units():
    """With every count above 1 the tally is 5, so a price on its low end of 5 adds nothing."""
    tree = [["tally", 0, 4], ["bound", 1], ["bound", 0]]
    multipliers = [PLAIN | {"tallies": [[0, 0.1, 0]]}, PLAIN | {"tallies": [[0, 0, 1]]}]
    keys = {"tree": tree, "multipliers": multipliers, "tallies": [{"above": 1, "units": [[0, 5]]}]}
    assert verdict(bounded(instance(repairable(count=[2, 3])), 2, 0.25, 0.1249, **keys)) == "valid"
    assert "does not reach" in verdict(bounded(instance(repairable(count=[2, 3])), 2, 0.25, 0.126, **keys))


@pytest.mark.parametrize(
    "keys",
    [
        *({"multipliers": [PLAIN | {"tables": shares}]} for shares in ([], [[0]], [[0, 1, 1]], [[-1, 1]], [[1, 1]])),
        *({"multipliers": [PLAIN | {"tallies": [entry]}]} for entry in ([0, 0], [0] * 4, [-1, 0, 0], [1, 0, 0])),
        *({"multipliers": [PLAIN | {"tallies": [entry]}]} for entry in ([0, -1, 0], [0, 0, -1])),
        *({"tallies": [{"above": 1, "units": units}]} for units in ([], [[0]], [[0, 1, 1]], [[-1, 1]], [[1, 1]])),
        {"tallies": [{"above": 0, "units": [[0, 1]]}]},
        *({"tables": [{"price": 0, "floors": [FLOORS, row]}]} for row in ([1, 1], [-1, 1, 0], [1, 0, 0])),
        *(
            {"tree": [split, ["bound", 0], ["bound", 0]]}
            for split in ([], ["count", 0], ["count", -1, 1], ["count", 1, 1])
        ),
        {"tree": []},
        {"tree": [["count", 0, 1, 1], ["bound", 0], ["bound", 0]]},
        {"tables": [{"price": -1, "floors": [FLOORS]}]},
        *({"multipliers": [PLAIN | {key: -1}]} for key in ("weight", "volume")),
        {"multipliers": [PLAIN | {"tables": [[0, 2], [0, -1]]}]},
        *({"instance": instance(part)} for part in (5, repairable(count=[1]), repairable(count=[1, 3, 3]))),
        *({"instance": instance(repairable(repair_rate=ends))} for ends in ([1], [1, 1, 1])),
        {"instance": instance(repairable(), paths=[[["A"]]])},
    ],
)
def test_each_list_and_index_is_checked(keys):
    document = bounded(instance(repairable()), 2, 0.25, 0.1, tallies=[{"above": 1, "units": [[0, 1]]}])
    assert verdict(document) == "valid"
    assert re.search("must be|is negative|not above 0|unknown name", verdict(document | keys))


def random_tree(rng, cells, tally, depth):
    """The nodes in preorder, and for each leaf its ranges of counts and of the tally."""
    ranges = [*cells, tally]
    open_ = [i for i, (low, high) in enumerate(ranges) if low < high]
    if depth == 0 or not open_:
        return [["bound", rng.randrange(2)]], [ranges]
    low, high = ranges[i := rng.choice(open_)]
    at = rng.randrange(low, high)
    nodes, leaves = [["count", i, at] if i < len(cells) else ["tally", 0, at]], []
    for half in ((low, at), (at + 1, high)):
        *own, span = [*ranges[:i], half, *ranges[i + 1 :]]
        more = random_tree(rng, own, span, depth - 1)
        nodes, leaves = nodes + more[0], leaves + more[1]
    return nodes, leaves


@pytest.mark.usefixtures("precise")
@pytest.mark.parametrize("seed", range(3))
def test_each_leaf_has_the_bound_of_lemma_5_whatever_came_before_it(seed):
    counts, units = [(1, 3), (2, 2), (1, 2), (2, 3), (1, 2)], {0: 2, 1: 1, 3: 3}
    system = System(
        instance(*(repairable(str(i), count=list(own), weight=i, volume=4 - i) for i, own in enumerate(counts)))
    )
    tallies = [Tally(1, units)]
    tree = Tree(system, tallies)
    rows = [[i, *FLOORS[1:]] for i in range(5)]
    tables = [Table(system, tree.regions, {"price": 0.001, "floors": rows}, "a table")]
    prices = [(0.01, 0.02, 0.3, 0.1), (0.03, 0, 0, 0.2)]
    entries = [PLAIN | {"weight": w, "volume": v, "tallies": [[0, *ends]]} for w, v, *ends in prices]
    multipliers, bounds = (
        [Multipliers(tables, tallies, entry, "multipliers") for entry in entries],
        Bounds(system, tree, tallies),
    )
    nodes, leaves = random_tree(random.Random(seed), counts, (0, 6), 5)
    for (_, node), (*cells, span) in zip(tree.leaves(nodes), leaves, strict=True):
        w, v, of_low, of_high = prices[node[1]]
        expected = -100 * (0.001 + w + v) + of_low * span[0] - of_high * span[1]
        for i, (low, high) in enumerate(cells):
            expected += min(
                loss(0.5**n)
                + w * i * n * math.exp(n / 4)
                + v * (4 - i) * n * n
                + (of_high - of_low) * units.get(i, 0) * (n > 1)
                for n in range(low, high + 1)
            )
        assert float(bounds.at_leaf(multipliers[node[1]])) == pytest.approx(expected, abs=1e-12)
