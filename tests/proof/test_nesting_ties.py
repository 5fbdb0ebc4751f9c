"""Lemma 15 in exact fractions, with so few places that a rounding or a tie decides what the step "nest" keeps."""

import itertools
import math
from operator import le, mul

import pytest
from flint import fmpq

from arap_verify.proof.dominance import undominated
from arap_verify.proof.effort import Effort
from arap_verify.proof.search import priced_nesting
from arap_verify.proof.search.nesting import Nesting
from arap_verify.proof.search.objectives import SeriesLoss
from arap_verify.proof.search.replay import Replay
from tests.proof.oracle import mp, number
from tests.proof.searches import BRIDGED, UNEVEN, Drawn, prover_with, total_use

pytestmark = pytest.mark.usefixtures("precise")
QUARTERS = [fmpq(k, 4) for k in range(1, 5)]
MERGES = {
    "series(S1, parallel(S2, S3), S4)": [[2, 1]],
    "series(S1, parallel(S2, series(S3, S4)))": [[2, 3], [1, 2]],
    "parallel(series(S1, S2), series(S3, S4))": [[0, 1], [3, 2], [3, 0]],
    "series(parallel(S1, series(S2, S3)), S4)": [[1, 0, 2]],
    "parallel(S4, series(S1, S2))": [[0, 1], [0, 3]],
    BRIDGED: [[0, 1, 2, 3]],
}


def choices_of(nesting, lists, part):
    """Each is a chance of being down, and the items that it is made of."""
    if part not in nesting.gates:
        return [(item.down, (item,)) for item in lists[part]]
    members, failing = nesting.gates[part]
    choices = []
    for chosen in itertools.product(*(choices_of(nesting, lists, member) for member in members)):
        downs, items = zip(*chosen, strict=True)
        chances = [[q if is_down else 1 - q for q, is_down in zip(downs, state, strict=True)] for state in failing]
        choices.append((sum(map(math.prod, chances)), tuple(itertools.chain(*items))))
    return choices


def nested(structure, seed, chances):
    case = Drawn(structure, seed, chances)
    nesting = Nesting(case.space.diagram, 4, Effort())
    for members in MERGES[structure]:
        nesting.merge(members)
    return case, nesting, case.replay(None).node


def kept_and_passing(structure, seed, chances, bits):
    """For several shortfalls and each top: what is kept, and the unbeaten choices that pass in exact arithmetic."""
    case, nesting, node = nested(structure, seed, chances)
    objective = SeriesLoss(nesting.matters, fmpq(1, 2))
    objective.bits, objective.unit = bits, fmpq(2) ** bits
    prices = [case.rng.choice([0, 1, 1 + 2**bits // 20, 1 + 2**bits // 6]) for _ in range(2)]
    touches = [case.rng.choice([fmpq(0), fmpq(1, 2)]) for _ in nesting.tops]
    needed, tops, spare = -sum(map(mul, prices, case.capacities)), [], node.spare()
    for place, part in enumerate(nesting.tops.values()):
        slope, constant = priced_nesting._tangent_to_loss(touches[place], objective.unit)
        rows = []
        for down, items in choices_of(nesting, case.space.items, part):
            use, least = total_use(items), [node.least[item.origin[0]] for item in items]
            fits = part < 4 or all(use[k] - sum(own[k] for own in least) <= spare[k] for k in (0, 1))
            loss = slope * down + constant if place in nesting.matters else fmpq(0)
            rows.append((loss + sum(map(mul, prices, use)), down, use, fits))
        low = min(rows)[0]
        needed += low
        tops.append([(score - low, *rest) for score, *rest in rows])
    reduced = sorted({row[0] for rows in tops for row in rows})
    for cost in {*reduced[:2], *case.rng.choices(reduced, k=3)}:
        for objective.needed in (int((needed + cost).floor()) + more for more in (0, 1)):
            kept = priced_nesting.priced_choices(nesting, node, objective, prices, touches)
            for own, rows in zip(kept, tops, strict=True):
                passing = [(down, use) for cost, down, use, fits in rows if fits and needed + cost < objective.needed]
                yield undominated(choice[:2] for choice in own), undominated(passing)


@pytest.mark.parametrize("structure", MERGES)
@pytest.mark.parametrize("seed", range(3))
def test_where_nothing_is_rounded_just_the_choices_that_pass_are_kept(structure, seed, monkeypatch):
    monkeypatch.setattr(priced_nesting, "_FIRST_BATCH", 1 + seed)
    for kept, passing in kept_and_passing(structure, seed, QUARTERS, 8):
        assert kept == passing


@pytest.mark.parametrize("structure", MERGES)
@pytest.mark.parametrize("bits", [1, 3, 6])
def test_rounding_loses_no_choice_that_passes(structure, bits, monkeypatch):
    monkeypatch.setattr(priced_nesting, "_FIRST_BATCH", 1)
    for kept, passing in kept_and_passing(structure, bits, UNEVEN, bits):
        for down, use in passing:
            assert any(other <= down and all(map(le, uses, use)) for other, uses in kept)


@pytest.mark.parametrize("touch", [fmpq(0), fmpq(1, 1000), fmpq(2, 7), fmpq(1, 2), fmpq(97, 100)])
def test_a_tangent_is_the_true_one_with_both_its_numbers_rounded_down(touch):
    for bits in (0, 1, 2, 5, 110):
        slope, constant = priced_nesting._tangent_to_loss(touch, fmpq(2) ** bits)
        assert slope <= 2**bits / (1 - touch) < slope + 1
        at_zero = -(mp.log1p(-number(touch)) + number(touch / (1 - touch))) * 2**bits
        assert constant <= at_zero < constant + 2


@pytest.mark.parametrize("structure", list(MERGES)[1:3])
def test_the_hull_of_an_inner_module_gives_the_least_over_all_its_choices(structure):
    for seed in range(4):
        case, nesting, node = nested(structure, seed, QUARTERS)
        hull = priced_nesting._PricedNesting(nesting, node, 4, [1, 2]).hulls[4]
        choices = [(down, total_use(items)) for down, items in choices_of(nesting, case.space.items, 4)]
        for slope in range(0, 160, 16):
            assert hull.least(slope) == min(slope * down + a + 2 * b for down, (a, b) in choices)


@pytest.mark.parametrize("seed", range(3))
def test_batches_pass_over_no_choice_that_passes_a_line(seed, monkeypatch):
    """The lines by which choices are put into batches are not those that they are then tried on."""
    monkeypatch.setattr(priced_nesting, "_FIRST_BATCH", 1)
    case, nesting, node = nested(BRIDGED, seed, QUARTERS)
    priced, rng = priced_nesting._PricedNesting(nesting, node, 3, [0, 0]), case.rng
    for _ in range(40):
        kept = [(0, (), rng.randint(0, 8), rng.randint(-6, 6), k) for k in range(rng.randint(1, 9))]
        first, *lines = ((rng.randint(0, 20), rng.randint(-12, 4)) for _ in range(3))
        passes = {(own, line) for own in kept for line in lines if (line[0] * own[2] >> 3) + line[1] + own[3] < 0}
        batches = priced._batches(kept, [first])
        assert sorted(priced._passing(batches, lines)) == sorted({own for own, _ in passes})
        assert set(priced_nesting._passable(lines, batches[0][1])) == {line for _, line in passes}


@pytest.mark.parametrize("needed", [4, 5])
def test_a_block_that_does_not_matter_has_no_loss(needed):
    """The other one's is 4 eighths."""
    space = prover_with("series(S1)", [[(fmpq(1, 2), (0, 0))], [(fmpq(1), (0, 0))]]).space
    nesting, objective = Nesting(space.diagram, 2, Effort()), SeriesLoss({0}, fmpq(1, 2))
    objective.bits, objective.unit, objective.needed = 3, fmpq(8), needed
    kept = priced_nesting.priced_choices(nesting, Replay(space, (0, 0), None).node, objective, [0, 0], [fmpq(0)] * 2)
    assert list(map(len, kept)) == [needed - 4] * 2


def test_a_choice_says_which_items_it_is_made_of():
    case, nesting, node = nested(next(iter(MERGES)), 0, QUARTERS)
    _, module, _ = priced_nesting.priced_choices(nesting, node, SeriesLoss(set(), None), [0, 0], [fmpq(0)] * 3)
    made_of = {frozenset(i.origin for i in items): down for down, items in choices_of(nesting, case.space.items, 4)}
    assert module
    assert all(made_of[frozenset(origin)] == down for down, _, origin in module)
