"""A range of rates, or a formula in them, that has no value is refused rather than bounded."""

from decimal import Decimal

import pytest
from flint import arb

from arap_verify.proof.arithmetic import Undefined
from arap_verify.proof.formula import evaluate
from arap_verify.proof.jets import JETS
from arap_verify.proof.model import Model
from arap_verify.proof.reading import Rejected
from tests.proof import oracle
from tests.proof.version_1 import infeasible, instance, repairable, verdict

pytestmark = pytest.mark.usefixtures("precise")


def test_format_1_gives_a_repairable_subsystem_no_reliability():
    part = repairable()
    assert verdict(infeasible(instance(part, cost=0))) == "valid"
    del part["failure_rate"]
    assert "unknown key" in verdict(infeasible(instance(part | {"reliability": [0.5, 0.9]}, cost=0)))


def test_a_reliability_that_a_ball_cannot_tell_from_1_bounds_no_chance():
    """Its λ is a ball around 0, which has no logarithm."""
    component = {"reliability": [0.5, Decimal("0." + "9" * 50)], "repair_rate": 1, "cost": 1}
    model = Model(oracle.instance(oracle.one(component)))
    with pytest.raises(Rejected, match=r"chance of being down can't be computed$"):
        model.rated_options()[0][0].enclose([(0.0, 1.0)])


def test_the_logarithm_of_a_negative_number_has_no_jet():
    """The rules for its two derivatives give finite numbers there."""
    with pytest.raises(Undefined):
        evaluate(("log", "r"), {"r": (arb(-2, 0.1), arb(1), arb(0))}, JETS)
