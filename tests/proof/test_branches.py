"""The step "branches" (Lemma 14): no tree closes over a winner, and a damaged one is refused."""

import json
import random

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.checker import check_certificate_text
from arap_verify.proof.reading import Rejected
from tests.places import DATA
from tests.proof.oracle import instance
from tests.proof.searches import HAIR, prover_of
from tests.small_catalogues import exact_optimum, small_catalogue

pytestmark = pytest.mark.usefixtures("precise")
UNIT = 10**13  # of a limit from 10 to 99


def objection(prover, order, prices, weights, splits, bound):
    try:
        prover.prove([["branches", order, prices, weights, splits], ["end"]], prover.space.model.capacities, bound)
    except Rejected as rejection:
        return str(rejection)
    return ""


def complete_tree(stream, lists, alike):
    """Random cuts and splits, down to single designs. ``lists`` has the uses of each block's items."""
    weights = [stream.choice([0, 1, 3, 50]) for _ in range(1 + len(lists[0][0]))]
    if not (open_blocks := [block for block, own in enumerate(lists) if len(own) > 1]):
        return weights, [-1]
    first = middle = last = stream.choice(open_blocks)
    while first and alike[first - 1] == alike[middle] and lists[first - 1] == lists[middle]:
        first -= 1
    while last + 1 < len(lists) and alike[last + 1] == alike[middle] and lists[last + 1] == lists[middle]:
        last += 1
    one, other = stream.sample(lists[middle], 2)
    resource = stream.choice([k for k in range(len(one)) if one[k] != other[k]])
    low = high = one[resource]
    if stream.random() < 0.5:  # all on its side of the other
        low, high = (0, other[resource] - 1) if low < other[resource] else (other[resource] + 1, 10**16)
    inside = [use for use in lists[middle] if low <= use[resource] <= high]
    splits = [resource, low, high, first, middle, last]
    for start, end, kept in ((first, middle, inside), (middle, last, [u for u in lists[middle] if u not in inside])):
        # Only blocks that every split has treated alike are sure to have equal lists after the cuts.
        marks = [(mark, start <= block <= end) for block, mark in enumerate(alike)]
        more = complete_tree(stream, lists[:start] + [kept] * (end + 1 - start) + lists[end + 1 :], marks)
        weights, splits = weights + more[0], splits + more[1]
    return weights, splits


@pytest.mark.parametrize("structure", ["series", "one spare"])
@pytest.mark.parametrize("seed", range(12))
def test_a_complete_tree_proves_the_optimum_and_not_a_hair_more(structure, seed):
    data, stream = small_catalogue(structure, seed), random.Random(seed)
    prover, optimum = prover_of(data), exact_optimum(data)
    space = prover.space
    if not all(space.items):
        assert optimum is None
        return
    kinds = [str([block in space.matters, [(i.down, i.use) for i in own]]) for block, own in enumerate(space.items)]
    order, prices = sorted(range(5), key=kinds.__getitem__), [stream.choice([0.01, 0.3]) for _ in data["limits"]]
    tree = complete_tree(stream, [[item.use for item in space.items[k]] for k in order], [kinds[k] for k in order])
    assert objection(prover, order, prices, *tree, optimum) == ""
    if optimum is not None:
        assert "not closed" in objection(prover, order, prices, *tree, optimum + HAIR)
        assert "not closed" in objection(prover, order, prices, *tree, None)


def pair(second_reliability=0.9, limit=30, **settings):
    """Each of two subsystems has one or two components that use 10."""
    rows = [{"component": [{"reliability": r, "a": 10}], "count": [1, 2]} for r in (0.9, second_reliability)]
    return prover_of(instance(*rows, limits={"a": limit}, **settings))


ONE_AND_TWO = 1 - fmpq(9, 10) * fmpq(99, 100)
# The first side has both blocks small. The second has the last block large, and a cut then settles the first.
BY_COUNT = [0, 0, 0, 0, 0, 1], [0, 0, 10 * UNIT, 0, 1, 1, -1, -1]


def test_every_leaf_is_counted():
    prover = pair()
    objection(prover, [0, 1], [1], *BY_COUNT, ONE_AND_TWO)
    assert prover.leaves == 2


def test_a_split_orders_blocks_only_if_they_are_alike():
    assert objection(pair(), [0, 1], [1], *BY_COUNT, ONE_AND_TWO) == ""
    # It would otherwise hide the design that doubles the first, which is the better here.
    assert "alike" in objection(pair(0.99), [0, 1], [1], *BY_COUNT, fmpq(1, 10))
    assert "alike" in objection(pair(structure="series(S1)"), [0, 1], [1], *BY_COUNT, fmpq(1, 10))


def test_a_limit_is_lowered_only_to_a_use_that_designs_can_have():
    cut = [0, 1], [0.335], [1, 1], [-1]
    assert objection(pair(limit=39), *cut, fmpq(108, 1000)) == ""
    assert "not closed" in objection(pair(limit=39), *cut, fmpq(110, 1000))
    assert "not closed" in objection(pair(limit=40), *cut, fmpq(2, 100))


def test_a_limit_that_every_design_uses_alike_is_lowered_to_that_use():
    """A search that had more items, and lowered the limit by their step, may count on it."""
    rows = [
        {"component": [{"reliability": 0.9, "a": 10, "b": 1}, {"reliability": 0.8, "a": 10, "b": 0}], "count": [1, 1]}
    ]
    prover = prover_of(instance(*rows, limits={"a": 15, "b": 1}))
    assert objection(prover, [0], [1, 0], [1, 1, 0], [-1], fmpq(99, 1000)) == ""
    assert "not closed" in objection(prover, [0], [1, 0], [1, 1, 0], [-1], fmpq(101, 1000))


@pytest.mark.parametrize(
    ("weights", "splits", "said"),
    [
        (BY_COUNT[0][:-2], BY_COUNT[1][:-1], "still open"),
        (BY_COUNT[0][:-1], BY_COUNT[1], "still open"),
        (BY_COUNT[0], [*BY_COUNT[1], -1], "yet go on"),
        ([*BY_COUNT[0], 0], BY_COUNT[1], "yet go on"),
        ([0, 0], [-1], "not closed"),
        *((BY_COUNT[0], [0, 0, 1, *places, -1, -1], "no blocks") for places in ((-1, 0, 0), (1, 0, 1), (0, 1, 0))),
        (BY_COUNT[0], [0, 0, 1, 0, 1, 2, -1, -1], "no blocks"),
        *((BY_COUNT[0], [resource, *BY_COUNT[1][1:]], "no blocks") for resource in (-2, 1)),
    ],
)
def test_a_tree_of_the_wrong_shape_is_rejected(weights, splits, said):
    assert said in objection(pair(), [0, 1], [1], weights, splits, ONE_AND_TWO)


@pytest.mark.parametrize("weight", [-1, 0.5, True, "1", 10**31])
def test_a_weight_must_be_a_whole_number_of_0_or_more(weight):
    with pytest.raises(InputError, match="weights of the branches"):
        objection(pair(), [0, 1], [1], [1, weight], [-1], ONE_AND_TWO)


def test_it_needs_every_block_once_in_a_series_with_no_free_rate():
    assert "each block once" in objection(pair(), [0, 0], [1], *BY_COUNT, ONE_AND_TWO)
    assert "series" in objection(pair(structure="parallel(S1, S2)"), [0, 1], [1], *BY_COUNT, fmpq(1, 100))
    assert "free rates" in objection(pair([0.8, 0.9]), [0, 1], [1], *BY_COUNT, ONE_AND_TWO)


@pytest.mark.parametrize("name", ["branches", "nest"])
def test_version_2_has_no_such_steps(name):
    document = json.loads((DATA / "stored" / f"v3-{name}.cert.json").read_text(encoding="utf-8"))
    with pytest.raises(InputError, match=f"unknown kind .{name}"):
        check_certificate_text(json.dumps(document | {"version": 2}))
