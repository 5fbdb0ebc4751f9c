"""The step "stages" (Lemma 12): it keeps a winner, if there is one."""

import itertools
import random
from decimal import Decimal
from operator import le

import pytest
from flint import fmpq

from arap_verify.proof.effort import Effort
from arap_verify.proof.search.node import Node
from arap_verify.proof.search.objectives import SeriesLoss, entry_of
from arap_verify.proof.search.replay import Replay
from arap_verify.proof.search.stages import surviving_designs
from tests.proof.oracle import instance, one
from tests.proof.searches import EIGHTHS, END, HAIR, SERIES, Catalogue, Drawn, closes, prover_of, prover_with

pytestmark = pytest.mark.usefixtures("precise")


@pytest.mark.parametrize("structure", SERIES)
@pytest.mark.parametrize("seed", range(6))
def test_stages_prove_the_optimum_and_nothing_above_it(structure, seed):
    case = Catalogue(structure, seed)
    for _ in range(6):
        down, use, _ = case.best_within_some_limits()
        for ties in (False, True):
            assert not closes(case.prover, [case.stages(ties), END], down + HAIR, use)
            assert closes(case.prover, [case.stages(ties), END], down if ties else down * fmpq(10**9 - 1, 10**9), use)
            assert not closes(case.prover, [case.stages(ties), END], None, use)


@pytest.mark.parametrize("ties", [False, True])
def test_stages_keep_the_best_of_many_states(ties):
    """There are enough states for dominated ones to be dropped. A plain dynamic programme gives the optimum."""
    rng = random.Random(1)
    rows = [
        one({"reliability": rng.randint(30, 80) / 100, "a": rng.randint(1, 5), "b": rng.randint(1, 5)})
        for _ in range(7)
    ]
    prover, best = prover_of(instance(*rows, limits={"a": 45, "b": 45})), {(0, 0): fmpq(1)}
    for items in prover.space.items:
        states = [
            ((a + item.use[0], b + item.use[1]), up * (1 - item.down)) for (a, b), up in best.items() for item in items
        ]
        best = dict(sorted(states, key=lambda state: state[1]))
    for a, b in ((30, 45), (36, 33), (45, 30), (39, 40)):
        limits = (a * 10**13, b * 10**13)
        down = 1 - max(up for use, up in best.items() if all(map(le, use, limits)))
        steps = [["stages", list(range(7)), [[0, 0]], ties], END]
        assert not closes(prover, steps, down + HAIR, limits)
        assert closes(prover, steps, down - fmpq(1, 10**9), limits)


@pytest.mark.parametrize("spare", [0, 1])
@pytest.mark.parametrize("ties", [False, True])
def test_stages_tell_apart_uses_that_differ_by_one_unit(spare, ties):
    """The better first type leaves one unit too little for the better second type, which matters more."""
    first = [{"reliability": 0.9, "cost": 1}, {"reliability": 0.91, "cost": 1.00000000000001}]
    second = [{"reliability": 0.5, "cost": 1}, {"reliability": 0.9, "cost": (2, 2.00000000000001)[spare]}]
    prover = prover_of(instance(*({"component": own, "count": [1, 1]} for own in (first, second)), limits={"cost": 9}))
    assert not closes(prover, [["stages", [0, 1], [[0]], ties], END], fmpq(2, 10), (3 * 10**14 + spare,))


def test_exact_stages_compare_rationals_and_not_rounded_losses():
    levels = [(Decimal("0.9") + Decimal("1e-25"), 2), (Decimal("0.9"), 1), (Decimal("0.9") - Decimal("1e-25"), 0)]
    types = [{"reliability": r, "cost": cost} for r, cost in levels]
    prover = prover_of(instance({"component": types, "count": [1, 1]}))
    assert not closes(prover, [["stages", [0], [[0]], True], END], fmpq(1, 10))


def test_exact_stages_hold_where_chances_have_no_short_common_denominator():
    primes = [11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61]
    types = [{"mttf": p - 1, "mttr": 1, "cost": p} for p in primes]
    prover = prover_of(instance({"component": types, "count": [1, 1]}, availability="steady-state"))
    steps = [["stages", [0], [[0]], True], END]
    for bound in (fmpq(1, 61) + HAIR, fmpq(1, 2)):
        assert not closes(prover, steps, bound)
    assert closes(prover, steps, fmpq(1, 61))


def coarse_loss(case, bits):
    """An objective with so few places that sums of losses often tie with what is needed."""
    objective = SeriesLoss(case.space.matters, fmpq(1, 2))
    objective.bits, objective.unit = bits, fmpq(2) ** bits
    entries = [[entry_of(objective, block, item) for item in own] for block, own in enumerate(case.space.items)]
    return objective, Node(entries, case.capacities, Effort())


def chosen_in(state):
    chosen, trail = [], state[3]
    while trail:
        trail, item = trail
        chosen.append(item)
    return sorted(chosen, key=lambda item: item.origin)


@pytest.mark.parametrize("structure", SERIES)
@pytest.mark.parametrize("cut_bits", [1, 2, 28])
@pytest.mark.parametrize("exact", [False, True])
def test_the_designs_that_are_left_are_winners_and_match_or_beat_every_other(structure, cut_bits, exact, monkeypatch):
    """Here a winner is a design whose rounded losses add up to less than is needed. Many fall short by 1."""
    monkeypatch.setattr("arap_verify.proof.search.stages._CUT_BITS", cut_bits)
    for seed in range(4):
        case = Drawn(structure, f"{seed}{cut_bits}", EIGHTHS)
        objective, node = coarse_loss(case, 30 if exact else 3)
        loss_of = {entry.item.origin: entry.first[0] for entries in node.entries for entry in entries}
        designs = {
            tuple(item.origin for item in items): (down - 1, sum(loss_of[item.origin] for item in items), use)
            for down, use, items in case.designs
        }
        losses = sorted(loss for _, loss, _ in designs.values())
        for objective.needed in (losses[0], losses[0] + 1, case.rng.choice(losses) + 1, losses[-1] + 1):
            prices = [[case.rng.choice([0, 1, 5]) << objective.bits - 3 for _ in range(2)] for _ in range(1 + seed % 2)]
            states = surviving_designs(node, objective, case.rng.sample(range(4), 4), prices, exact)
            left = [designs[tuple(item.origin for item in chosen_in(state))] for state in states]
            assert [state[:2] for state in states] == [(down if exact else loss, loss) for down, loss, _ in left]
            assert all(loss < objective.needed for _, loss, _ in left)
            for down, loss, use in designs.values():
                rivals = [own for own in left if all(map(le, own[2], use))]
                assert loss >= objective.needed or any(own[0] <= down if exact else own[1] <= loss for own in rivals)


@pytest.mark.parametrize("use", [-1, 0, 3])
def test_one_design_is_left_exactly_where_it_meets_the_limits(use):
    space = prover_with("series(S1)", [[(fmpq(1, 2), (use, use))]]).space
    for *capacities, price in itertools.product(range(-2, 5), range(-2, 5), (0, 1, 9)):
        replay = Replay(space, tuple(capacities), None)
        left = surviving_designs(replay.node, replay.objective, [0], [[price, price]], False)
        assert bool(left) == (min(capacities) >= use)
