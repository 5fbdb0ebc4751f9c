"""The step "nest" (Lemma 15): at any prices and touches, what it keeps still holds the optimum."""

import itertools
import math
import random
from operator import le, mul

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.dominance import undominated
from arap_verify.proof.effort import Effort
from arap_verify.proof.reading import Rejected
from arap_verify.proof.search.hulls import Hull
from arap_verify.proof.search.nesting import Nesting
from arap_verify.proof.search.priced_nesting import nest_step
from arap_verify.proof.search.replay import Replay
from tests.proof.searches import HAIR, closes, prover_of
from tests.small_catalogues import MERGES, exact_optimum, least_unavailability, small_catalogue

pytestmark = pytest.mark.usefixtures("precise")
END = ["end"]


def after_nest(prover, structure, prices, touch, bound):
    replay = Replay(prover.space, prover.space.model.capacities, bound)
    if not replay.node.closed:
        tops = 5 - sum(len(members) - 1 for members in MERGES[structure])
        nest_step(replay, MERGES[structure], prices, [touch] * tops)
    return replay.space.diagram, [[(item.down, item.use) for item in own] for own in replay.space.items]


@pytest.mark.parametrize("structure", MERGES)
def test_the_optimum_is_kept_exactly(structure):
    for seed in range(8):
        data, stream = small_catalogue(structure, seed), random.Random(seed)
        prover, optimum = prover_of(data), exact_optimum(data)
        for bound in () if optimum is None else (optimum + HAIR, optimum + HAIR, (1 + optimum) / 2, None):
            prices = [float(optimum) * stream.choice([0, 0.3, 1, 3, 10]) for _ in data["limits"]]
            diagram, choices = after_nest(prover, structure, prices, stream.choice([0, float(optimum), 0.6]), bound)
            assert least_unavailability(diagram, choices, prover.space.model.capacities) == optimum


def every_combination(node, nesting):
    """For each top: each choice's chance of being down, its uses, and its uses above the least."""
    parts = [
        [(e.item.down, e.item.use, tuple(a - b for a, b in zip(e.item.use, least, strict=True))) for e in entries]
        for entries, least in zip(node.entries, node.least, strict=True)
    ]
    for members, failing in nesting.gates.values():
        choices = []
        for chosen in itertools.product(*(parts[member] for member in members)):
            downs, *amounts = zip(*chosen, strict=True)
            chances = [[q if down else 1 - q for q, down in zip(downs, state, strict=True)] for state in failing]
            choices.append((sum(map(math.prod, chances)), *(tuple(map(sum, zip(*a, strict=True))) for a in amounts)))
        parts.append(choices)
    return [parts[top] for top in nesting.tops.values()]


@pytest.mark.parametrize(("structure", "seed"), [(name, seed) for name in MERGES for seed in (2, 4, 5)])
def test_just_the_affordable_and_unbeaten_choices_below_the_shortfall_are_kept(structure, seed, monkeypatch):
    monkeypatch.setattr("arap_verify.proof.search.priced_nesting._FIRST_BATCH", 1)
    data, stream = small_catalogue(structure, seed), random.Random(seed)
    data["limits"] = {key: limit + 12 for key, limit in data["limits"].items()}
    prover = prover_of(data)
    node = Replay(prover.space, capacities := prover.space.model.capacities, None).node
    nesting = Nesting(prover.space.diagram, 5, Effort())
    for members in MERGES[structure]:
        nesting.merge(members)
    tops, spare = (
        every_combination(node, nesting),
        [c - sum(least) for c, *least in zip(capacities, *node.least, strict=True)],
    )
    for share in (0.002, 0.02, 0.1, 0.3, 0.9):
        prices, touch = [stream.choice([0.01, 0.03, 0.1]) for _ in capacities], stream.choice([0.01, 0.3])
        units = [price / capacity for price, capacity in zip(prices, capacities, strict=True)]
        scores = [
            [
                (place in nesting.matters) * ((float(down) - touch) / (1 - touch) - math.log1p(-touch))
                + sum(map(mul, units, use))
                for down, use, _ in choices
            ]
            for place, choices in enumerate(tops)
        ]
        reduced = [[score - min(own) for score in own] for own in scores]
        shortfall = sorted(itertools.chain(*reduced))[int(share * sum(map(len, scores)))] + 1e-9
        if (loss := sum(map(min, scores)) - sum(prices) + shortfall) <= 0:
            continue
        expected = [
            undominated(
                (down, use)
                for (down, use, extra), cost in zip(choices, costs, strict=True)
                if cost < shortfall and (top < 5 or all(map(le, extra, spare)))
            )
            for top, choices, costs in zip(nesting.tops.values(), tops, reduced, strict=True)
        ]
        bound = fmpq(*(-math.expm1(-loss)).as_integer_ratio())
        assert after_nest(prover, structure, prices, touch, bound)[1] == expected


@pytest.mark.parametrize("seed", range(20))
def test_a_hull_gives_the_least_of_all_its_points(seed):
    stream = random.Random(seed)
    points = [(x, 900 // x + stream.randint(-9, 9)) for x in stream.choices(range(5, 60), k=stream.randint(1, 40))]
    hull = Hull(points, 3)
    assert [hull.least(k) for k in range(400)] == [min((k * x >> 3) + y for x, y in points) for k in range(400)]


def test_the_steps_that_follow_see_the_tops_and_decide_a_tie():
    data = small_catalogue("trains", 1)
    optimum, prices = exact_optimum(data), [0.01] * len(data["limits"])
    steps = [["nest", MERGES["trains"], prices, [0, 0]], ["stages", [1, 0], [prices], True], END]
    assert closes(prover_of(data), steps, optimum)
    assert not closes(prover_of(data), steps, optimum + HAIR)


@pytest.mark.parametrize(
    ("before", "merges", "touches", "said"),
    [
        ([], [[0, 2]], [0] * 4, "not a module"),
        ([], [[0, 1]], [0] * 4, "do not leave a series"),
        ([], [[0, 1], [1, 2]], [0] * 3, "names no blocks"),
        ([], [[0, 0]], [0] * 4, "names no blocks"),
        ([], MERGES["trains"], [0, 1], "touch"),
        ([], MERGES["trains"], [-0.1, 0], "touch"),
        ([], MERGES["trains"], [0], "list of 2"),
        ([["split", 0, "log_down", 0]], MERGES["trains"], [0, 0], "must come first"),
    ],
)
def test_a_nest_of_the_wrong_shape_is_refused(before, merges, touches, said):
    data = small_catalogue("trains", 1)
    with pytest.raises((Rejected, InputError), match=said):
        closes(prover_of(data), [*before, ["nest", merges, [0] * len(data["limits"]), touches], END], fmpq(1, 2))


def test_a_nest_refuses_free_rates_and_negative_prices():
    data = small_catalogue("trains", 1)
    nest = ["nest", MERGES["trains"], [-1] * len(data["limits"]), [0, 0]]
    with pytest.raises(Rejected, match="negative"):
        closes(prover_of(data), [nest, END], fmpq(1, 2))
    data["subsystem"][0]["component"] = [data["subsystem"][0]["component"][0] | {"reliability": [0.8, 0.9]}]
    with pytest.raises(Rejected, match="no free rate"):
        closes(prover_of(data), [nest, END], fmpq(1, 2))
