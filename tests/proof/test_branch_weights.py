"""A cut of the step "branches" weighs the loss and each price just as the certificate writes them."""

import pytest
from flint import fmpq

from arap_verify.proof.reading import Rejected
from tests.proof.searches import END, prover_with

pytestmark = pytest.mark.usefixtures("precise")


def prove_by_one_cut(loss_weight, price_weight, price):
    """Two of four blocks can be improved, so the optimum is 55/64. Each improvement saves a loss of log 1.5.

    Only a price near 2 log 1.5 = 0.81, for the whole limit, shows that in one cut.
    """
    prover = prover_with("series(S1, S2, S3, S4)", [[(fmpq(1, 2), (0, 0)), (fmpq(1, 4), (1, 0))]] * 4)
    step = ["branches", [0, 1, 2, 3], [price, 0], [loss_weight, price_weight, 0], [-1]]
    prover.prove([step, END], (2, 0), fmpq(85, 100))
    return prover.leaves


@pytest.mark.parametrize(("loss_weight", "price_weight", "price"), [(1, 1, 0.81), (3, 1, 2.43), (1, 3, 0.27)])
def test_a_cut_closes_at_the_right_ratio_of_weights_and_not_at_half_or_twice_it(loss_weight, price_weight, price):
    assert prove_by_one_cut(loss_weight, price_weight, price) == 1
    for weights in ((2 * loss_weight, price_weight), (loss_weight, 2 * price_weight)):
        with pytest.raises(Rejected, match="not closed"):
            prove_by_one_cut(*weights, price)
