"""The refinements of a certificate's space, which many proofs may share."""

import pytest
from flint import fmpq

from arap_verify.errors import InputError
from arap_verify.proof.model import Model
from arap_verify.proof.search.items import LOG_BITS
from arap_verify.proof.search.objectives import entry_of
from arap_verify.proof.search.prover import Prover
from arap_verify.proof.search.replay import Replay
from tests.proof.oracle import instance, one

pytestmark = pytest.mark.usefixtures("precise")
ONE = 2**LOG_BITS
HALVES = [0, 0, -9 * ONE, [-ONE, 0, 0], [0, 0, 0]]


def refined(refinement, numbers, bounds=((1, 2),)):
    model = Model(instance(one({"reliability": [0.5, 0.9]}, count=[1, 1]), use={"cost": "1 / lambda"}))
    prover = Prover(model, {"order": [0], "merges": [], "refinements": [refinement]})
    for bound in bounds:
        replay = Replay(prover.space, model.capacities, fmpq(*bound))
        prover.refinements.refine_step(replay, numbers)
    return replay


def test_each_proof_scores_the_pieces_in_the_units_of_its_own_bound():
    replay = refined(HALVES, [0], bounds=[(1, 1000), (1, 2)])
    (entries,) = replay.node.entries
    assert [entry.item.span for entry in entries] == [(-9 * ONE, -ONE), (-ONE, 0)]
    assert entries == [entry_of(replay.objective, 0, entry.item) for entry in entries]


@pytest.mark.parametrize(
    ("refinement", "numbers"),
    [
        *((HALVES, numbers) for numbers in ([], [-1], [1], [2])),
        *(([block, *HALVES[1:]], [0]) for block in (-1, 1, 2)),
        *(([0, option, *HALVES[2:]], [0]) for option in (-1, 1, 2)),
        *(([*HALVES[:3], row], [0]) for row in ([0, 0], [0, 0, 0, 0], [1, 0, 0])),
        (HALVES[:3], [0]),
    ],
)
def test_each_list_and_index_is_checked(refinement, numbers):
    with pytest.raises(InputError, match="must be"):
        refined(refinement, numbers)
