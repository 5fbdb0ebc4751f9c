"""Search proofs of version 2 that claim something false. No step may lose a design that beats the claimed bound."""

import itertools
import math
import random
from decimal import Decimal
from operator import le

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.checker import check_certificate_text
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from arap_verify.proof.search.items import LOG_BITS
from arap_verify.proof.search.monotone import drop_hopeless
from arap_verify.proof.search.node import Entry, Node
from arap_verify.proof.search.prover import Prover
from arap_verify.proof.search.replay import Replay
from tests.places import DATA
from tests.proof.oracle import design, instance, one
from tests.proof.test_forgeries import verdict

pytestmark = pytest.mark.usefixtures("precise")
ONE, END, MONOTONE = 2**LOG_BITS, ["end"], ["monotone"]
SERIES = ["series(S1, S2, S3, S4)", "series(S1, S2, S4)"]
NETWORKS = ["series(S1, parallel(S2, S3), S4)", "vote(2, S1, S2, S3, S4)", "parallel(S4, series(S1, S2))"]
HAIR = fmpq(1, 10**40)


def prover_of(data, refinements=()):
    model = Model(data)
    return Prover(model, {"order": list(model.order), "merges": [], "refinements": list(refinements)})


def closes(prover, steps, bound, capacities=None):
    try:
        prover.prove(steps, capacities or prover.space.model.capacities, bound)
    except Rejected as rejection:
        if "not shown to be closed" not in str(rejection):
            raise
        return False
    return True


class Catalogue:
    """Four subsystems with a few options each, and all their designs."""

    def __init__(self, structure, seed):
        self.rng = rng = random.Random(f"{structure}{seed}")

        def types():
            levels = sorted(rng.sample(range(20, 99), 2))
            return [
                {"reliability": r / 100, "a": rng.randint(1, 3) + j, "b": rng.randint(1, 4)}
                for j, r in enumerate(levels)
            ]

        rows = [{"component": types(), "count": [1, 2]} for _ in range(4)]
        self.prover = prover_of(instance(*rows, structure=structure, limits={"a": 20, "b": 20}))
        space = self.prover.space
        self.designs = []
        for items in itertools.product(*space.items):
            use = tuple(map(sum, zip(*(item.use for item in items), strict=True)))
            if all(map(le, use, space.model.capacities)):
                self.designs.append((space.diagram.unavailability([item.down for item in items]), use, items))

    def best_within_some_limits(self):
        """The best design within the limits that a random one just meets."""
        limits = self.rng.choice(self.designs)[1]
        return min((own for own in self.designs if all(map(le, own[1], limits))), key=lambda own: own[0])

    def prices(self):
        return [self.rng.choice([0, 0.01, 0.3, 2, 20]) for _ in range(2)]

    def cut(self, items, spread):
        reference = [item.log_down / ONE * math.exp(self.rng.gauss(0, spread)) for item in items]
        return ["cut", self.prices(), reference]

    def stages(self, ties):
        return ["stages", self.rng.sample(range(4), 4), [self.prices() for _ in range(self.rng.randint(1, 3))], ties]

    def tree_around(self, items, steps):
        """Splits that leave only ``items`` at the first leaf, where ``steps`` are taken. The rest is cut off."""
        splits = []
        for block, item in enumerate(items):
            splits += [["split", block, key, item.use[key]] for key in (0, 1)] + [
                ["split", block, "log_down", item.log_down]
            ]
        return [*splits, *steps, END]


def first_leaf_closes(prover, steps, bound, capacities):
    with pytest.raises(Rejected, match=r"still open|not shown to be closed") as caught:
        prover.prove(steps, capacities, bound)
    return "still open" in str(caught.value)


@pytest.mark.parametrize("structure", SERIES + NETWORKS)
@pytest.mark.parametrize("seed", range(4))
def test_no_steps_lose_a_design_that_beats_the_bound_by_a_hair(structure, seed):
    """After any steps, its own leaf must still be open. With the bound a little below it, that leaf must close."""
    case = Catalogue(structure, seed)
    for _ in range(8):
        down, use, items = case.best_within_some_limits()
        steps = [
            case.rng.choice([MONOTONE, case.cut(items, 0), case.cut(items, 0.3), case.cut(items, 2)]) for _ in range(4)
        ]
        last = [MONOTONE, case.cut(items, 0), *([case.stages(False), case.stages(True)] if structure in SERIES else [])]
        for bound in (down + HAIR, (1 + 3 * down) / 4):
            assert not first_leaf_closes(case.prover, steps + case.tree_around(items, last), bound, use)
        for step in last:
            assert first_leaf_closes(case.prover, case.tree_around(items, [step]), down * fmpq(10**6 - 1, 10**6), use)
        assert first_leaf_closes(case.prover, case.tree_around(items, [MONOTONE]), down, use)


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


CROSSED = [{"reliability": 0.9, "a": 1, "b": 3}, {"reliability": 0.9, "a": 3, "b": 1}]


@pytest.mark.parametrize("structure", ["series(S1, S2, S3, S4)", "vote(2, S1, S2, S3, S4)"])
@pytest.mark.parametrize("step", [["cut", [1, 1], []], ["stages", [0, 1, 2, 3], [[0, 0]], True]])
def test_infeasibility_is_proved_only_where_nothing_fits(structure, step):
    for limit, closed in ((8, False), (7.99, True)):
        data = instance(
            *[{"component": CROSSED, "count": [1, 1]}] * 4, structure=structure, limits={"a": limit, "b": limit}
        )
        assert closes(prover_of(data), [MONOTONE, step, END], None) is closed


def forged(data, record, unavailability, bound, tree, **space):
    claim = {"status": "bounded", "unavailability": unavailability, "unavailability_bound": bound}
    space = {"order": list(range(len(data["subsystem"]))), "merges": [], "refinements": []} | space
    head = {"format": "arap-verify certificate", "version": 2}
    return head | {"claim": claim, "design": record, "instance": data, "space": space, "tree": tree}


PAIR = instance(*[one({"reliability": 0.5, "cost": 1}, count=[1, 2])] * 2, limits={"cost": 3})
PARALLEL = PAIR | {"structure": "parallel(S1, S2)"}
SPLIT = ["split", 0, 0, 10**14]
BRANCHES = [SPLIT, MONOTONE, END, MONOTONE, END]


def test_an_honest_tree_passes_and_no_part_of_it_can_go():
    assert verdict(forged(PAIR, design([1], [2]), 0.625, 0.625, BRANCHES)) == "valid"
    for position in range(len(BRANCHES)):
        assert (
            verdict(forged(PAIR, design([1], [2]), 0.625, 0.625, BRANCHES[:position] + BRANCHES[position + 1 :]))
            != "valid"
        )
    assert "goes on" in verdict(forged(PAIR, design([1], [2]), 0.625, 0.625, [*BRANCHES, END]))
    assert "within the limit" in verdict(forged(PAIR, design([2], [2]), 0.4375, 0.4375, [MONOTONE, END]))
    assert "unknown key" in verdict(forged(PAIR, design([1], [2]), 0.625, 0.625, BRANCHES) | {"optimal": True})


@pytest.mark.parametrize("key", [0, "log_down", "option"])
@pytest.mark.parametrize("better", [0, 1])
def test_a_split_leaves_each_item_in_one_child(key, better):
    """Only the first subsystem's ``better`` option leads to the optimum, so that child must stay open."""
    rows = [one({"reliability": r, "cost": 1}, count=[1, 2]) for r in ((0.5, 0.9), (0.9, 0.5))[better]]
    prover = prover_of(instance(*rows, limits={"cost": 3}))
    for item in prover.space.items[0]:
        at = item.use[0] if key == 0 else getattr(item, key)
        for threshold in (at - 1, at):
            tree = [["split", 0, key, threshold], MONOTONE, END, MONOTONE, END]
            assert not closes(prover, tree, fmpq(325, 1000) + HAIR)


def test_steps_at_a_closed_node_still_need_their_leaves():
    tree = [MONOTONE, SPLIT, END, END]
    assert verdict(forged(PAIR, design([1], [2]), 0.625, 0.4, tree)) == "valid"
    assert "still open" in verdict(forged(PAIR, design([1], [2]), 0.625, 0.4, tree[:-1]))


@pytest.mark.parametrize(
    ("data", "step", "said"),
    [
        (PAIR, ["cut", [-1], []], "negative"),
        (PAIR, ["cut", [1, 1], []], "list of 1"),
        (PAIR, ["cut", [], []], "list of 1"),
        (PAIR, ["stages", [0, 0], [[0]], False], "each block once"),
        (PAIR, ["stages", [0], [[0]], False], "list of 2"),
        (PAIR, ["stages", [0, -1], [[0]], False], "whole number"),
        (PAIR, ["stages", [0, 2], [[0]], False], "whole number"),
        (PAIR, ["stages", [0, 1], [], False], "list of 1"),
        (PAIR, ["stages", [0, 1], [[-1]], False], "negative"),
        (PAIR, ["stages", [0, 1], [[0]], 1], "true or false"),
        (PAIR, ["split", 2, 0, 0], "whole number"),
        (PAIR, ["split", -1, 0, 0], "whole number"),
        (PAIR, ["split", 0, 1, 0], "whole number"),
        (PAIR, ["split", 0, "down", 0], "whole number"),
        (PAIR, ["refine", [0]], "has no refinements"),
        (PAIR, ["close"], "unknown kind"),
        (PAIR, [["end"]], "unknown kind"),
        (PAIR, [], "list of 1"),
        (PAIR, ["monotone", 1], "list of 1"),
        (PARALLEL, ["stages", [0, 1], [[0]], False], "series"),
        (PARALLEL, ["cut", [0], [-1]], "bad reference"),
        (PARALLEL, ["cut", [0], [-1, 0.5]], "bad reference"),
        (PARALLEL, ["cut", [0], [-1, 0]], "bad reference"),
        (PARALLEL, ["cut", [0], [-1, -1e300]], "too far out"),
        (PARALLEL, ["cut", [0], [-1, -1e-300]], "can't be computed"),
    ],
)
def test_a_step_that_no_lemma_covers_is_refused(data, step, said):
    down = 0.75 if data is PAIR else 0.25
    assert said in verdict(forged(data, design([1], [1]), down, down, [step, END]))


def test_a_proof_speaks_only_of_limits_within_the_instance_and_of_bounds_below_1():
    prover = prover_of(PAIR)
    with pytest.raises(Rejected, match="beyond"):
        prover.prove(BRANCHES, (4 * 10**14,), fmpq(1, 2))
    with pytest.raises(Rejected, match="beyond"):
        Catalogue(SERIES[0], 0).prover.prove([END], (0, 10**15), None)
    assert closes(prover, [END], fmpq(0))
    for bound in (fmpq(1), fmpq(-1, 2)):
        with pytest.raises(Rejected, match="from 0 to below 1"):
            prover.prove(BRANCHES, (3 * 10**14,), bound)


# The cost is n/q + 1 for components that are each down with the chance q, in units of 1e-13 under this limit.
FREE = {"reliability": [0.5, 0.99]}
CURVED = instance(one(FREE, count=[1, 2]), use={"cost": "n / (1 - r) + 1"}, limits={"cost": 11})


def staircase(n, cuts, option=None, block=0):
    """A refinement of the option with n components into level pieces, each just under its curve."""
    uses = [int((n * math.exp(-v / n) + 1 - 1e-3) * 10**13) for v in cuts[1:]]
    rows = [[int(v * ONE), use, use] for v, use in zip(cuts[1:], uses, strict=True)]
    return [block, n - 1 if option is None else option, int(cuts[0] * ONE), *rows]


def refined(bound, refinements, data=CURVED):
    steps = [*(["refine", [k]] for k in range(len(refinements))), MONOTONE, END]
    return closes(prover_of(data, refinements), steps, fmpq(*bound.as_integer_ratio()))


def test_a_refinement_replaces_only_what_it_covers():
    """The optimum has two components at q = 0.2, so U = 0.04. One alone reaches 0.1."""
    single, double = staircase(1, [-5, -2.31, 0]), staircase(2, [-10, -3.22, 0])
    assert refined(0.039, [single, double])
    assert not refined(0.0401, [single, double])
    assert not refined(0.0401, [single])
    assert not refined(0.0401, [staircase(1, [-10, -2.31, 0])])
    assert not refined(0.0401, [single, staircase(2, [-10, -3.22])])
    assert not refined(0.0401, [single, staircase(2, [-2, 0])])
    assert refined(0.039, [single, staircase(2, [-10, -5, 0]), staircase(2, [-5, -3.22, 0])])
    with pytest.raises(Rejected, match="under its curve"):
        refined(0.0401, [single, staircase(1, [-10, -2.31, 0], option=1)])


@pytest.mark.parametrize(
    "refinement",
    [
        [0, 0, -ONE],
        [0, 0, -ONE, [0, 0]],
        [0, 0, -ONE, [1, 0, 0]],
        [0, 0, -(10**200), [0, 1, 0]],
        [0, 0, -ONE, [-2 * ONE, 0, 0]],
        *([block, option, -ONE, [0, 0, 0]] for block, option in ((1, 0), (-1, 0), (0, 2), (0, -1))),
    ],
)
def test_a_refinement_has_one_shape(refinement):
    with pytest.raises((InputError, Rejected), match=r"refinements\[0\]"):
        refined(0.01, [refinement])


def test_stages_do_not_take_a_piece_for_a_point():
    with pytest.raises(Rejected, match="free rates"):
        closes(prover_of(CURVED), [["stages", [0], [[0]], False], END], fmpq(1, 2))


@pytest.mark.parametrize("structure", ["series(S1, S2)", "parallel(S1, S2)"])
@pytest.mark.parametrize("width", [0.01, 0.5, 1.5])
def test_a_cut_holds_all_along_a_segment(structure, width):
    """The cost is −log q. The budget of 4 is best split evenly in series, and in any way in parallel."""
    data = instance(
        *[one(FREE, count=[1, 1])] * 2, use={"cost": "-log(1 - r)"}, limits={"cost": 4}, structure=structure
    )
    cuts = [-5, -2 - width, -2 + width / 2, 0]
    line = [int((-v - 2e-3) * 10**14) for v in cuts]
    rows = [[int(v * ONE), *uses] for v, uses in zip(cuts[1:], itertools.pairwise(line), strict=True)]
    prover = prover_of(data, [[block, 0, -5 * ONE, *rows] for block in (0, 1)])
    series = structure.startswith("series")
    best, price = (1 - (1 - math.exp(-2)) ** 2, 4 / math.expm1(2)) if series else (math.exp(-4), 4)

    def closed(factor, price, reference):
        steps = [["refine", [0, 1]], MONOTONE, ["cut", [price], reference], MONOTONE, END]
        return closes(prover, steps, fmpq(*(best * factor).as_integer_ratio()))

    for own, reference in itertools.product((0, price / 2, price, price * 1.1, price * 3), ([-2, -2], [-0.1, -4])):
        assert not closed(1 + 1e-9, own, reference)
    assert series or closed(0.99, price, [-2, -2])


def test_a_fraction_of_a_unit_of_the_limit_still_counts():
    """In units the cost is 1e14 and from 0.2 to 1.12 more, and the limit is 1e14 + 0.9. So λ = 3.1e-8 is affordable."""
    use, limits = {"cost": "(lambda / 1e-6)^-2e-15 + 2e-15"}, {"cost": 1.000000000000009}
    data = instance(one({"failure_rate": [1e-8, 1e-6]}, count=[1, 1]), use=use, limits=limits)
    assert Model(data).feasible_design(design([1], failure_rates=[4e-8]))
    pieces = [0, 0, int(-18.43 * ONE), [int(-13.82 * ONE), 10**14 + 1, 10**14], [0, 10**14, 10**14]]
    tree = [["refine", [0]], ["cut", [1e17], []], END]
    document = forged(data, design([1], failure_rates=[1e-6]), -math.expm1(-1e-6), 5e-8, tree, refinements=[pieces])
    assert "under its curve" in verdict(document)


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


@pytest.mark.parametrize(
    ("cuts", "left"),
    [
        ([-6, -5, -4], [(-9, -6), (-6, -5), (-5, -4), (-4, 0)]),
        ([-7, -5, -1], [(-9, -6), (-7, -5), (-5, -1), (-4, 0)]),
        ([-5, -4, -1], [(-9, -6), (-6, -4), (-4, 0)]),
        ([-6, -5], [(-9, -6), (-6, -4), (-4, 0)]),
    ],
)
def test_a_piece_goes_only_if_a_refinement_of_its_own_option_covers_all_of_it(cuts, left):
    data = instance(one({"reliability": [0.5, 0.9]}, count=[1, 2]), use={"cost": "n / lambda"})
    prover = prover_of(
        data, [[0, 1, own[0] * ONE, *([v * ONE, 0, 0] for v in own[1:])] for own in ([-9, -6, -4, 0], cuts)]
    )
    replay = Replay(prover.space, prover.space.model.capacities, fmpq(1, 2))
    prover.refinements.refine_step(replay, [0])
    prover.refinements.refine_step(replay, [1])
    items = [entry.item for entry in replay.node.entries[0]]
    assert [(item.span[0] // ONE, item.span[1] // ONE) for item in items if item.option == 1] == left
    assert [item for item in items if item.option == 0] == [item for item in prover.space.items[0] if item.option == 0]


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


def test_stages_refuse_a_piece_among_points():
    data = instance(one({"reliability": 0.9, "cost": 1}), one(FREE | {"cost": 1}))
    with pytest.raises(Rejected, match="free rates"):
        closes(prover_of(data), [["stages", [0, 1], [[0]], False], END], fmpq(1, 2))


def test_a_bound_whose_ball_just_reaches_the_optimum_is_still_above_it():
    prover = prover_of(instance(one({"reliability": 0.75, "cost": 1}, count=[1, 1])))
    assert not closes(prover, [MONOTONE, END], fmpq(1, 4) + fmpq(3, 2**130))


def test_exact_stages_hold_where_chances_have_no_short_common_denominator():
    primes = [11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61]
    types = [{"mttf": p - 1, "mttr": 1, "cost": p} for p in primes]
    prover = prover_of(instance({"component": types, "count": [1, 1]}, availability="steady-state"))
    steps = [["stages", [0], [[0]], True], END]
    for bound in (fmpq(1, 61) + HAIR, fmpq(1, 2)):
        assert not closes(prover, steps, bound)
    assert closes(prover, steps, fmpq(1, 61))


def test_a_split_within_a_split_leaves_the_outer_one_its_own_items():
    """Both splits are at two components. If the inner one trimmed the outer one's second child, three would be lost."""
    text = (DATA / "verdicts" / "nested-split.cert.json").read_text(encoding="utf-8")
    assert "not shown to be closed" in check_certificate_text(text).reason
    honest = text.replace("0.00999999", "0.00099999").replace('["end"]]', '["monotone"],["end"]]')
    assert check_certificate_text(honest).valid
