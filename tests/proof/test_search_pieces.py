"""Proofs about free rates that claim something false. No piece or refinement may lose a choice of rates."""

import itertools
import math

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from arap_verify.proof.search.replay import Replay
from tests.proof.oracle import design, instance, one
from tests.proof.searches import END, MONOTONE, ONE, closes, forged, prover_of
from tests.proof.version_1 import verdict

pytestmark = pytest.mark.usefixtures("precise")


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
    assert prover.pieces == 3 + len(cuts) - 1
    items = [entry.item for entry in replay.node.entries[0]]
    assert [(item.span[0] // ONE, item.span[1] // ONE) for item in items if item.option == 1] == left
    assert [item for item in items if item.option == 0] == [item for item in prover.space.items[0] if item.option == 0]


def test_stages_refuse_a_piece_among_points():
    data = instance(one({"reliability": 0.9, "cost": 1}), one(FREE | {"cost": 1}))
    with pytest.raises(Rejected, match="free rates"):
        closes(prover_of(data), [["stages", [0, 1], [[0]], False], END], fmpq(1, 2))
