"""Search proofs of version 2 that claim something false. No step may lose a design that beats the claimed bound."""

import json

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.checker import check_certificate_text
from arap_verify.proof.reading import Rejected
from arap_verify.proof.search.prover import Prover
from tests.places import DATA
from tests.proof.oracle import design, instance, one
from tests.proof.searches import END, HAIR, MONOTONE, NETWORKS, SERIES, Catalogue, closes, forged, prover_of
from tests.proof.version_1 import verdict

pytestmark = pytest.mark.usefixtures("precise")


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


CROSSED = [{"reliability": 0.9, "a": 1, "b": 3}, {"reliability": 0.9, "a": 3, "b": 1}]


@pytest.mark.parametrize("structure", ["series(S1, S2, S3, S4)", "vote(2, S1, S2, S3, S4)"])
@pytest.mark.parametrize("step", [["cut", [1, 1], []], ["stages", [0, 1, 2, 3], [[0, 0]], True]])
def test_infeasibility_is_proved_only_where_nothing_fits(structure, step):
    for limit, closed in ((8, False), (7.99, True)):
        data = instance(
            *[{"component": CROSSED, "count": [1, 1]}] * 4, structure=structure, limits={"a": limit, "b": limit}
        )
        assert closes(prover_of(data), [MONOTONE, step, END], None) is closed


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
        (PAIR, ["split", 0, -1, 0], "whole number"),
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
        (PARALLEL, ["cut", [0], [-1, -100_000]], "too far out"),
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


def test_a_bound_whose_ball_just_reaches_the_optimum_is_still_above_it():
    prover = prover_of(instance(one({"reliability": 0.75, "cost": 1}, count=[1, 1])))
    assert not closes(prover, [MONOTONE, END], fmpq(1, 4) + fmpq(3, 2**130))


def test_a_split_within_a_split_leaves_the_outer_one_its_own_items():
    """Both splits are at two components. If the inner one trimmed the outer one's second child, three would be lost."""
    text = (DATA / "verdicts" / "nested-split.cert.json").read_text(encoding="utf-8")
    assert "not shown to be closed" in check_certificate_text(text).reason
    honest = text.replace("0.00999999", "0.00099999").replace('["end"]]', '["monotone"],["end"]]')
    assert check_certificate_text(honest).valid


@pytest.mark.parametrize("version", [2, 3])
def test_each_version_has_its_own_steps_and_each_step_its_own_length(version):
    old = {"monotone": 0, "refine": 1, "cut": 2, "split": 3, "stages": 3}
    new = {"ordered": 1, "nest": 3, "branches": 4, "walk": 4}
    model = prover_of(PAIR).space.model
    prover = Prover(model, {"order": [0, 1], "merges": [], "refinements": []}, version)
    for name, length in (old | new).items():
        tree = [[name, *[None] * length], *[END] * (1 + (name == "split"))]
        if name in new and version == 2:
            with pytest.raises(InputError, match="unknown kind"):
                prover.prove(tree, (0,), None)
        else:
            before = prover.leaves
            prover.prove(tree, (0,), None)
            assert prover.leaves - before == len(tree) - 1


def test_a_proof_needs_a_space_and_a_tree():
    honest = forged(PAIR, design([1], [2]), 0.625, 0.625, BRANCHES)
    check = check_certificate_text(json.dumps(honest))
    assert (check.valid, check.leaves, check.floors) == (True, 2, 0)
    assert "must be an object" in verdict(honest | {"space": []})
    assert "list of 1" in verdict(honest | {"tree": []})
