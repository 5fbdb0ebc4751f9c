"""A cut's scores must leave room for every point of every segment that beats the bound."""

import math
import random
from operator import mul, sub
from types import SimpleNamespace

import pytest
from flint import arb, fmpq

from arap_verify.proof.effort import Effort
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from arap_verify.proof.search import jensen, objectives
from arap_verify.proof.search.curves import segment
from arap_verify.proof.search.items import LOG_BITS, End, log_of
from arap_verify.proof.search.node import Node
from arap_verify.proof.search.objectives import Cut, apply_cut, entry_of, unit_prices
from arap_verify.proof.search.replay import Replay, objective_for
from arap_verify.proof.search.space import Merger, Space
from tests.proof.oracle import instance, mp, number, one
from tests.proof.searches import BRIDGED, NETWORKS, SERIES, Drawn

pytestmark = pytest.mark.usefixtures("precise")
ONE = 2**LOG_BITS


def space_of(structure):
    model = Model(instance(*[one({"reliability": 0.9, "cost": 1})] * 3, structure=structure))
    return Space(Merger(model, model.order))


def shortfall(space, segments, capacity, bound, price, reference):
    """By how much, in the objective's own measure, the cut fails to close a node with one segment in each block."""
    objective = objective_for(space, bound)
    node = Node([[entry_of(objective, k, item)] for k, item in enumerate(segments)], (capacity,), Effort())
    cut = objective.cut(node, unit_prices(objective, [price], node.capacities), reference)
    return (cut.needed - sum(scores[0] for scores in cut.scores)) / objective.unit


@pytest.mark.parametrize("structure", ["series(S1, S2, S3)", "vote(2, S1, S2, S3)", "series(S1, parallel(S2, S3))"])
@pytest.mark.parametrize("width", [2**-20, 0.25, 2])
def test_a_cut_never_closes_on_a_point_of_its_segments(structure, width):
    space, rng = space_of(structure), random.Random(f"{structure}{width}")
    for _ in range(25):
        lasts = [-int(ONE * 10 ** rng.uniform(-1.5, 0.5)) for _ in range(3)]
        length, halves = int(width * ONE), [rng.randint(0, 2) for _ in range(3)]
        segments = [segment(0, (last - length, last), ((1020,), (1000,))) for last in lasts]
        point = [last - length * half // 2 for last, half in zip(lasts, halves, strict=True)]
        down = space.diagram.unavailability([log_of(v).exp() for v in point])
        bound = fmpq(*math.nextafter(float(down.upper()), 1).as_integer_ratio())
        for price in (fmpq(0), fmpq(1, 2), fmpq(1000)):
            for reference in ([fmpq(v, ONE) for v in point], [fmpq(-rng.randint(1, 40), 10) for _ in point]):
                assert shortfall(space, segments, 3000 + 10 * sum(halves), bound, price, reference) > 0


def test_a_price_is_for_the_whole_of_a_limit():
    space, segments = space_of("series(S1, S2, S3)"), [segment(0, (-ONE, 0), ((10,), (10,)))] * 3
    free, priced = (shortfall(space, segments, 40, fmpq(1, 10**50), fmpq(price), []) for price in (0, 6))
    assert float(priced - free) == pytest.approx(6 * 10 / 40)


def test_an_end_past_the_peak_scores_as_the_peak_does():
    """At the reference, the first block's term has α = 3/4 and β = 1/4, so it peaks at q = 3/4."""
    space, half = space_of("vote(2, S1, S2, S3)"), fmpq(int(math.log(0.5) * ONE), ONE)

    def at(first, last):
        item = segment(0, (int(math.log(first) * ONE), int(math.log(last) * ONE)), ((2,), (1,)))
        other = segment(0, (int(half * ONE), 0), ((1,), (1,)))
        return float(shortfall(space, [item, other, other], 9, fmpq(1, 2), fmpq(0), [half] * 3))

    assert at(0.99, 0.999) == pytest.approx(at(0.9, 0.9999))
    assert at(0.5, 0.9999) == pytest.approx(0, abs=1e-12)
    assert at(0.9, 0.99) < at(0.6, 0.7) < 0


@pytest.mark.parametrize(
    ("needed", "kept"), [(8, None), (9, [[3], [5]]), (10, [[3, 4], [5]]), *((n, [[3, 4], [7, 5]]) for n in (11, 14))]
)
def test_a_cut_drops_exactly_the_items_whose_reduced_cost_closes_the_node(needed, kept):
    scores = [[3, 4, 9], [7, 5]]
    node = Node([[SimpleNamespace(item=SimpleNamespace(use=(own,))) for own in row] for row in scores], (99,), Effort())
    apply_cut(node, Cut(scores, needed))
    assert kept == (None if node.closed else [[entry.item.use[0] for entry in row] for row in node.entries])


def test_what_a_cut_must_reach_and_its_shares_are_rounded_up():
    assert objectives.whole_above(arb(5.25, 1)) == 7
    assert jensen._share_above(arb(0.5, 0.25)) >= 0.75 * 2**60
    assert jensen._share_above(1 - arb(2) ** -54 * 1.5) >= 2**60 - 96
    assert jensen._share_above(arb(2) ** -70) == 1
    assert jensen._share_above(1 + arb(2) ** -55) >= 2**60 + 32
    with pytest.raises(Rejected):
        jensen._share_above(arb(2))
    for rounded in (objectives.whole_above, jensen._share_above):
        with pytest.raises(Rejected):
            rounded(arb.nan())


def test_no_capacity_makes_a_price_negative():
    objective = objective_for(space_of("series(S1, S2, S3)"), None)
    assert min(unit_prices(objective, [fmpq(1)] * 2, (0, -5))) > 0


@pytest.mark.parametrize("structure", [BRIDGED, *SERIES, *NETWORKS])
def test_at_its_reference_a_cut_leaves_a_design_only_what_it_has_to_spare(structure):
    """The objective is −log(1 − U) in series, and otherwise log U. Each q is small, and so before its peak."""
    case = Drawn(structure, 0, [fmpq(1, 30), fmpq(1, 70), fmpq(1, 999), fmpq(1, 10**9)])
    for down, use, items in case.rng.choices(case.designs, k=4):
        bound = down * case.rng.choice([1, 2])
        objective = objective_for(case.space, bound)
        node = Node([[entry_of(objective, k, item)] for k, item in enumerate(items)], case.capacities, Effort())
        prices = [int((objective.unit * down).floor()) * case.rng.randint(0, 2) for _ in use]
        cut = objective.cut(node, prices, [fmpq(item.log_down, ONE) for item in items])
        left = cut.needed - sum(own for (own,) in cut.scores) - sum(map(mul, prices, map(sub, case.capacities, use)))
        ratio, size = ((1 - down) / (1 - bound), down) if structure in SERIES else (bound / down, 1)
        assert 0 < left / number(objective.unit) - mp.log(number(ratio)) < 1e-12 * number(size)


@pytest.mark.parametrize("bound", [fmpq(1, 10**290), fmpq(1, 10**9), fmpq(1, 3), fmpq(99, 100)])
def test_in_series_the_loss_that_is_needed_is_rounded_up_and_each_loss_down(bound):
    objective = objectives.SeriesLoss({0}, bound)
    assert 0 <= objective.needed + mp.log1p(-number(bound)) * 2**objective.bits < 2
    assert objective.needed.bit_length() == objectives.SHARE_BITS + LOG_BITS
    for loss in (0.0, 5e-324, 1e-30, 0.3):
        counted, ignored = (objective.vertex(block, End(-1, -1, loss, (7,))) for block in (0, 1))
        assert 0 <= fmpq(*loss.as_integer_ratio()) * objective.unit - counted[0] < 1
        assert (counted[1:], ignored) == ((7,), (0, 7))


def test_a_price_for_one_unit_is_rounded_down():
    objective = objective_for(space_of("series(S1, S2, S3)"), None)
    assert unit_prices(objective, [fmpq(1)] * 2, (1, 3)) == [2**objective.bits, 2**objective.bits // 3]


def test_a_cut_proves_infeasibility_where_the_priced_uses_are_over_by_the_least_amount():
    space = Drawn(SERIES[0], 0).space
    least = sum(min(item.use[0] for item in own) for own in space.items)
    for capacity in (least - 1, least):
        replay = Replay(space, (capacity, 99), None)
        apply_cut(replay.node, replay.objective.cut(replay.node, [1, 0], []))
        assert replay.node.closed == (capacity < least)
