"""Certificates about figures that 128 bits can't hold: a ball that reaches below 0, or is not finite at all."""

import json

from arap_verify.proof.checker import check_certificate_text
from tests.proof.oracle import design, instance, one

NINES = "0." + "9" * 60
# It is down with the chance 1e-23, and the ball of that starts at about -3e-10, whose square is far too much.
BEST = {"reliability": NINES, "repair_rate": 1e-37}
WORSE = {"reliability": 0.9999999999}
OF_TWO_WORSE = {"status": "bounded", "unavailability": 1e-20, "unavailability_bound": 0.999e-20}


def verdict(data, claim, **proof):
    document = {"format": "arap-verify certificate", "version": 3, "claim": claim, **proof}
    text = json.dumps(document | {"instance": data | {"availability": "steady-state"}})
    return check_certificate_text(text.replace(f'"{NINES}"', NINES))


def search(size, merges=()):
    space = {"order": list(range(size)), "merges": list(merges), "refinements": []}
    return {"space": space, "tree": [["monotone"], ["end"]]}


def test_a_mix_does_not_square_a_negative_chance():
    """Either type can be afforded, but not both. Two of the best have U = 1e-46."""
    row = {"component": [BEST, WORSE], "count": [2, 2], "mixing": True}
    data = instance(row, limits={"cost": 1}, use={"cost": "1"})
    assert "above 0" in verdict(data, OF_TWO_WORSE, design=design([0, 2]), **search(1)).reason


def test_a_merge_does_not_multiply_two_negative_chances():
    """The limits make both subsystems take the same type."""
    rows = [{"component": [BEST | {"x": x, "y": -x}, WORSE | {"x": 0, "y": 0}], "count": [1, 1]} for x in (1, -1)]
    data = instance(*rows, limits={"x": 0, "y": 0}, structure="parallel(S1, S2)")
    assert "above 0" in verdict(data, OF_TWO_WORSE, design=design([0, 1], [0, 1]), **search(2, [[0, 1]])).reason


def test_a_chance_that_is_not_finite():
    data = instance(one(BEST | {"repair_rate": 1e-50, "cost": 1}))
    assert "can't be computed" in verdict(data, {"status": "infeasible"}, **search(1)).reason


def test_a_least_cost_that_is_not_finite():
    data = instance(one({"failure_rate": [0.1, 0.2]}), use={"cost": "lambda^(-1e300)"})
    proof = {"tallies": [], "tables": [], "multipliers": [], "tree": [["empty"]]}
    assert "can't be computed" in verdict(data, {"status": "infeasible"}, **proof).reason
