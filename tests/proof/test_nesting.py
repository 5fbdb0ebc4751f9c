"""The step "nest" (Lemma 15): at any prices and touches, what it keeps still holds the optimum."""

import random

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.reading import Rejected
from arap_verify.proof.search.hulls import Hull
from arap_verify.proof.search.replay import _Replay
from tests.proof.test_search_forgeries import HAIR, closes, prover_of
from tests.small_catalogues import MERGES, exact_optimum, least_unavailability, small_catalogue

pytestmark = pytest.mark.usefixtures("precise")
END = ["end"]


def after_nest(prover, structure, prices, touch, bound):
    replay = _Replay(prover, prover.space.model.capacities, bound)
    if not replay.node.closed:
        tops = 5 - sum(len(members) - 1 for members in MERGES[structure])
        replay.nest("tree[0]", MERGES[structure], prices, [touch] * tops)
    return replay.space.diagram, [[(item.down, item.use) for item in own] for own in replay.space.items]


@pytest.mark.parametrize("structure", MERGES)
def test_the_optimum_is_kept_exactly_and_most_else_is_dropped(structure):
    listed = {"priced": 0, "all": 0}
    for seed in range(10):
        data, stream = small_catalogue(structure, seed), random.Random(seed)
        prover, optimum = prover_of(data), exact_optimum(data)
        if optimum is None:
            continue
        capacities, free = prover.space.model.capacities, [0] * len(data["limits"])
        for bound in (optimum + HAIR, optimum + HAIR, optimum + HAIR, (1 + optimum) / 2, None):
            prices = [float(optimum) * stream.choice([0, 0.3, 1, 3, 10]) for _ in free]
            diagram, choices = after_nest(prover, structure, prices, stream.choice([0, float(optimum), 0.6]), bound)
            assert least_unavailability(diagram, choices, capacities) == optimum
        listed["priced"] += sum(map(len, after_nest(prover, structure, free, float(optimum), optimum + HAIR)[1]))
        listed["all"] += sum(map(len, after_nest(prover, structure, free, 0, None)[1]))
    assert 0 < listed["priced"] < 0.8 * listed["all"]


@pytest.mark.parametrize("seed", range(20))
def test_a_hull_gives_the_least_of_all_its_points(seed):
    stream = random.Random(seed)
    points = [(stream.randint(0, 40), stream.randint(-40, 40)) for _ in range(stream.randint(1, 30))]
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
