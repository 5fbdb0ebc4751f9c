"""The step "branches" (Lemma 14): no tree closes over a winner, and a damaged one is refused."""

import itertools
import json
import math
import random
from operator import mul

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.checker import check_certificate_text
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import Rejected
from arap_verify.proof.search import branches
from arap_verify.proof.search.replay import Replay
from tests.places import DATA
from tests.proof.oracle import instance
from tests.proof.searches import EIGHTHS, HAIR, SERIES, Drawn, prover_of, prover_with, total_use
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


@pytest.mark.parametrize("seed", range(8))
def test_the_room_is_the_most_that_a_winner_could_use(seed):
    stream = random.Random(seed)
    steps = [stream.choice([0, 1, 2, 6]) for _ in range(2)]
    choices = [
        [
            (down, tuple(base + step * stream.randint(0, 3) for step in steps))
            for down in EIGHTHS[: stream.randint(1, 3)]
        ]
        for base in (1, 4, 2)
    ]
    space = prover_with("series(S1, S2, S3)", choices).space
    uses = list(zip(*map(total_use, itertools.product(*space.items)), strict=True))
    gaps = [math.gcd(*(use - own[0] for use in own)) for own in uses]
    for capacities in ((k, 25 - k) for k in range(7, 19)):
        replay = Replay(space, capacities, fmpq(1, 2))
        loss, *room = branches._root(replay.node, replay.objective, [2, 0, 1]).room
        assert loss == replay.objective.needed - 1
        for most, capacity, own, gap in zip(room, capacities, uses, gaps, strict=True):
            congruent = [use for use in range(-9, capacity + 1) if gap and (use - own[0]) % gap == 0]
            assert most == max(congruent, default=min(capacity, own[0]))


@pytest.mark.parametrize("seed", range(8))
def test_each_cut_keeps_just_the_points_of_designs_within_the_weighted_room(seed):
    stream = random.Random(seed)
    for _ in range(10):
        lists = [[(*stream.choices(range(-1, 4), k=2), k) for k in range(stream.randint(1, 3))] for _ in range(3)]
        room = stream.choices(range(6), k=2)
        branch = branches._Branch(list(lists), range(3), room)
        while branch and stream.random() < 0.9:
            factors = stream.choices(range(3), k=2)
            within = [
                points
                for points in itertools.product(*branch.points)
                if sum(sum(map(mul, factors, point)) for point in points) <= sum(map(mul, factors, room))
            ]
            branch = branches._cut(branch, factors, Effort())
            assert list(map(set, branch.points if branch else [])) == list(map(set, zip(*within, strict=True)))


@pytest.mark.parametrize("structure", SERIES)
def test_a_leaf_with_one_design_closes_only_if_that_breaks_a_limit_or_does_not_win(structure):
    for seed in range(4):
        case = Drawn(structure, seed, EIGHTHS, most_items=1)
        ((down, use, _),) = case.designs
        for less, bound in itertools.product(((0, 0), (1, 0), (0, 1)), (down, down + HAIR, None)):
            replay = Replay(case.space, (use[0] - less[0], use[1] - less[1]), bound)
            try:
                branches.branches_step(replay, [3, 1, 0, 2], [0, 0], [0, 0, 0], [-1])
            except Rejected:
                assert not replay.node.closed
            assert replay.node.closed == (any(less) or bound == down)


def test_a_room_that_the_settled_blocks_overfill_closes_no_leaf_while_another_block_may_use_less_than_0():
    prover = prover_with("series(S1, S2)", [[(fmpq(1, 2), (3, 0))], [(fmpq(1, 2), (-1, 0)), (fmpq(1, 4), (0, 0))]])
    with pytest.raises(Rejected, match="not closed"):
        branches.branches_step(Replay(prover.space, (2, 0), None), [0, 1], [0, 0], [0, 0, 0], [-1])
